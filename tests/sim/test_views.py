"""The demo's pictures follow its settings."""

from itertools import pairwise

import pytest

from mediad.sim.demo import demo_boards, lifelike
from mediad.sim.system import Simulator
from tests.contract.values import HDMI
from tests.support.pictures import bars_error, look
from tests.support.pipelines import SENSOR_A, SENSOR_B, connect, snapshot

SMALL = {"width": 640, "height": 480}


@pytest.fixture
def system():
    return Simulator(lifelike(demo_boards()))


def set_controls(board, entity, **controls):
    board.call("control.set", entity=entity, controls=controls)


@pytest.mark.parametrize("sensor", [SENSOR_A, SENSOR_B])
def test_exposure_and_gain_brighten_the_picture(board, sensor):
    connect(board, sensor, "capture-0", format=SMALL)
    levels = []
    for exposure, gain in ((20, 16), (200, 16), (400, 16), (400, 48)):
        set_controls(board, sensor, exposure=exposure, analogue_gain=gain)
        levels.append(look(board, "capture-0").brightness())
    assert all(darker + 10 < brighter for darker, brighter in pairwise(levels))


@pytest.mark.parametrize("sensor", [SENSOR_A, SENSOR_B])
@pytest.mark.parametrize("flip", ["horizontal_flip", "vertical_flip"])
def test_flips_mirror_the_picture(board, sensor, flip):
    connect(board, sensor, "capture-0", format=SMALL)
    before = look(board, "capture-0")
    set_controls(board, sensor, **{flip: True})
    connect(board, sensor, "capture-0", format=SMALL)  # A flip changes the Bayer order.
    after = look(board, "capture-0")
    for x, y in ((0.17, 0.21), (0.3, 0.57), (0.8, 0.45), (0.9, 0.95)):
        mirrored = (1 - x, y) if flip == "horizontal_flip" else (x, 1 - y)
        assert after.at(*mirrored) == pytest.approx(before.at(x, y), abs=6)
    assert after.at(0.17, 0.21) != pytest.approx(before.at(0.17, 0.21), abs=20)


@pytest.mark.parametrize("pixelformat", ["UYVY", "NV12M", "RGB24"])
def test_the_scaler_crops_and_each_format_carries_the_picture(board, pixelformat):
    set_controls(board, SENSOR_B, test_pattern="Color Bars")
    output = {"pixelformat": pixelformat, "width": 160, "height": 120}
    connect(board, SENSOR_B, "capture-scaled", format=SMALL, output=output)
    assert bars_error(look(board, "capture-scaled")) <= 3
    red_bar = {"left": 400, "top": 0, "width": 80, "height": 60}
    board.call("selection.set", entity="scaler", pad=0, target="crop", rect=red_bar)
    board.call("pipeline.apply", config=board.call("pipeline.check", sink="capture-scaled")["fix"])
    assert look(board, "capture-scaled").bars() == [pytest.approx((255, 0, 0), abs=3)] * 8


def test_the_hdmi_source_can_be_changed_and_unplugged(board):
    connect(board, HDMI, "capture-0")
    saved = snapshot(board)
    assert bars_error(look(board, "capture-0")) <= 3
    board.call("events.subscribe", types=["source_change"])
    set_controls(board, HDMI, source="1080p60")
    assert board.event(type="source_change")["entity"] == HDMI
    assert connect(board, HDMI, "capture-0")["output"]["width"] == 1920
    assert bars_error(look(board, "capture-0")) <= 3

    set_controls(board, HDMI, source="Unplugged")
    board.call("pipeline.apply", config=saved)  # No config plugs it back in.
    board.fails("no_signal", "timings.detect", entity=HDMI)
    assert "black" in board.call("pipeline.probe", sink="capture-0", frames=1)["symptoms"]


def test_frames_come_at_the_sensors_rate(board):
    connect(board, SENSOR_A, "capture-0", format=SMALL, fps=60)
    probed = board.call("pipeline.probe", sink="capture-0", frames=3)
    assert probed["frame_rate"] == probed["expected_frame_rate"] == 60
    assert "expected" not in probed["message"]
