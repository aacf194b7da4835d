"""A USB webcam: controls that are inactive or unreadable, and a node that others want at once."""

import pytest

from tests.bench import v4l2
from tests.bench.board import Registers
from tests.support.pipelines import connect, snapshot

pytestmark = [pytest.mark.boards("webcam"), pytest.mark.streams(False)]
NODE = 1
"""The video node's entity. The metadata node has the same name."""
MANUAL, AUTOMATIC = 1, 3
# The camera's own memory: `struct state` in standin/webcam.c.
CAMERA = Registers("webcam", 0)
EXPOSURE_MODE, EXPOSURE, BRIGHTNESS, _, FRAME, INTERVAL = range(0, 24, 4)


def set_controls(rig, **values):
    for name, value in values.items():
        rig.v4l2_ctl("Webcam", f"--set-ctrl={name}={value}")


def in_camera():
    return [CAMERA.little(place, 4) for place in (EXPOSURE_MODE, EXPOSURE, BRIGHTNESS)]


def test_a_snapshot_under_automatic_exposure_can_be_applied(rig, mediad):
    set_controls(rig, auto_exposure=AUTOMATIC, brightness=100)
    saved, (mode, _, brightness) = snapshot(mediad), in_camera()
    set_controls(rig, auto_exposure=MANUAL, exposure_time_absolute=77, brightness=5)
    mediad.call("pipeline.apply", config=saved)
    assert in_camera()[::2] == [mode, brightness]


def test_a_snapshot_under_manual_exposure_brings_the_time_back(rig, mediad):
    set_controls(rig, auto_exposure=MANUAL, exposure_time_absolute=300)
    saved, before = snapshot(mediad), in_camera()
    set_controls(rig, exposure_time_absolute=20, auto_exposure=AUTOMATIC)
    mediad.call("pipeline.apply", config=saved)
    assert in_camera() == before


def test_a_failed_apply_returns_to_automatic_exposure(rig, mediad):
    set_controls(rig, auto_exposure=AUTOMATIC)
    before = in_camera()
    controls = {"auto_exposure": MANUAL, "exposure_time_absolute": 1234, "brightness": 9999}
    config = {"controls": [{"entity": NODE, "controls": controls}]}
    error = mediad.fails("adjusted", "pipeline.apply", config=config, strict=True)
    assert error.data["restored"], error
    assert in_camera()[::2] == before[::2]


def test_a_control_that_cannot_be_read_is_left_out_and_named(rig, mediad):
    assert rig.controls("Webcam")["Gain"] == "EIO"
    taken = mediad.call("pipeline.snapshot")
    (setting,) = taken.pop("config")["controls"]
    assert "brightness" in setting["controls"]
    assert "gain" not in setting["controls"]
    assert "gain" in str(taken)

    mediad.call("pipeline.apply", config={"controls": [setting | {"controls": {"brightness": 42}}]})
    assert CAMERA.little(BRIGHTNESS, 4) == 42


def test_the_next_program_has_the_node_at_once(rig, mediad):
    for width, height in [(320, 240), (640, 480), (160, 120)]:
        mediad.call("video.set", entity=NODE, format={"width": 640, "height": 480})
        v4l2.set_format(rig.node("Webcam"), width=width, height=height)
        assert rig.start("Webcam")[0] == "ok"


def test_the_camera_is_asked_for_the_size_and_rate_and_frames_come(rig, mediad):
    connect(mediad, "Camera 1", NODE, output={"width": 160, "height": 120}, fps=15)
    probed = mediad.call("pipeline.probe", sink=NODE, frames=3, timeout=30)
    assert [frame["bytes"] for frame in probed["frames"]] == [160 * 120 * 2] * 3, probed["message"]
    assert (CAMERA.little(FRAME, 4), CAMERA.little(INTERVAL, 4)) == (3, 10_000_000 // 15)
