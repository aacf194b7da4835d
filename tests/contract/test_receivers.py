"""standard.*, timings.* and edid.*"""

import errno
from contextlib import contextmanager
from unittest.mock import ANY

from mediad.sim.knobs import HdmiSource
from mediad.uapi.signals import V4L2_STD
from mediad.uapi.subdev import VIDIOC_SUBDEV
from tests.contract.values import DECODER, HDMI, at, brief, edid, sizes
from tests.support.application import streaming
from tests.support.pipelines import SENSOR_A, connect

DETECTED = {"standards": [{"entity": "decoder*", "standard": "detected"}]}


def test_standards(board, knobs):
    def call(method, **params):
        return board.call(f"standard.{method}", entity=DECODER, **params)

    standards = {one["name"]: one for one in call("list")["standards"]}
    assert list(standards)[:6] == ["NTSC", "NTSC-M", "NTSC-M-JP", "NTSC-M-KR", "PAL", "PAL-BG"]
    assert standards["NTSC"]["frame_period"] == {"numerator": 1001, "denominator": 30000}
    assert (standards["PAL-BG"]["standard"], standards["PAL-BG"]["frame_lines"]) == ("PAL_BG", 625)

    assert call("get") == call("detect") == {"standard": "PAL"}
    assert call("set", standard="ntsc") == {"standard": "NTSC", "adjusted": []}
    assert brief(board.call("format.get", **at(DECODER, 0))) == "UYVY8_2X8/720x480"
    board.fails("rejected", "standard.set", entity=DECODER, standard="PAL_M")

    knobs.plug_analog(V4L2_STD.SECAM)
    assert call("set", standard="detected")["standard"] == "SECAM"
    knobs.plug_analog(0)
    board.fails("no_signal", "standard.detect", entity=DECODER)
    board.fails("no_signal", "standard.set", entity=DECODER, standard="detected")
    assert call("get") == {"standard": "SECAM"}

    for method in ("get", "list", "detect"):
        board.fails("unsupported", f"standard.{method}", entity=HDMI)


def test_timings(board, knobs):
    def call(method, **params):
        return board.call(f"timings.{method}", entity=HDMI, **params)

    assert call("capabilities") == sizes(640, 480, 1920, 1200) | {
        "min_pixelclock": 25_000_000,
        "max_pixelclock": 165_000_000,
        "standards": ["cea861", "dmt"],
        "capabilities": ["progressive", "custom"],
    }
    listed = {timings["cea861_vic"]: timings for timings in call("list")["timings"]}
    assert {vic: t["height"] for vic, t in listed.items()} == {2: 480, 4: 720, 34: 1080, 16: 1080}
    assert call("get") == call("detect") == {"timings": listed[4]}

    unlabelled = {"cea861_vic": 0, "picture_aspect": {"numerator": 0, "denominator": 0}}
    stored = {vic: timings | unlabelled for vic, timings in listed.items()}  # By the kernel.
    assert call("set", timings={"width": 720, "height": 480})["timings"] == stored[2]
    assert call("set", timings={"hsync": 60}) == {
        "timings": stored[2] | {"hsync": 60},
        "adjusted": [],
    }
    board.fails("rejected", "timings.set", entity=HDMI, timings={"pixelclock": 300_000_000})

    knobs.plug_hdmi(HdmiSource.P1080)
    assert call("set", timings="detected") == {"timings": stored[16], "adjusted": []}
    assert brief(board.call("format.get", **at(HDMI, 0))) == "RGB888_1X24/1920x1080"

    for source, reason in {
        HdmiSource.NONE: "no_link",
        HdmiSource.UNSTABLE: "no_lock",
        HdmiSource.OUT_OF_RANGE: "out_of_range",
    }.items():
        knobs.plug_hdmi(source)
        assert board.fails("no_signal", "timings.detect", entity=HDMI).data["reason"] == reason
    board.fails("no_signal", "timings.set", entity=HDMI, timings="detected")
    assert call("get") == {"timings": stored[16]}

    for method in ("get", "list", "detect", "capabilities"):
        board.fails("unsupported", f"timings.{method}", entity=DECODER)


