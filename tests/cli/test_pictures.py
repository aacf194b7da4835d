"""probe --save, and command."""

import pytest

from mediad.cli import status
from tests.support.cli import mediad
from tests.support.pictures import Pixels, bars_error

CAPTURE, RAW = "RGB/YUV Capture", "Raw Capture 0"


@pytest.fixture
def connected(daemon):
    assert mediad(daemon, "connect", "Sensor A", CAPTURE, "--size", "640x480").status == 0
    return daemon


def test_a_png_by_its_name_and_else_the_frames_own_bytes(connected, tmp_path):
    picture, raw = tmp_path / "my picture.PNG", tmp_path / "frame.jpg"
    assert (
        f"saved {picture}, 640x480" in mediad(connected, "probe", CAPTURE, "--save", picture).lines
    )
    pixels = Pixels.of_png(picture.read_bytes())
    assert bars_error(pixels, 191) <= 1
    assert mediad(connected, "probe", CAPTURE, "--save", raw, "--json").json["ok"]
    assert raw.read_bytes()[-3 * 640 :] == pixels.rgb[-3 * 640 :]
    printed = mediad(connected, "probe", CAPTURE, "--save", "-").output
    assert len(printed.encode(errors="surrogateescape")) == raw.stat().st_size == 640 * 480 * 3
    assert "preview of raw Bayer" in mediad(connected, "probe", RAW, "--save", picture).output


def test_a_frame_larger_than_any_reply_is_saved_whole(daemon, tmp_path):
    large = ["--format", "ARGB8888_1X32/4096x2160"]
    assert mediad(daemon, "connect", "RGB/YUV Input", CAPTURE, *large).status == 0
    assert mediad(daemon, "probe", CAPTURE, "--frames", "1", "--save", tmp_path / "x").status == 0
    assert (tmp_path / "x").stat().st_size == 4 * 4096 * 2160


def test_a_failure_leaves_the_file_alone(daemon, tmp_path):
    for name in ("old.png", "old.raw"):
        (old := tmp_path / name).write_text("precious")
        outcome = mediad(daemon, "probe", CAPTURE, "--save", old)
        assert (outcome.status, old.read_text()) == (status.NEGATIVE, "precious")
        assert "was not written" in outcome.errors
    outcome = mediad(daemon, "probe", "capture-1", "--save", tmp_path / "no/such.png")
    assert outcome.status == status.BAD_INPUT and "cannot write" in outcome.errors


def test_a_command_is_alone_on_standard_output(connected):
    outcome = mediad(connected, "command", "v4l2-ctl", CAPTURE, "--frames", "0")
    assert outcome[:] == (0, "v4l2-ctl -d /dev/video2 --stream-mmap --stream-to=capture.raw\n", "")
    outcome = mediad(connected, "command", "GStreamer", RAW)
    assert outcome.output.count("\n") == 1 and "video/x-bayer,format=" in outcome.output
    assert "needs an ISP" in outcome.errors
    caps = "format=UYVY,width=640,height=480,interlace-mode=progressive,colorimetry=2:4:7:1"
    assert caps in mediad(connected, "command", "gstreamer", "capture-1").output


def test_a_command_warns_of_a_pipeline_that_would_not_start(daemon):
    assert "Streaming would fail" in mediad(daemon, "command", "ffmpeg", CAPTURE).errors
    assert mediad(daemon, "command", "ffmpeg", "Scaler").status == status.REFUSED


def test_a_tool_that_cannot_take_the_format_names_what_can(daemon):
    mediad(daemon, "connect", "Sensor A", RAW, "--pixelformat", "SGRBG10")
    outcome = mediad(daemon, "command", "ffmpeg", RAW, "--json")
    assert outcome.status == status.REFUSED
    assert "ffmpeg cannot take SGRBG10; use gstreamer or v4l2-ctl" in outcome.errors
    assert "that it takes: SGRBG8" in outcome.errors and "ISP" in outcome.errors
    assert outcome.json["error"]["data"]["tools"] == ["gstreamer", "v4l2-ctl"]
