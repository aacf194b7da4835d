"""Sensors that each work in a way of their own, judged by their registers."""

import pytest

from tests.bench.judging import working_pairs
from tests.bench.sensors import lens_position
from tests.support.pipelines import connect, snapshot

pytestmark = pytest.mark.streams(False)
IMX335, ITS_NODE = "imx335 *", "rkcif-mipi0-id0"


def size(width, height):
    return {"width": width, "height": height}


@pytest.mark.boards("am654", "rk3568", "sama7g5")
def test_the_rate_is_that_of_the_registers(rig, mediad):
    camera = next(x for x in rig.cameras if x.chip.fps)
    sink = next(sink for source, sink in working_pairs(rig) if source == camera.entity)
    large, small = (size(*camera.chip.sizes[n]) for n in (0, -1))
    for output, fps in [(large, 12), (small, 25), (large, 30)]:
        planned = connect(mediad, camera.entity, sink, output=output, fps=fps)
        with rig.streaming(sink):
            real = camera.fps()
        states = mediad.call("device.state")["entities"]
        shown = next(x["fps"] for x in states if x["entity"] == camera.entity)
        assert [fps, planned["fps"], shown] == pytest.approx([real] * 3, rel=0.01), output


@pytest.mark.boards("rk3568")
def test_asking_leaves_the_code_of_a_sensor_whose_try_is_real(rig, mediad):
    connect(mediad, IMX335, ITS_NODE, format={"code": "SRGGB12_1X12"})
    mediad.call("pipeline.plan", source=IMX335, sink=ITS_NODE, format={"code": "SRGGB10_1X10"})
    sink = f'"{rig.entity("dw-mipi-csi2rx *")}":0'
    image = "{}x{} field:none".format(*rig.video_format(ITS_NODE))
    rig.media_ctl("-V", f"{sink}[fmt:SRGGB10_1X10/{image}]")
    assert mediad.call("pipeline.check", sink=ITS_NODE)["fix"]
    rig.media_ctl("-V", f"{sink}[fmt:SRGGB12_1X12/{image}]")
    with rig.streaming(ITS_NODE):
        assert rig.camera(IMX335).registers[0x319D] == 1  # It sends 12 bits.


@pytest.mark.boards("am654")
def test_a_sensor_is_cropped_to_a_size_and_opened_up_again(rig, mediad):
    camera, sink = rig.camera("imx296 *"), "CAL output 0"
    for wanted in [(800, 600), (1456, 1088), (320, 200), (728, 544), (1280, 720)]:
        connect(mediad, camera.entity, sink, output=size(*wanted))
        with rig.streaming(sink):
            assert camera.size() == rig.video_format(sink)[:2] == wanted
            if wanted == (800, 600):
                assert (camera.registers.little(0x3310), camera.registers.little(0x3312)) == (
                    328,
                    244,
                )


@pytest.mark.boards("sama7g5")
def test_a_sensor_of_several_parts_scales_without_distorting(rig, mediad):
    camera, (sink,) = rig.camera("mt9m114 pixel array *"), rig.sinks
    connect(mediad, camera.entity, sink, output=size(640, 360) | {"pixelformat": "YUYV"})
    with rig.streaming(sink):
        crop, output = (
            (camera.registers.big(x), camera.registers.big(x + 2)) for x in (0xC858, 0xC868)
        )
    assert output == (640, 360)
    assert crop[0] / crop[1] == pytest.approx(16 / 9, rel=0.02)  # It drops a border too.


@pytest.mark.boards("rk3568")
def test_a_lens_belongs_to_its_sensor_and_a_snapshot_keeps_its_position(rig, mediad):
    lens = rig.entity("ak7375 *")
    ties = mediad.call("device.topology")["ancillary_links"]
    assert [(x["primary"]["entity"], x["ancillary"]["entity"]) for x in ties] == [
        (rig.entity(IMX335), lens)
    ]
    rig.v4l2_ctl(lens, "--set-ctrl=focus_absolute=300")
    saved = snapshot(mediad)
    rig.v4l2_ctl(lens, "--set-ctrl=focus_absolute=10")
    mediad.call("pipeline.apply", config=saved)
    # Its driver parks it while its node is closed.
    mediad.call("subdev.hold", entity=lens)
    try:
        assert lens_position(lens) == 300
    finally:
        mediad.call("subdev.hold", entity=lens, held=False)