def test_timings_that_were_read_can_be_put_back_exactly(board):
    config = {"timings": [{"entity": HDMI, **board.call("timings.get", entity=HDMI)}]}
    board.call("timings.set", entity=HDMI, timings={"width": 720, "height": 480})
    assert board.call("pipeline.apply", config=config, strict=True)["changed"]
    assert not board.call("pipeline.apply", config=config, strict=True)["changed"]


def test_edid(board, knobs):
    empty = {"edid": "", "blocks": 0}
    assert board.call("edid.get", entity=HDMI) == empty

    knobs.write(hdmi_needs_edid=1)
    for blocks in (4, 1):
        loaded = {"edid": edid(blocks), "blocks": blocks, "modes": ANY}
        spaced = bytes.fromhex(edid(blocks)).hex(" ").upper()
        assert board.call("edid.set", entity=HDMI, edid=spaced) == loaded | {"adjusted": []}
        assert board.call("edid.get", entity=HDMI) == loaded
    assert board.call("timings.detect", entity=HDMI)["timings"]["height"] == 720

    too_long = board.fails("rejected", "edid.set", entity=HDMI, edid=edid(5))
    assert (too_long.data["errno"], too_long.data["max_blocks"]) == ("E2BIG", 4)
    assert board.call("edid.get", entity=HDMI)["edid"] == edid(1)

    assert board.call("edid.set", entity=HDMI, edid="") == empty | {"adjusted": []}
    board.fails("no_signal", "timings.detect", entity=HDMI)
    board.fails("not_found", "edid.get", entity=HDMI, pad=1)
    board.fails("unsupported", "edid.get", entity=DECODER)


def test_a_detected_standard_is_in_place_while_the_decoder_is_too_busy_to_look(board, knobs):
    board.call("pipeline.apply", config=DETECTED)
    with knobs.failing(ioctl=VIDIOC_SUBDEV.QUERYSTD, error=errno.EBUSY, forever=True):
        assert not board.call("pipeline.apply", config=DETECTED)["changed"]
        board.fails("busy", "standard.set", **DETECTED["standards"][0])


@contextmanager
def never_asking_the_decoder(knobs):
    with knobs.failing(ioctl=VIDIOC_SUBDEV.QUERYSTD):
        yield
        assert knobs.read("fail_nth") == 1


def test_a_diff_and_a_dry_run_say_that_they_have_not_looked_at_a_standard(board, knobs):
    with never_asking_the_decoder(knobs):
        (found,) = board.call("pipeline.diff", config=DETECTED)["differences"]
        (step,) = board.call("pipeline.apply", config=DETECTED, dry_run=True)["steps"]
    assert (found["value"], step["outcome"]) == (None, "untried")
    assert "not looked at" in found["reason"]
    assert step["reason"] == found["reason"]
    knobs.plug_analog(V4L2_STD.NTSC)
    assert board.call("pipeline.apply", config=DETECTED)["changed"]


def test_a_decoder_is_not_asked_while_its_picture_is_captured(system, board, knobs):
    node = connect(board, DECODER, "capture-0")["node"]
    with streaming(system, node), never_asking_the_decoder(knobs):
        assert not board.call("pipeline.apply", config=DETECTED)["changed"]
        board.fails("busy", "standard.detect", entity=DECODER)


def test_a_decoder_is_asked_while_another_camera_streams_through_its_multiplexer(
    system, board, knobs
):
    connect(board, DECODER, "capture-0")
    with streaming(system, connect(board, SENSOR_A, "capture-1")["node"]):
        knobs.plug_analog(V4L2_STD.SECAM)
        assert board.call("standard.detect", entity=DECODER) == {"standard": "SECAM"}
