"""mediad on TI's SDK, whose sensors have routing tables."""

import pytest

from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.pixel_formats import V4L2_PIX_FMT as PIXEL
from tests.contract.values import route
from tests.vendors import ti
from tests.vendors.ti import BRIDGE, IMX390, NODES, OV2312, SHIM, Imx390, Ov2312, Ti

SIZES = {Imx390: (1936, 1100), Ov2312: (1600, 1300)}
each_sensor = pytest.mark.parametrize("sensor", SIZES)


def unrouted(app):
    app.set_routes(BRIDGE)
    app.set_routes(SHIM)


def misrouted(app):
    app.set_routes(BRIDGE, (0, 5, 1, 3, 1))
    app.set_routes(SHIM, (0, 3, 4, 0, 1))


def both_streams(app):
    """What TI's scripts set up for the OV2312."""
    app.set_routes(BRIDGE, (0, 0, 1, 0, 1), (0, 1, 1, 1, 1))
    app.set_routes(SHIM, (0, 0, 1, 0, 1), (0, 1, 2, 0, 1))
    for stream in (0, 1):
        for name in (BRIDGE, SHIM):
            app.set_pad(name, 0, *SIZES[Ov2312], ti.SBGGI10_1X10, stream=stream)
        app.set_video(NODES[stream], *SIZES[Ov2312], ti.SBGGI10)


@pytest.fixture(params=[ti.OLDEST, ti.NEWEST], ids=["5.10", "newest"])
def kernel(request):
    return request.param


def delivered(app, context=0):
    """Return the size, the rate and the sensor's stream that a context gets."""
    seen = app.capture(NODES[context])
    assert seen.frames and seen.receiver.size == seen.size, seen
    return seen.size, seen.fps, app.board.contexts[context].stream


@each_sensor
@pytest.mark.parametrize("context", [0, 3])
def test_connect_to_any_context(boot, kernel, sensor, context):
    app = boot(Ti(sensor, kernel))
    done = app.connect(app.board.sensor.name, NODES[context])
    assert delivered(app, context) == (SIZES[sensor], 30, 0)
    assert done["fps"] == 30
    assert app.problems(NODES[context], "error", "warning") == []


@pytest.mark.parametrize("dirty", [unrouted, misrouted])
def test_connect_with_a_rate_from_a_dirty_state(boot, kernel, dirty):
    app = boot(Ti(Imx390, kernel), dirty)
    assert app.connect(IMX390, NODES[0], SIZES[Imx390], fps=50)["fps"] == 50
    assert delivered(app) == (SIZES[Imx390], 50, 0)


def test_the_ov2312_connects_at_its_rate_though_it_refuses_that_interval(boot, kernel):
    app = boot(Ti(Ov2312, kernel))
    assert app.connect(OV2312, NODES[0], fps=30)["fps"] == 30
    assert delivered(app) == (SIZES[Ov2312], 30, 0)


def test_the_ov2312s_second_stream_goes_to_a_second_context(boot, kernel):
    app = boot(Ti(Ov2312, kernel))
    app.connect(OV2312, NODES[0])
    assert app.connect(OV2312, NODES[1])["displaced"] == []
    assert [delivered(app, context)[2] for context in (0, 1)] == [0, 1]


def test_connecting_one_stream_again_keeps_the_other(boot, kernel):
    app = boot(Ti(Ov2312, kernel), both_streams)
    for node in NODES[:2]:
        app.connect(OV2312, node)
        assert [delivered(app, context)[2] for context in (0, 1)] == [0, 1]


def test_the_ov2312s_code_has_tis_name_and_not_mainlines(boot, kernel):
    found = boot(Ti(Ov2312, kernel)).call("format.get", entity=OV2312, pad=0, stream=1)
    assert found["format"]["code"] == "SBGGI10_1X10"


def test_routes_are_read_and_set(boot, kernel):
    app = boot(Ti(Imx390, kernel))
    flags = {"immutable": True} if kernel == ti.OLDEST else {}
    own = [route(0, 0, 0, 0) | flags, route(0, 0, 0, 1, active=False) | flags]
    assert app.call("routing.get", entity=IMX390)["routes"] == own
    assert not app.call("routing.set", entity=IMX390, routes=own)["adjusted"]
    routes = [route(0, 0, 2, 0), route(0, 1, 3, 0)]
    assert app.call("routing.set", entity=SHIM, routes=routes)["routes"] == routes
    assert app.board.shim.active.routes == [(0, 0, 2, 0, 1), (0, 1, 3, 0, 1)]


