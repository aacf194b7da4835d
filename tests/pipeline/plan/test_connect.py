"""Planning and carrying, on graphs that only the simulator can build."""

from itertools import pairwise, product

import pytest

from mediad.model.errors import Rejected
from mediad.model.pipeline.diagnosis import Plan
from mediad.model.settings.config import Config
from mediad.pipeline.apply.configs import apply
from mediad.pipeline.plan.connect import plan
from mediad.pipeline.plan.fixes import carry, check
from mediad.sim.core.graph import ENABLED, FIXED
from mediad.sim.core.video import Video
from mediad.sim.drivers.testboard.board import TestBoard as Twin
from mediad.sim.drivers.testboard.switches import Mux
from mediad.sim.drivers.vimc.capture import Capture
from mediad.sim.drivers.vimc.subdevs import Scaler, Sensor
from tests.contract.values import HDMI, at, route
from tests.pipeline.boards import Built, connect, opened
from tests.support.application import verdict


class PlainCapture(Capture):
    """vimc's capture node, behind sub-devices that are not vimc's."""

    start = Video.start


def test_a_hopeless_search_through_many_paths_is_bounded():
    sensor, capture = Sensor("sensor"), Capture("capture")
    layers = [[Scaler(f"scaler {depth}.{i}") for i in range(4)] for depth in range(8)]
    links = [(sensor, 0, x, 0, 0) for x in layers[0]] + [(x, 1, capture, 0, 0) for x in layers[-1]]
    links += [(a, 1, b, 0, 0) for pair in pairwise(layers) for a, b in product(*pair)]
    board = Built([sensor, capture, *(x for layer in layers for x in layer)], links)
    device = opened(board)
    output = {"pixelformat": "ARGB32", "width": 64}
    assert len(connect(device, "sensor", "capture", output=output).path) == 10

    board.knobs.reset_counters()
    with pytest.raises(Rejected, match="pixelformat SRGGB8"):
        plan(device, Plan(source="sensor", sink="capture", output={"pixelformat": "SRGGB8"}))
    assert board.knobs.read("calls") < 4**8 / 2  # There are 4**8 paths.


def test_links_that_form_a_loop_end_the_search():
    sensor, one, two, capture = Sensor("sensor"), Scaler("one"), Scaler("two"), Capture("capture")
    links = [(sensor, 0, one, 0, 0), (one, 1, two, 0, ENABLED), (two, 1, one, 0, ENABLED)]
    device = opened(Built([sensor, one, two, capture], [*links, (two, 1, capture, 0, FIXED)]))
    assert [x.kind for x in check(device, device.graph.entity("capture")).problems] == ["no_path"]
    connect(device, "sensor", "capture")


def test_two_cameras_share_a_link_between_two_multiplexers():
    a, b, near, far = Sensor("a"), Sensor("b"), Mux(), Mux()
    near.name, far.name = "serializer", "receiver"
    first, second = PlainCapture("first"), PlainCapture("second")
    links = [(a, 0, near, 0, FIXED), (b, 0, near, 1, FIXED), (near, 3, far, 0, FIXED)]
    links += [(far, 3, first, 0, FIXED), (far, 4, second, 0, FIXED)]
    device = opened(Built([a, b, near, far, first, second], links))
    connect(device, "a", "first", format={"code": "SBGGR8_1X8", "width": 320})
    planned = connect(device, "b", "second", format={"code": "RGB888_1X24", "width": 800})
    tables = {x.entity: [r.model_dump() for r in x.routes] for x in planned.config.routing}
    assert tables == {
        "serializer": [route(0, 0, 3, 0), route(1, 0, 3, 1)],
        "receiver": [route(0, 0, 3, 0), route(0, 1, 4, 0)],
    }
    assert planned.displaced == []
    assert device.video(device.graph.entity("first")).get_format().format.width == 320


def test_with_the_streams_api_off_another_routes_fault_is_no_error():
    device = opened(Twin(), streams_api=False)
    findings = check(device, device.graph.entity("capture-1"))
    assert findings.ok
    assert ("format_mismatch", "unknown") in [(x.kind, x.severity) for x in findings.problems]
    connect(device, "sensor-a*", "capture-scaled")


def test_carry_follows_a_new_size_and_keeps_the_chosen_conversion():
    device = opened(Twin())
    planned = connect(device, HDMI, "capture-scaled", output={"pixelformat": "RGB24"})
    hdmi = device.graph.entity(HDMI)
    assert carry(device, hdmi) == Config()
    apply(device, Config(timings=[{"entity": HDMI, "timings": {"width": 1920, "height": 1080}}]))
    apply(device, carry(device, hdmi), strict=True)
    assert str(device.video(device.graph.entity("capture-scaled")).get_format().format) == (
        "RGB24/1920x1080"
    )
    assert verdict(device.system, planned.node) == "ok"


def test_carry_says_where_a_format_gets_no_further():
    device = opened(Twin())
    connect(device, "sensor-b*", "capture-fixed")
    apply(device, Config(formats=[at("sensor-b*", 0, format={"width": 320, "height": 240})]))
    with pytest.raises(Rejected, match='"bridge":0 does not take UYVY8_1X16/320x240'):
        carry(device, device.graph.entity("sensor-b*"))
