"""pipeline.plan and pipeline.probe: a plan is right if frames come."""

import errno

import pytest

from mediad.sim.knobs import HdmiSource
from mediad.uapi.signals import V4L2_STD
from mediad.uapi.videodev import VIDIOC
from tests.contract.values import DECODER, HDMI, at, brief, link, node_of, per_second, route
from tests.support.application import streaming, verdict
from tests.support.pipelines import BOARD_PAIRS, SENSOR_A, SENSOR_B, VIMC_PAIRS, connect, snapshot


def probe(wire, sink, **params):
    return wire.call("pipeline.probe", sink=sink, **{"frames": 2, "timeout": 30} | params)


def assert_frames_come(wire, sink, planned):
    probed = probe(wire, sink)
    assert probed["ok"], probed["message"]
    assert (probed["node"], probed["format"]) == (planned["node"], planned["output"])
    planes = probed["format"].get("planes") or [probed["format"]]
    assert [x["bytes"] for x in probed["frames"]] == [sum(x["sizeimage"] for x in planes)] * 2


def connect_each_from_fresh(wire, pairs):
    fresh = snapshot(wire)
    for source, sink in pairs:
        assert_frames_come(wire, sink, connect(wire, source, sink))
        wire.call("pipeline.apply", config=fresh)


def test_each_pair_of_vimc_gives_frames(vimc):
    connect_each_from_fresh(vimc, VIMC_PAIRS)


def test_each_pair_of_the_test_board_gives_frames(board):
    connect_each_from_fresh(board, BOARD_PAIRS)


def test_planning_changes_nothing(board, knobs):
    knobs.reset_counters()
    planned = board.call("pipeline.plan", source=DECODER, sink="capture-fixed")
    assert planned["path"] == [DECODER, "mux", "scaler", "bridge", "capture-fixed"]
    assert planned["displaced"] == ["capture-0", "capture-scaled"]
    assert knobs.read("sets") == 0


def test_wishes_are_met_by_mode_code_scaling_or_cropping(board):
    for source, sink, wishes, sent, stored in [
        (SENSOR_A, "capture-0", {"output": {"width": 1280}}, "SRGGB10_1X10/1280x720", None),
        (SENSOR_A, "capture-0", {"output": {"pixelformat": "RGGB"}}, "SRGGB8_1X8/1920x1080", None),
        (
            SENSOR_B,
            "capture-scaled",
            {"format": {"width": 1280, "height": 960}, "output": {"width": 200, "height": 100}},
            "UYVY8_1X16/1280x960",
            "UYVY/200x100",
        ),
        (HDMI, "capture-scaled", {"output": {"pixelformat": "RGB24"}}, None, "RGB24/1280x720"),
        (HDMI, "capture-scaled", {"output": {"pixelformat": "NV12M"}}, None, "NV12M/1280x720"),
        # The nearest mode is too small, and the scaler only shrinks.
        (
            SENSOR_B,
            "capture-scaled",
            {"output": {"width": 700, "height": 500}},
            None,
            "UYVY/700x500",
        ),
    ]:
        planned = connect(board, source, sink, **wishes)
        assert sent in (None, brief(board.call("format.get", **at(source, 0))))
        assert stored in (None, brief({"format": planned["output"]}))
        assert_frames_come(board, sink, planned)


def test_a_receiver_is_planned_with_the_timings_that_it_detects(board, knobs):
    knobs.plug_hdmi(HdmiSource(4))
    planned = connect(board, HDMI, "capture-0", output={"pixelformat": "UYVY"})
    assert brief({"format": planned["output"]}) == "UYVY/1920x1080"
    assert board.call("pipeline.check", sink="capture-0")["problems"] == []
    assert_frames_come(board, "capture-0", planned)


def test_a_decoder_is_planned_with_the_standard_that_it_detects(board, knobs):
    for signal, standard, stored in [
        (V4L2_STD.NTSC, "NTSC", "UYVY/720x480"),
        (0, "NTSC", "UYVY/720x480"),
        (V4L2_STD.PAL, "PAL", "UYVY/720x576"),
    ]:
        knobs.plug_analog(signal)
        planned = connect(board, DECODER, "capture-1")
        assert board.call("standard.get", entity=DECODER)["standard"] == standard
        assert brief({"format": planned["output"]}) == stored
        assert_frames_come(board, "capture-1", planned)


def test_a_plan_backtracks_through_a_converter_and_mends_the_idle_branch(vimc):
    size = {"width": 128, "height": 96}
    planned = connect(vimc, "Sensor B", "RGB/YUV Capture", format={"width": 64}, output=size)
    assert link("Debayer A", 1, "Scaler", 0, False) in planned["config"]["links"]
    assert brief(vimc.call("video.get", entity="Raw Capture 1")) == "SRGGB8/64x96"
    assert_frames_come(vimc, "RGB/YUV Capture", planned)


