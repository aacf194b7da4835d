"""Routing tables on TI's kernels: the third layout, the drivers' flags, and sensors' own routes."""

import pytest

from mediad.model.errors import NotFound, Rejected, Unsupported
from mediad.model.settings.formats import FormatChange
from mediad.model.settings.routing import Route
from mediad.sim.core.state import Route as RawRoute
from mediad.sim.demo import demo_boards
from mediad.uapi.subdev import VIDIOC_SUBDEV
from tests.kernel.opening import subdev_of
from tests.vendors import ti
from tests.vendors.ti import BRIDGE, IMX390, OV2312, Imx390, Ov2312, Ti

each_kernel = pytest.mark.parametrize("kernel", [ti.OLDEST, ti.NEWEST], ids=str)


def through(count):
    return [Route(sink_pad=0, sink_stream=n, source_pad=1, source_stream=n) for n in range(count)]


@pytest.mark.parametrize("count", [0, 1, 7, 8, 9, 20])  # The first array that is offered holds 8.
def test_a_table_of_any_length_in_the_layout_of_5_10(count):
    board = Ti(Imx390, ti.OLDEST)
    assert subdev_of(board, BRIDGE).set_routes(through(count)) == through(count)
    assert board.bridge.active.routes == [(0, n, 1, n, ti.ACTIVE) for n in range(count)]


@pytest.mark.parametrize("count", [0, 1, 7, 8, 9])
def test_the_layout_of_6_3_is_not_taken_for_that_of_5_10(count):
    board = demo_boards()[1]
    mux, routes = subdev_of(board, "mux"), through(count)
    routes = [route.model_copy(update={"source_pad": 3}) for route in routes]
    with board.knobs.old_routing():
        assert mux.set_routes(routes) == routes


def test_streams_are_reached_without_client_capabilities():
    board = Ti(Ov2312, ti.OLDEST)
    bridge = subdev_of(board, BRIDGE)
    with pytest.raises(NotFound, match="stream 1 has no active route"):
        bridge.get_format(0, 1)
    bridge.set_routes(through(2))
    bridge.set_format(0, 1, FormatChange(width=320))
    assert bridge.streams() == [(0, 0), (0, 1), (1, 0), (1, 1)]
    assert [board.bridge.active.formats[1, n].width for n in (0, 1)] == [640, 320]


def test_a_kernel_that_has_routes_but_ignores_the_stream_is_not_written_to():
    board = Ti(Ov2312)
    with board.knobs.refusing(VIDIOC_SUBDEV.S_CLIENT_CAP):
        bridge = subdev_of(board, BRIDGE)
        bridge.set_routes(through(2))
        with pytest.raises(Unsupported, match="there is no stream 1"):
            bridge.set_format(0, 1, FormatChange(width=320))
    assert {image.width for image in board.bridge.active.formats.values()} == {640}


@each_kernel
def test_a_sensors_routes_start_at_its_source_pad(kernel):
    sensor = subdev_of(Ti(Imx390, kernel), IMX390)
    picture, embedded = routes = sensor.get_routes()
    assert (picture.active, embedded.active) == (True, False)
    assert {(x.is_generated, x.immutable, x.static) for x in routes} == {
        (True, kernel == ti.OLDEST, False)
    }
    assert sensor.streams() == [(0, 0)]
    assert sensor.set_routes(routes) == routes  # The driver would refuse them.


@each_kernel
def test_a_sensor_answers_another_table_with_its_own(kernel):
    sensor = subdev_of(Ti(Ov2312, kernel), OV2312)
    assert len(sensor.set_routes([Route(sink_pad=0, source_pad=0)])) == 2
    with pytest.raises(Rejected, match="keeps its own routes"):
        sensor.set_routes([])


def test_in_5_10_a_source_route_has_no_sink_even_if_pad_0_is_one():
    board = Ti(Imx390, ti.OLDEST)
    bridge = subdev_of(board, BRIDGE)
    board.bridge.active.routes = [RawRoute(0, 0, 2, 1, ti.ACTIVE | ti.FROM_SOURCE)]
    board.bridge.active.formats[2, 1] = board.bridge.active.formats[1, 0]
    assert bridge.get_routes() == [Route(sink_pad=2, source_pad=2, source_stream=1)]
    assert bridge.streams() == [(2, 1)]


def test_a_route_keeps_its_flags_and_an_immutable_one_is_not_switched():
    board, static = Ti(Imx390), 4
    bridge = subdev_of(board, BRIDGE)
    fixed = RawRoute(0, 0, 1, 0, ti.ACTIVE | ti.IMMUTABLE)
    board.bridge.active.routes = [fixed, RawRoute(0, 1, 1, 1, static)]
    first, second = bridge.set_routes(through(2))
    assert [first.immutable, first.static, second.immutable, second.static] == [1, 0, 0, 1]
    assert board.bridge.active.routes == [fixed, (0, 1, 1, 1, ti.ACTIVE | static)]
    board.knobs.reset_counters()
    with pytest.raises(Rejected, match="0/0 -> 1/0 is immutable, so it stays active"):
        bridge.set_routes([Route(sink_pad=0, source_pad=1, active=False)])
    assert board.knobs.read("sets") == 0
