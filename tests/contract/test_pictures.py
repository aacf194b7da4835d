"""A probe's picture and raw frame, of vimc's colour bars."""

import base64

import pytest

from mediad.uapi.videodev import VIDIOC
from tests.support.pictures import BAR_ORDER, bars_error, look
from tests.support.pipelines import SENSOR_A, connect
from tests.support.wire import eventually

RAW, SCALED = "Raw Capture 0", "RGB/YUV Capture"
SMALL = {"width": 160, "height": 120}


def set_sensor(vimc, **controls):
    vimc.call("control.set", entity="Sensor A", controls=controls)


def connect_raw(vimc, code):
    connect(vimc, "Sensor A", RAW, format={"code": code, **SMALL})


def hues(pixels):
    return [tuple(int(level > 128) for level in bar) for bar in pixels.bars()]


def test_the_bars_come_out_right_in_each_kind_of_format(vimc):
    for code in ("SBGGR8_1X8", "SGBRG10_1X10", "SGRBG12_1X12", "SRGGB10_1X10"):
        connect_raw(vimc, code)
        assert hues(look(vimc, RAW)) == BAR_ORDER, code
    for code in ("RGB888_1X24", "BGR888_1X24", "ARGB8888_1X32"):
        connect(vimc, "RGB/YUV Input", SCALED, format={"code": code, **SMALL})
        assert bars_error(look(vimc, SCALED), 191) <= 2, code


def test_a_flip_shows(vimc):
    connect_raw(vimc, "SRGGB8_1X8")
    set_sensor(vimc, horizontal_flip=True)
    assert hues(look(vimc, RAW)) == BAR_ORDER[::-1]


@pytest.mark.parametrize(
    ("pattern", "overlay", "symptoms", "words"),
    [
        ("75% Colorbar", "All", [], "a second"),
        ("75% Colorbar", "None", ["frozen"], "is frozen"),
        ("100% Black", "None", ["black", "frozen"], "is all black"),
        ("100% Red", "None", ["uniform", "frozen"], "is all one value"),
    ],
)
def test_a_probe_says_what_the_frames_show(vimc, pattern, overlay, symptoms, words):
    connect(vimc, "Sensor A", RAW, format={"code": "SRGGB8_1X8", "width": 320, "height": 240})
    set_sensor(vimc, test_pattern=pattern, show_information=overlay)
    probed = vimc.call("pipeline.probe", sink=RAW, frames=3, timeout=30)
    assert (probed["ok"], probed["symptoms"]) == (True, symptoms)
    assert words in probed["message"]
    assert "picture" not in probed


def test_a_raw_frame_comes_in_pieces_and_a_picture_needs_a_decoder(vimc):
    connect(vimc, "Sensor A", RAW, format={"code": "SRGGB8_1X8", "width": 1280, "height": 900})
    set_sensor(vimc, test_pattern="100% Red", show_information="None")
    vimc.fails("not_found", "pipeline.frame", sink=RAW)
    probed = vimc.call("pipeline.probe", sink=RAW, frames=1, timeout=30, raw=True)
    vimc.fails("invalid_params", "pipeline.frame", sink=RAW, offset=1280 * 900 + 1)
    pieces = [vimc.call("pipeline.frame", sink=RAW, offset=at) for at in (0, 1 << 20)]
    frame = b"".join(base64.b64decode(piece["data"]) for piece in pieces)
    assert frame == (b"\xff\0" * 640 + b"\0" * 1280) * 450
    assert {piece["timestamp"] for piece in pieces} == {probed["frames"][0]["timestamp"]}
    vimc.fails("not_found", "pipeline.frame", sink=RAW)

    vimc.call("video.set", entity=RAW, format={"pixelformat": "SRGGB10DPCM8"})
    error = vimc.fails("unsupported", "pipeline.probe", sink=RAW, picture=True)
    assert "SRGGB10DPCM8" in error.message


def test_a_probe_that_waits_holds_up_changes_but_not_reads(daemon, board, knobs):
    prober, writer = (daemon.connect(device="mediad-test") for _ in range(2))
    with knobs.delaying(60_000, VIDIOC.DQBUF):
        prober.send(prober.request("pipeline.probe", sink="capture-1", frames=1, timeout=30))
        eventually(lambda: VIDIOC.STREAMON in knobs.succeeded())
        writer.send(writer.request("format.set", entity="mux", pad=1, format={"width": 320}))
        assert board.call("format.get", entity="mux", pad=1)["format"]["width"] == 640
        assert board.call("pipeline.check", sink="capture-1")["ok"]
        assert VIDIOC.STREAMOFF not in knobs.succeeded()
    assert prober.receive()["result"]["ok"]
    assert writer.receive()["result"]["format"]["width"] == 320


def test_a_probe_says_if_the_rate_is_not_the_sources(board):
    connect(board, SENSOR_A, "capture-0", format={"width": 640, "height": 480}, fps=90)
    probed = board.call("pipeline.probe", sink="capture-0", timeout=30)  # Its nodes give 30.
    assert probed["expected_frame_rate"] == 90
    assert "where 90 are expected" in probed["message"]
