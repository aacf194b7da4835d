"""R-Car's video nodes scale, weave and round by rules of their own."""

import pytest

from tests.bench import v4l2
from tests.bench.board import Registers
from tests.bench.boards.renesas import SDP
from tests.bench.judging import INTERLACED, errors, judge, report, why_no_frames
from tests.support.pipelines import connect, kinds

pytestmark = [pytest.mark.boards("salvator-x"), pytest.mark.streams(False)]
HDMI, ANALOG, SCALING, PLAIN = "adv748x * hdmi", "adv748x * afe", "VIN0 output", "VIN1 output"


def stored(width, height, fourcc="YUYV", field="none"):
    return f"--set-fmt-video=width={width},height={height},pixelformat={fourcc},field={field}"


def rect(target, width, height):
    return f"--set-selection=target={target},width={width},height={height}"


# The source, the node, whether the kernel then starts, and the node's settings.
CASES = [
    (HDMI, PLAIN, False, [stored(640, 360)]),
    (HDMI, SCALING, False, [stored(640, 360)]),
    (HDMI, SCALING, True, [stored(640, 360), rect("crop", 1280, 720)]),
    (HDMI, SCALING, True, [stored(800, 600), rect("crop", 640, 360), rect("compose", 640, 360)]),
    (HDMI, SCALING, False, [stored(640, 352, "NV12"), rect("crop", 1280, 720)]),
    (HDMI, SCALING, False, [stored(1280, 720, "NV12")]),
    (HDMI, SCALING, True, [stored(1280, 736, "NV12")]),
    (HDMI, PLAIN, True, [stored(1280, 736, "NV12")]),
    (ANALOG, PLAIN, True, [stored(720, 576, field="interlaced")]),
    (ANALOG, PLAIN, False, [stored(720, 288, field="interlaced")]),
    (ANALOG, PLAIN, True, [stored(720, 288, field="alternate")]),
    (ANALOG, PLAIN, False, [stored(720, 576)]),
]


def test_the_check_is_right_both_ways_and_each_fix_streams(rig, mediad):
    faults = []
    for source, sink, starts, options in CASES:
        connect(mediad, source, sink)
        for option in options:
            rig.v4l2_ctl(sink, option)
        assert (why_no_frames(rig, sink) is None) == starts, options
        if fault := judge(rig, mediad, sink):
            faults.append(f"{source} -> {sink} {options}: {fault}")
    report(faults)


@pytest.mark.parametrize(("status", "height"), [(0x01, 480), (0x41, 576)], ids=["ntsc", "pal"])
def test_alternate_fields_are_woven_into_frames(rig, mediad, status, height):
    Registers(rig.camera(ANALOG).registers.bus, SDP)[0x10] = status
    connect(mediad, ANALOG, PLAIN, output={"pixelformat": "UYVY"})
    assert rig.video_format(PLAIN) == (720, height, "UYVY", INTERLACED)
    assert rig.start(PLAIN) == ("ok", [rig.entity(ANALOG)])


def test_only_a_node_with_a_scaler_gives_another_size(rig, mediad):
    output = {"width": 640, "height": 480, "pixelformat": "YUYV"}
    mediad.fails("rejected", "pipeline.plan", source=HDMI, sink=PLAIN, output=output)
    connect(mediad, HDMI, SCALING, output=output)
    assert rig.video_format(SCALING)[:2] == (640, 480)
    crop = rig.v4l2_ctl(SCALING, "--get-selection=target=crop")
    assert "Left 160, Top 0, Width 960, Height 720" in crop
    assert rig.start(SCALING) == ("ok", [rig.entity(HDMI)])


def test_nv12_is_padded_and_never_scaled(rig, mediad):
    output = {"width": 640, "height": 352, "pixelformat": "NV12"}
    mediad.fails("rejected", "pipeline.plan", source=HDMI, sink=SCALING, output=output)
    connect(mediad, HDMI, SCALING, output={"pixelformat": "NV12"})
    assert rig.video_format(SCALING)[:3] == (1280, 736, "NV12")
    assert rig.start(SCALING) == ("ok", [rig.entity(HDMI)])
    v4l2.set_format(rig.node(SCALING), fourcc="YUYV")


def test_a_node_is_linked_to_the_channel_that_the_source_sends_on(rig, mediad):
    connect(mediad, HDMI, SCALING)
    assert connect(mediad, HDMI, PLAIN)["displaced"] == [SCALING]
    (link,) = (x for x in rig.graph().links if x.enabled and x.sink in (SCALING, PLAIN))
    assert (link.source_pad, link.sink) == (1, PLAIN)

    rig.media_ctl("-l", f'"{link.source}":1->"{PLAIN}":0[0],"{link.source}":2->"{PLAIN}":0[1]')
    findings = mediad.call("pipeline.check", sink=PLAIN)
    assert errors(findings) == []
    assert ("missing_stream", "warning") in kinds(findings)
