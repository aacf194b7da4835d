"""The i.MX6, where formats and controls depend on links, on a 32-bit kernel and Python."""

import struct

import pytest

from tests.bench.judging import assert_same, connect, why_no_frames
from tests.support.pipelines import snapshot

pytestmark = [pytest.mark.boards("imx6"), pytest.mark.streams(False)]
SOURCE, DIRECT, SCALED = "tc358743 *", "ipu1_csi0 capture", "ipu1_ic_prpenc capture"


@pytest.mark.usefixtures("rig")
def test_python_has_32_bits():
    assert struct.calcsize("P") == 4


@pytest.mark.parametrize(("sink", "size"), [(DIRECT, (1280, 720)), (SCALED, (640, 360))])
def test_a_plan_needs_no_link_to_be_enabled_first(rig, mediad, sink, size):
    rig.media_ctl("--reset")  # The CSI now answers S_FMT with EPIPE, in TRY state too.
    connect(mediad, SOURCE, sink, output={"width": size[0], "height": size[1]})
    assert rig.video_format(sink)[:2] == size
    assert why_no_frames(rig, sink) is None


def test_a_control_that_a_node_inherits_comes_back_with_its_link(rig, mediad):
    connect(mediad, SOURCE, SCALED)
    rig.v4l2_ctl(SCALED, "--set-ctrl=horizontal_flip=1")
    before, saved = rig.state(), snapshot(mediad)
    rig.v4l2_ctl(SCALED, "--set-ctrl=horizontal_flip=0")
    rig.media_ctl("--reset")
    assert "Horizontal Flip" not in rig.controls(SCALED)

    mediad.call("pipeline.apply", config=saved)
    assert_same(before, rig.state(), "after applying the snapshot")
