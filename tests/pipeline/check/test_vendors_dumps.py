"""Checks and plans on made-up dumps of vendors' kernels."""

import re

import pytest

from tests.pipeline.check.test_dumps import DUMPS, checked, served
from tests.support.cli import mediad


@pytest.fixture
def altered(tmp_path):
    """Check a dump in which some patterns are replaced."""

    def check(name, *changes):
        text = (DUMPS / f"{name}.txt").read_text()
        for pattern, new in changes:
            text, count = re.subn(pattern, new, text)
            assert count, pattern
        (tmp_path / "board.txt").write_text(text)
        return mediad(None, "check", tmp_path / "board.txt")

    return check


def lines(outcome, severity):
    return [line for line in outcome.lines if line.startswith(severity)]


def test_rockchips_isp_is_said_once_to_need_its_3a_service(altered):
    outcome = checked("vendor-isp-needs-3a")
    assert (outcome.status, outcome.output.count("rkaiq_3A_server")) == (0, 1)
    assert "dark and green" in outcome.output
    for change in (("SGBRG10_1X10", "YUYV8_2X8"), ("rkisp0-vir0", "acme")):
        assert "rkaiq" not in altered("vendor-isp-needs-3a", change).output


@pytest.mark.parametrize(
    ("driver", "severity"), [("tegra-camrtc-ca", "error"), ("acme", "warning")]
)
def test_a_node_is_compared_with_the_nearest_pad_that_has_a_format(altered, driver, severity):
    named = "tegra-camrtc-ca", driver
    (line,) = lines(altered("pad-without-format", named), severity)
    assert "1280x720" in line and "3280x2464" in line
    agreeing = altered("pad-without-format", named, ("3280/2464", "1280/720"))
    assert lines(agreeing, ("error", "warning")) == []


def test_nothing_behind_a_pad_without_a_format_develops_raw_data():
    wish = "connect", "imx219*", "/dev/video0", "--size", "1280x720", "--pixelformat"
    with served("pad-without-format") as daemon:
        refused = mediad(daemon, *wish, "YUYV")
        assert refused.status and "YUYV" in refused.errors
        assert mediad(daemon, *wish, "RG10").status == 0
        assert mediad(daemon, "check").status == 0


def test_rkcif_refuses_bounds_beyond_the_frame():
    outcome = checked("sensor-bounds-beyond-frame")
    (line,) = lines(outcome, "error")
    assert all(x in line for x in ("m00_b_imx477", "(8,16)/4056x3040", "2028x1520", "must change"))
    assert (outcome.status, lines(outcome, "fix")) == (1, [])


@pytest.mark.parametrize(
    "changes",
    [
        [(r"\(8,16\)/4056x3040", "(8,16)/2020x1504")],
        [(r"driver +rkcif", "driver acme")],
        [(r"\(8,16\)/4056x3040", "(0,0)/2028x1520"), ("2028/1520", "1920/1080")],
    ],
    ids=["within the frame", "another receiver", "a smaller node"],
)
def test_other_bounds_and_receivers_are_no_fault(altered, changes):
    outcome = altered("sensor-bounds-beyond-frame", *changes)
    assert (outcome.status, lines(outcome, ("error", "warning"))) == (0, [])


def test_a_failed_probe_is_suspected_only_if_no_sub_device_has_a_node(altered):
    unknown = "driver +mxc-md", "driver acme"
    assert "failed to probe" not in checked("nodeless-entity-blamed").output
    outcome = altered("nodeless-entity-blamed", unknown)
    assert 'no device node for "mxc_isi.0"' in outcome.output
    assert "failed to probe" not in outcome.output
    nodeless = r" +device node name /dev/v4l-subdev\d\n", ""
    assert "failed to probe" in altered("nodeless-entity-blamed", unknown, nodeless).output


def test_a_node_that_nxps_isi_would_have_to_enlarge_for_gets_a_warning(altered):
    node = "\n$ v4l2-ctl -d /dev/video2 -V\nFormat Video Capture Multiplanar:\n"
    node += "\tWidth/Height : {}\n\tPixel Format : 'NV12'\n\tField : None\n"
    large, small = (
        lines(altered("nodeless-entity-blamed", (r"\Z", node.format(size))), "warning")
        for size in ("3864/2192", "640/360")
    )
    assert "1280x720" in large[0] and "3864x2192" in large[0]
    assert small == []
