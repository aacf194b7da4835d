"""Cameras by name, on the test board and vimc."""

import pytest

from tests.contract.values import node_of
from tests.support.application import streaming, verdict
from tests.support.pipelines import snapshot
from tests.support.profiles import size_of


def by_name(wire, **params):
    return {x["name"]: x for x in wire.call("camera.list", **params)["cameras"]}


def test_cameras_are_listed_with_what_they_give(board):
    board.call("pipeline.connect", source="sensor-a", sink="capture-0", output="1280x720", fps=60)
    cameras = by_name(board)
    assert {name: x["kind"] for name, x in cameras.items()} == {
        "decoder": "receiver",
        "hdmi": "receiver",
        "sensor-a": "sensor",
        "sensor-b": "sensor",
    }
    camera = cameras["sensor-a"]
    assert camera["id"] == "sensor-a@mediad-test.0/0010/mux.0"
    assert camera["sinks"] == ["capture-0", "capture-1", "capture-scaled", "capture-fixed"]
    assert camera["lens"].startswith("lens-a ")
    assert (camera["format"]["width"], camera["fps"], camera["problem"]) == (1280, 60, None)
    (output,) = camera["outputs"]
    assert (output["node"], output["format"]["height"]) == (node_of(board, "capture-0"), 720)


def test_each_listed_mode_connects_and_runs_at_its_rate(board, system):
    before = snapshot(board)
    modes = board.call("camera.modes", source="sensor-a")["modes"]
    assert snapshot(board) == before
    raw = [
        (x["width"], x["max_fps"], x["view"]["width"]) for x in modes if x["sink"] == "capture-0"
    ]
    assert raw == [(1920, 30, 1920), (1280, 60, 1280), (640, 90, 1280)]
    for mode in (x for x in modes if x["sink"] != "capture-1"):
        sink, wish = mode["sink"], {"source": "sensor-a", "fps": mode["max_fps"]}
        board.call("pipeline.apply", config=before)  # A working neighbour would have a say.
        largest = {"width": mode["width"], "height": mode["height"]}
        assert (
            board.call("pipeline.connect", sink=sink, output=largest, **wish)["view"]
            == mode["view"]
        )
        interval = board.call("interval.get", entity="sensor-a", pad=0)["interval"]
        assert interval["denominator"] / interval["numerator"] == mode["max_fps"]
        least = {"width": mode["min_width"], "height": mode["min_height"]}
        board.call(
            "pipeline.connect",
            sink=sink,
            output=least | {"pixelformat": mode["pixelformats"][-1]},
            **wish,
        )
        assert size_of(board, sink) == (*least.values(),)
        assert verdict(system, node_of(board, sink)) == "ok"


@pytest.mark.parametrize(
    ("wish", "size", "fps"),
    [
        ({"size": "max"}, (1920, 1080), 30),
        ({"fps": "max"}, (640, 480), 90),
        ({"fps": " MAX", "output": "800x450"}, (800, 450), 60),
        ({"size": "max", "fps": 60}, (1280, 720), 60),
        ({"size": "Max", "fps": "max"}, (1920, 1080), 30),
    ],
)
def test_max_is_the_most_that_is_not_enlarged(board, wish, size, fps):
    connected = board.call("pipeline.connect", source="sensor-a", **wish)
    assert connected["path"][-1] == "capture-scaled"
    assert (size_of(board, "capture-scaled"), connected["fps"]) == (size, fps)


def test_a_node_in_use_or_of_a_working_camera_is_not_taken(board, system):
    def node_for(source, **wish):
        return board.call("pipeline.connect", source=source, **wish)["path"][-1]

    assert node_for("sensor-a", output="SRGGB10") == "capture-0"
    assert node_for("hdmi") == "capture-scaled"
    assert node_for("sensor-a") == "capture-0"
    with streaming(system, node_of(board, "capture-0")):
        connected = board.call("pipeline.connect", source="sensor-a")
    assert (connected["path"][-1], connected["applied"]["changed"]) == ("capture-0", False)


def test_all_that_can_run_at_once_do(board, system):
    found = board.call("pipeline.connect_all")
    first, second, third = (x["node"] for x in found["connected"])
    with streaming(system, first), streaming(system, second), streaming(system, third):
        again = board.call("pipeline.connect_all")
    assert {(x["node"], x["applied"]["changed"]) for x in again["connected"]} == {
        (x, False) for x in (first, second, third)
    }
    (left,) = found["left_out"]
    assert all(x["camera"] in left["reason"] for x in found["connected"])


def test_the_self_test_takes_frames_and_puts_all_back(vimc):
    before = snapshot(vimc)
    found = vimc.call("camera.selftest", cameras=["sensor_a", "sensor_b"], frames=2, timeout=30)
    assert [(x["outcome"], x["frames"], x["sink"]) for x in found["cameras"]] == [
        ("passed", 2, "RGB/YUV Capture")
    ] * 2
    assert found["ok"]
    assert snapshot(vimc) == before
