"""Pictures of vivid's colour bars, and the capture commands, run by the real programs."""

import fcntl
import os
import subprocess

import pytest

from mediad.kernel.linux import Linux
from mediad.pipeline.probe.layouts import LAYOUTS
from tests.guest import kernel
from tests.guest.witness import Witness
from tests.support.daemon import DaemonThread
from tests.support.pictures import BAR_ORDER, Pixels, bars_error, look
from tests.support.pipelines import SENSOR_A, SENSOR_B, connect

SINK = "vivid-000-vid-cap"
SMALL = {"width": 320, "height": 180}
HDMI_INPUT = 3
LAYOUT = ("pixelformat", "width", "height", "bytesperline")


@pytest.fixture
def vivid(request):
    """Its parameter is the module's `multiplanar`."""
    planar = getattr(request, "param", 1)
    with (
        kernel.loaded("vivid", node_types=0x1, n_devs=1, multiplanar=planar),
        DaemonThread(Linux()) as daemon,
    ):
        wire = daemon.connect()
        Witness("vivid").v4l2_ctl(SINK, f"--set-input={HDMI_INPUT}")
        controls = {"test_pattern": "100% Colorbar", "osd_text_mode": "None"}
        wire.call("control.set", entity=SINK, controls=controls)
        yield wire


def set_format(vivid, **wish):
    return vivid.call("video.set", entity=SINK, format=SMALL | wish)["format"]


@pytest.mark.parametrize("vivid", [2], indirect=True)
def test_each_of_vivids_formats_shows_its_bars(vivid):
    offered = [x["pixelformat"] for x in vivid.call("video.list", entity=SINK)["formats"]]
    assert {x for x in offered if x not in LAYOUTS} == {"BGR666", "HSV24", "HSV32"}
    wrong = {}
    for name in filter(LAYOUTS.get, offered):
        chosen = set_format(vivid, pixelformat=name, bytesperline=1536)
        assert (chosen["pixelformat"], chosen["bytesperline"]) == (name, 1536)
        layout = LAYOUTS[name]
        allowed = 4 if layout.components[0].bits == 8 or layout.kind == "rgb" else 60
        if (error := bars_error(look(vivid, SINK), grey=layout.kind == "grey")) > allowed:
            wrong[name] = error
    assert wrong == {}


def test_vivids_ranges_and_encodings_are_honoured(vivid):
    set_format(vivid, pixelformat="YUYV")
    vivid.call("control.set", entity=SINK, controls={"test_pattern": "75% Colorbar"})
    for encoding, name in {"ITU-R 601": "601", "Rec. 709": "709", "BT.2020": "bt2020"}.items():
        for quantization in ("Full Range", "Limited Range"):
            controls = {"y_cbcr_encoding": encoding, "quantization": quantization}
            vivid.call("control.set", entity=SINK, controls=controls)
            assert vivid.call("video.get", entity=SINK)["format"]["ycbcr_enc"] == name
            assert bars_error(look(vivid, SINK), 191) <= 4, controls


@pytest.fixture(scope="module")
def tools():
    kernel.run("mount", "-o", "ro", "/dev/vde", "/opt")
    yield os.environ | {"PATH": f"/opt/bin:{os.environ['PATH']}", "GST_REGISTRY": "/run/gst.bin"}
    kernel.run("umount", "/opt")


@pytest.fixture
def capture(tools, tmp_path):
    """Run a command as printed, see that it left the node's format, and return its file."""

    def run(wire, tool, sink):
        before = wire.call("video.get", entity=sink)["format"]
        command = wire.call("pipeline.command", sink=sink, tool=tool, frames=2)["command"]
        for old in tmp_path.iterdir():
            old.unlink()
        options = {"cwd": tmp_path, "env": tools, "capture_output": True, "text": True}
        done = subprocess.run(["sh", "-c", command], timeout=200, **options)
        assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
        after = wire.call("video.get", entity=sink)["format"]
        assert [after[key] for key in LAYOUT] == [before[key] for key in LAYOUT], command
        assert wire.call("pipeline.check", sink=sink)["ok"], command
        (file,) = tmp_path.iterdir()
        if file.suffix == ".raw":
            size = sum(x["sizeimage"] for x in before.get("planes") or [before])
            assert file.stat().st_size == 2 * size, command
        else:
            assert file.stat().st_size > 600, command
        return file

    return run


