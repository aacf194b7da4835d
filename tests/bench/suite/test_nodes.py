"""What a video node compares with its pad differs from driver to driver."""

import re
import time
from pathlib import Path

import pytest

from tests.bench.judging import judge, why_no_frames, working_pairs
from tests.support.pipelines import connect, kinds

pytestmark = pytest.mark.streams(False)


def assert_an_error_whose_fix_streams(rig, mediad, sink, field):
    assert why_no_frames(rig, sink)
    problems = mediad.call("pipeline.check", sink=sink)["problems"]
    assert [x["fields"] for x in problems if x["severity"] == "error"] == [[field]]
    assert judge(rig, mediad, sink) is None


@pytest.mark.boards("am654", "rzg2l")
def test_another_field_on_the_node(rig, mediad):
    source, sink = working_pairs(rig)[0]
    connect(mediad, source, sink)
    rig.v4l2_ctl(sink, "--set-fmt-video=field=interlaced")
    assert_an_error_whose_fix_streams(rig, mediad, sink, "field")


@pytest.mark.boards("zynqmp")
def test_another_colorspace_on_the_node(rig, mediad):
    source, sink = working_pairs(rig)[0]
    connect(mediad, source, sink)
    rig.v4l2_ctl(sink, "--set-fmt-video=colorspace=rec709")
    assert_an_error_whose_fix_streams(rig, mediad, sink, "colorspace")


@pytest.mark.boards("zynqmp")
def test_a_node_that_lists_only_its_present_format_takes_others(rig, mediad):
    source, sink = working_pairs(rig)[0]
    for code, fourcc in [("SBGGR8_1X8", "BA81"), ("UYVY8_1X16", "YUYV")]:
        connect(mediad, source, sink, format={"code": code})
        assert rig.video_format(sink).fourcc == fourcc
        assert why_no_frames(rig, sink) is None


@pytest.mark.boards("rk3568")
def test_a_node_that_takes_any_code_still_gets_the_right_format(rig, mediad):
    sink = "rkcif-mipi0-id0"
    rig.v4l2_ctl(sink, "--set-fmt-video=pixelformat=YUYV")
    connect(mediad, "imx335 *", sink, format={"code": "SRGGB10_1X10"})
    assert rig.video_format(sink).fourcc in ("RG10", "pRAA")

    rig.v4l2_ctl(sink, "--set-fmt-video=pixelformat=YUYV")
    assert why_no_frames(rig, sink) is None
    problems = mediad.call("pipeline.check", sink=sink)["problems"]
    assert [(x["severity"], x["fields"]) for x in problems] == [("warning", ["pixelformat"])]


@pytest.mark.boards("am654")
def test_a_node_starts_whatever_its_neighbour_is_set_to(rig, mediad):
    source, (first, second) = "imx296 *", ("CAL output 0", "CAL output 7")
    connect(mediad, source, first)
    connect(mediad, source, second)
    rig.v4l2_ctl(second, "--set-fmt-video=width=64,height=64")
    assert why_no_frames(rig, first) is None
    assert [mediad.call("pipeline.check", sink=x)["ok"] for x in (first, second)] == [True, False]


@pytest.mark.boards("mali-c55")
def test_an_isp_that_waits_for_all_its_nodes_is_started(rig, mediad):
    def interrupts():
        return re.findall(r": +(\d+) .*(?:isp|mali)", Path("/proc/interrupts").read_text())

    def runs():
        with rig.streaming("mali-c55 fr"):
            time.sleep(0.1)
            before = interrupts()
            time.sleep(0.2)
            return interrupts() != before

    connect(mediad, "mali-c55 tpg", "mali-c55 fr", output={"width": 1280, "height": 720})
    assert runs()
    rig.media_ctl("-l", '"mali-c55 isp":3->"mali-c55 3a stats":0[1]')
    assert not runs()
    assert ("waits_for_node", "warning") in kinds(mediad.call("pipeline.check", sink="mali-c55 fr"))