@each_sensor
def test_reads_and_dry_runs_change_nothing(boot, kernel, sensor):
    app = boot(Ti(sensor, kernel))
    with app.unchanged() as calls:
        app.read_everything()
        assert calls == []
        app.connect(app.board.sensor.name, NODES[2], dry_run=True)
        assert all(call.is_try or call.name == "REQBUFS" for call in calls)


@each_sensor
@pytest.mark.parametrize("dirty", [unrouted, misrouted])
def test_the_check_names_a_missing_route_and_connect_adds_it(boot, kernel, sensor, dirty):
    app = boot(Ti(sensor, kernel), dirty)
    assert app.verdict(NODES[0]) != "ok"
    assert any("add a route" in x for x in app.problems(NODES[0], "error"))
    app.connect(app.board.sensor.name, NODES[0])
    assert delivered(app) == (SIZES[sensor], 30, 0)


@each_sensor
def test_the_check_agrees_with_streamon_and_its_fix_streams(boot, kernel, sensor):
    app = boot(Ti(sensor, kernel))
    assert app.verdict(NODES[0]) != "ok" and app.problems(NODES[0], "error")
    app.fix(NODES[0])
    assert delivered(app) == (SIZES[sensor], 30, 0)


def test_a_context_with_no_route_is_an_error(boot, kernel):
    app = boot(Ti(Ov2312, kernel), both_streams)
    assert app.problems(NODES[1], "error", "warning") == []
    assert app.verdict(NODES[2]) == "ENODEV"
    assert any("route" in x for x in app.problems(NODES[2], "error"))


def test_the_fix_of_a_second_stream_leaves_the_sensors_alone(boot, kernel):
    app = boot(Ti(Ov2312, kernel), both_streams)
    app.set_pad(BRIDGE, 0, 640, 480, CODE.UYVY8_1X16, stream=1)
    assert app.verdict(NODES[1]) == "EPIPE"
    app.fix(NODES[1])
    assert delivered(app, 1) == (SIZES[Ov2312], 30, 1)


def test_a_snapshot_restores_both_streams(boot, kernel):
    app = boot(Ti(Ov2312, kernel), both_streams)
    config = app.snapshot()
    misrouted(app)
    app.set_video(NODES[1], 640, 480, PIXEL.UYVY)
    app.restore(config)
    assert [delivered(app, context)[2] for context in (0, 1)] == [0, 1]


def test_a_dry_run_of_a_snapshot_takes_the_stream_that_cannot_be_set(boot, kernel):
    app = boot(Ti(Ov2312, kernel), both_streams)
    config = app.snapshot()
    misrouted(app)
    with app.unchanged():
        assert not app.call("pipeline.apply", config=config, dry_run=True)["adjusted"]


def test_a_saved_snapshot_returns_at_boot(boot, kernel):
    app = boot(Ti(Ov2312, kernel), both_streams)
    app.call("control.set", entity=OV2312, controls={"analogue_gain": 99, "exposure": 7})
    app.call("profile.save", name="camera", auto=True)
    app = boot(Ti(Ov2312, kernel))
    app.wait_for_profile("camera")
    seen = app.capture(NODES[1])
    assert (seen.frames, seen.gain, seen.exposure) == (True, 99, 7)


@pytest.mark.parametrize("dirty", [None, misrouted])
def test_a_saved_wish_returns_at_boot(boot, kernel, dirty):
    boot(Ti(Imx390, kernel)).connect(IMX390, NODES[1], fps=60, save="camera")
    app = boot(Ti(Imx390, kernel), dirty)
    app.wait_for_profile("camera")
    assert delivered(app, 1) == (SIZES[Imx390], 60, 0)


def test_a_stream_is_not_disturbed(boot, kernel):
    app = boot(Ti(Ov2312, kernel), both_streams)
    with app.streaming(NODES[0]), app.unchanged():
        app.read_everything()
        app.wire.fails("busy", "routing.set", entity=SHIM, routes=[route(0, 0, 3, 0)])