def test_an_idle_branch_that_cannot_be_satisfied_is_cut(board):
    connect(board, SENSOR_B, "capture-fixed")
    planned = connect(board, SENSOR_B, "capture-1", output={"width": 320, "height": 240})
    assert link("scaler", 1, "bridge", 0, False) in planned["config"]["links"]
    assert planned["displaced"] == ["capture-fixed"]
    assert_frames_come(board, "capture-1", planned)


def test_two_cameras_stream_at_once_through_the_multiplexer(system, board):
    board.call("routing.set", entity="mux", routes=[route(2, 0, 3, 0, False)])
    first = connect(board, SENSOR_A, "capture-1", format={"width": 1280, "height": 720})
    board.call("interval.set", **at(SENSOR_A, 0), interval=per_second(15))
    second = connect(board, SENSOR_B, "capture-0", format={"code": "SBGGR8_1X8"})
    assert second["displaced"] == []
    unchanged = first["config"] | {"routing": [], "intervals": []}
    assert board.call("pipeline.diff", config=unchanged)["differences"] == []
    assert board.call("interval.get", **at(SENSOR_A, 0))["interval"] == per_second(15)
    with streaming(system, first["node"]):
        third = connect(board, SENSOR_B, "capture-0", output={"width": 320, "height": 240})
        assert_frames_come(board, "capture-0", third)
    with streaming(system, second["node"]):
        assert_frames_come(board, "capture-1", first)


def test_no_way_says_where_it_ends_and_what_is_on_offer(vimc, board):
    error = vimc.fails("not_found", "pipeline.plan", source="Sensor B", sink="Raw Capture 0")
    assert error.data["near"] == ["Raw Capture 1", "RGB/YUV Capture"]

    wish = {"source": "Sensor A", "sink": "Raw Capture 0", "format": {"code": "RGB888_1X24"}}
    error = vimc.fails("rejected", "pipeline.plan", **wish)
    assert (error.data["entity"], error.data["pad"]) == ("Debayer A", 0)
    assert "SBGGR8_1X8" in error.data["offered"]["formats"]

    pair = {"source": SENSOR_A, "sink": "capture-0"}
    for wish in ("format", "output"):
        error = board.fails("rejected", "pipeline.plan", **pair, **{wish: {"width": 800}})
        assert error.data["entity"] == SENSOR_A
        assert "1920x1080, 1280x720, 640x480" in error.message
    error = board.fails("rejected", "pipeline.plan", **pair, output={"width": 99999})
    assert error.data["entity"] == "capture-0"
    assert "16x16 to 4096x4096" in error.message


def test_a_probe_that_cannot_start_gives_the_errno_and_the_findings(board):
    probed = probe(board, "capture-0")
    assert (probed["ok"], probed["ioctl"], probed["errno"]) == (False, "VIDIOC_STREAMON", "EPIPE")
    assert probed["problems"] == board.call("pipeline.check", sink="capture-0")["problems"]
    assert probed["problems"][0]["message"] in probed["message"]


def test_a_probe_is_bounded_and_always_releases_the_node(system, board, knobs):
    node = node_of(board, "capture-1")
    probed = probe(board, "capture-1", frames=300, timeout=0.2)
    assert (probed["ok"], probed["errno"]) == (False, None)
    assert "of 300 frames in 0.2 seconds" in probed["message"]
    assert verdict(system, node) == "ok"

    with knobs.failing(2, errno.EIO, VIDIOC.DQBUF):
        probed = probe(board, "capture-1")
    assert (probed["errno"], len(probed["frames"])) == ("EIO", 1)
    with knobs.failing(1, errno.EIO, VIDIOC.STREAMOFF):
        probed = probe(board, "capture-1", frames=6)
    assert probed["ok"]
    first, *_, last = probed["frames"]
    rate = (last["sequence"] - first["sequence"]) / (last["timestamp"] - first["timestamp"])
    assert probed["frame_rate"] == pytest.approx(rate, abs=0.01)
    assert verdict(system, node) == "ok"


def test_a_probe_does_not_join_a_pipeline_that_another_node_runs(system, vimc):
    planned = connect(vimc, "Sensor A", "RGB/YUV Capture")
    with streaming(system, planned["node"]):
        error = vimc.fails("busy", "pipeline.probe", sink="Raw Capture 0")
    assert error.data["entity"] == "RGB/YUV Capture"
    assert probe(vimc, "Raw Capture 0")["ok"]


def test_a_probe_refuses_what_it_cannot_do(system, board):
    board.fails("unsupported", "pipeline.probe", sink="mux")
    error = board.fails("unsupported", "pipeline.probe", sink="capture-1", controls=[{"gain": 1}])
    assert "takes no requests" in error.message
    with streaming(system, node_of(board, "capture-1")):
        board.fails("busy", "pipeline.probe", sink="capture-1")
