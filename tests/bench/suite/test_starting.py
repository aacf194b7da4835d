"""Drivers on which STREAMON can succeed, and the camera still not start."""

import pytest

from tests.support.pipelines import connect, kinds

CH0, CH2 = "rp1-cfe-csi2-ch0", "rp1-cfe-csi2-ch2"
FULL_HD = {"width": 1920, "height": 1080}


def enable(rig, *sinks):
    for link in rig.graph().links:
        if link.sink in sinks:
            rig.media_ctl(
                "-l", f'"{link.source}":{link.source_pad} -> "{link.sink}":{link.sink_pad} [1]'
            )


@pytest.mark.boards("pi5-imx219")
def test_a_pi_5_starts_with_every_link_enabled_beforehand(rig, mediad):
    enable(rig, *rig.nodes.keys() - {"csi2"})
    planned = connect(mediad, "imx219 *", CH0, output=FULL_HD)
    assert CH2 in planned["remarks"][0]
    with rig.streaming(CH0):
        assert rig.camera("imx219 *").streaming()
        assert rig.camera("imx219 *").size() == (1920, 1080)


@pytest.mark.streams(True)
@pytest.mark.boards("pi5-imx219")
def test_a_second_channel_takes_the_link_of_the_first(rig, mediad):
    connect(mediad, "imx219 *", CH0)
    assert CH0 in connect(mediad, "imx219 *", CH2)["remarks"][0]
    assert rig.start(CH2) == ("ok", [rig.entity("imx219 *")])


@pytest.mark.boards("pi5-imx219")
@pytest.mark.parametrize(("other", "verdict"), [(CH2, "ok"), ("pisp-fe", "EINVAL")])
def test_the_check_names_what_is_waited_for_and_its_fix_starts(rig, mediad, other, verdict):
    connect(mediad, "imx219 *", CH0)
    pad = next(x for x in rig.graph().links if x.source == "csi2" and x.source_pad == 3).source_pad
    rig.media_ctl("-l", f'"csi2":{pad} -> "{other}":0 [1]')
    assert rig.start(CH0) == (verdict, [])
    findings = mediad.call("pipeline.check", sink=CH0)
    assert not findings["ok"]
    assert other in findings["problems"][0]["message"]
    mediad.call("pipeline.apply", config=findings["fix"])
    assert rig.start(CH0) == ("ok", [rig.entity("imx219 *")])


@pytest.mark.boards("pi5-imx219")
def test_the_front_end_is_refused_with_the_way_that_works(rig, mediad):
    error = mediad.fails("rejected", "pipeline.plan", source="imx219 *", sink="rp1-cfe-fe-image0")
    for words in ("rp1-cfe-fe-config", "libcamera", CH0):
        assert words in error.message


@pytest.mark.streams(True)
@pytest.mark.boards("pi5-imx219", "pi-imx219")
def test_a_picture_does_not_go_to_a_metadata_node(rig, mediad):
    sink = "rp1-cfe-csi2-ch1" if "pi5" in rig.board.name else "unicam-embedded"
    mediad.fails("rejected", "pipeline.plan", source="imx219 *", sink=sink)


@pytest.mark.streams(False)
@pytest.mark.boards("pi-imx219")
def test_a_field_that_the_node_refuses_is_an_error(rig, mediad):
    connect(mediad, "imx219 *", "unicam-image")
    rig.v4l2_ctl("unicam-image", "--set-fmt-video=field=interlaced")
    assert rig.start("unicam-image")[0] == "EPIPE"
    findings = mediad.call("pipeline.check", sink="unicam-image")
    assert kinds(findings) == [("video_mismatch", "error")]
    mediad.call("pipeline.apply", config=findings["fix"])
    assert rig.start("unicam-image")[0] == "ok"


@pytest.mark.streams(False)
@pytest.mark.boards("db410c")
def test_a_test_pattern_in_the_middle_of_the_graph_is_a_source(rig, mediad):
    sink = "msm_vfe0_video0"
    connect(mediad, "ov5640 *", sink)
    connect(mediad, "msm_csid0", sink, output={"width": 800, "height": 600, "pixelformat": "UYVY"})
    assert rig.controls("msm_csid0")["Test Pattern"] != 0
    assert rig.start(sink) == ("ok", [])
    assert rig.video_format(sink)[:3] == (800, 600, "UYVY")
    assert kinds(mediad.call("pipeline.check", sink=sink)) == []
    connect(mediad, "ov5640 *", sink)
    assert rig.start(sink) == ("ok", [rig.entity("ov5640 *")])


@pytest.mark.streams(False)
@pytest.mark.boards("pi5-hdmi")
def test_a_source_that_tells_no_link_frequency_is_not_called_ready(rig, mediad):
    assert "link frequency" in connect(mediad, "tc358743 *", CH0)["remarks"][-1]
    assert ("no_link_frequency", "warning") in kinds(mediad.call("pipeline.check", sink=CH0))
    assert rig.start(CH0) == ("ok", [])
    probed = mediad.call("pipeline.probe", sink=CH0, timeout=0.2)
    assert probed["message"].endswith(probed["problems"][0]["message"])
