"""Single settings, where real drivers have ways of their own."""

import re

import pytest

from tests.bench.judging import connect, working_pairs
from tests.contract.values import at, per_second
from tests.support.pipelines import snapshot

pytestmark = pytest.mark.streams(False)


@pytest.mark.boards("imx7")
def test_a_padded_width_is_kept_by_a_snapshot(rig, mediad):
    def widths():
        compose = rig.v4l2_ctl(sink, "--get-selection=target=compose")
        return int(re.search(r"Width (\d+)", compose)[1]), rig.video_format(sink).width

    (sink,) = rig.sinks
    config = {"video": [{"entity": sink, "format": {"pixelformat": "UYVY", "width": 1366}}]}
    mediad.call("pipeline.apply", config=config, strict=True)
    saved = snapshot(mediad)
    mediad.call("video.set", entity=sink, format={"width": 1368}, strict=True)
    assert widths() == (1368, 1368)
    mediad.call("pipeline.apply", config=saved)
    assert widths() == (1366, 1368)


@pytest.mark.boards("rk3399")
def test_a_code_alone_keeps_a_sources_colorimetry(rig, mediad):
    source = at("rkisp1_isp", 2)
    mediad.call("format.set", **source, format={"code": "YUYV8_2X8", "quantization": "full_range"})
    mediad.call("format.set", **source, format={"code": "YUYV8_2X8"})
    assert "quantization:full-range" in rig.media_ctl("--get-v4l2", '"rkisp1_isp":2')


@pytest.mark.boards("pi-imx219")
def test_a_control_asked_of_the_video_node_names_the_sensor(rig, mediad):
    error = mediad.fails(
        "not_found", "control.set", entity="unicam-image", controls={"exposure": 9}
    )
    assert f'"{rig.entity("imx219 *")}" ({rig.node("imx219 *")})' in error.message


@pytest.mark.boards("pi-hdmi")
def test_timings_asked_of_the_video_node_name_the_receiver(rig, mediad):
    error = mediad.fails("unsupported", "timings.set", entity="unicam-image", timings="detected")
    assert error.data["upstream"] == [rig.entity("tc358743 *")]


@pytest.mark.boards("imx8mm")
def test_an_interval_is_written_again_after_a_format(rig, mediad):
    source, sink = working_pairs(rig)[0]
    slow = {"intervals": [at(source, 0, interval=per_second(15))]}
    lengths = []
    for width, height in [(1280, 720), (640, 480), (1280, 720)]:
        size = {"width": width, "height": height}
        mediad.call("pipeline.apply", config=slow | {"formats": [at(source, 0, format=size)]})
        lengths.append(rig.controls(source)["Vertical Blanking"])
        mediad.call("interval.set", **slow["intervals"][0])
        assert rig.controls(source)["Vertical Blanking"] == lengths[-1]
    connect(mediad, source, sink)


@pytest.mark.boards("salvator-x")
def test_a_detected_standard_is_in_place_while_its_decoder_streams(rig, mediad):
    decoder, sink = rig.entity("adv748x * afe"), "VIN0 output"
    config = {"standards": [{"entity": decoder, "standard": "detected"}]}
    mediad.call("pipeline.apply", config=config)
    connect(mediad, decoder, sink)
    with rig.streaming(sink):
        mediad.fails("busy", "standard.detect", entity=decoder)
        assert not mediad.call("pipeline.apply", config=config)["changed"]