def played(file, tools):
    command = ["ffmpeg", "-v", "error", "-i", file, "-s", "64x16", "-pix_fmt", "rgb24"]
    command += ["-fps_mode", "passthrough", "-f", "rawvideo", "-"]
    frames = subprocess.run(command, env=tools, capture_output=True, check=True).stdout
    assert len(frames) == 2 * 3 * 64 * 16
    return Pixels(64, 16, frames[: len(frames) // 2])


def test_the_commands_capture_vimcs_bars(vimc, capture, tools):
    connect(vimc, "Sensor A", "RGB/YUV Capture", format=SMALL, output={"width": 200, "height": 100})
    capture(vimc, "v4l2-ctl", "RGB/YUV Capture")
    for tool in ("gstreamer", "ffmpeg"):
        pixels = played(capture(vimc, tool, "RGB/YUV Capture"), tools)
        assert [tuple(int(x > 128) for x in bar) for bar in pixels.bars()] == BAR_ORDER
    for tool in ("gstreamer", "ffmpeg"):
        capture(vimc, tool, "Raw Capture 0")


def test_the_commands_suit_deep_bayer_planes_and_fields(board, capture):
    connect(board, SENSOR_A, "capture-0", format={"code": "SRGGB10", "width": 640, "height": 480})
    capture(board, "gstreamer", "capture-0")
    connect(board, SENSOR_B, "capture-scaled", output=SMALL)
    capture(board, "ffmpeg", "capture-scaled")
    connect(board, SENSOR_B, "capture-scaled", output=SMALL | {"pixelformat": "NV12M"})
    capture(board, "gstreamer", "capture-scaled")
    capture(board, "v4l2-ctl", "capture-scaled")
    connect(board, "decoder*", "capture-1")
    capture(board, "gstreamer", "capture-1")
    capture(board, "ffmpeg", "capture-1")


def test_the_commands_have_the_colorimetry(vivid, capture, tools):
    vivid.call("control.set", entity=SINK, controls={"test_pattern": "75% Colorbar"})
    for pixelformat, controls in [
        ("YUYV", {"colorspace": "SMPTE 170M"}),
        ("GREY", {"colorspace": "Rec. 709"}),
        ("XBGR32", {"colorspace": "BT.2020"}),
        ("YUV420", {"colorspace": "sRGB", "y_cbcr_encoding": "Rec. 709"}),
        ("NV12", {"quantization": "Full Range"}),
    ]:
        vivid.call("control.set", entity=SINK, controls=controls)
        set_format(vivid, pixelformat=pixelformat)
        file = capture(vivid, "gstreamer", SINK)
    assert bars_error(played(file, tools), 191) <= 8
    assert bars_error(played(capture(vivid, "ffmpeg", SINK), tools), 191) <= 4


def test_a_board_is_brought_up_with_no_daemon(tmp_path):
    with kernel.loaded("vimc"):
        command = ["mediad", "connect", "Sensor A", "RGB/YUV Capture", "--no-daemon"]
        witness = Witness("vimc")
        with open(witness.media, "w") as media:
            fcntl.lockf(media, fcntl.LOCK_EX)  # As libcamera does.
            assert b"is locked by" in subprocess.run(command, capture_output=True).stderr
        assert not witness.streams("RGB/YUV Capture")
        node = kernel.run(*command).strip()
        assert witness.streams("RGB/YUV Capture")
        picture = tmp_path / "picture.png"
        kernel.run("mediad", "probe", node, "--no-daemon", "--timeout", 30, "--save", picture)
    assert bars_error(Pixels.of_png(picture.read_bytes()), 191) <= 2
