"""A plan gives the picture that was asked for: its shape, its colours, its rate, its neighbours."""

import re
from itertools import pairwise

import pytest

from tests.bench.judging import unlink_others
from tests.bench.picture import watch
from tests.support.pipelines import connect, kinds

MAIN, SELF = "rkisp1_mainpath", "rkisp1_selfpath"
ISI_WAY = ["mxc_isi.0"]
RKISP1_WAY = ["rkisp1_isp", "rkisp1_resizer_mainpath"]


def size(width, height, **more):
    return {"width": width, "height": height, **more}


def pads_of(rig, entity):
    """Return what media-ctl prints of each pad of an entity."""
    block = rig.media_ctl("-p", "-e", entity).partition(f": {entity} (")[2].split("\n\n")[0]
    return re.findall(r"pad\d+: (\w+).*\n((?:\t\t.*\n?)*)", block)


def scaling(rig, entities):
    """Return by how much the entities scale the picture, across and down."""
    across = down = 1
    for entity in entities:
        pictures = [(kind, text) for kind, text in pads_of(rig, entity) if "/0x0" not in text]
        stages = []
        for kind, text in pictures:
            found = re.findall(r"(fmt|crop|compose):[^/]*/(\d+)x(\d+)", text)
            stages += found if kind == "SINK" else [*found[1:], *found[:1]]
        for (_, *old), (stage, *new) in pairwise(stages):
            if stage != "crop":
                across, down = across * int(new[0]) / int(old[0]), down * int(new[1]) / int(old[1])
    assert across and down
    return across, down


def started(rig, sink, source):
    """Return the size that the sensor's registers have while a node streams."""
    with rig.streaming(sink):
        assert rig.camera(source).streaming()
        return rig.camera(source).size()


@pytest.fixture
def alone(rig):
    """Take the ISP's second path out of use."""
    unlink_others(rig, rig.entity("imx219 *"), MAIN)


@pytest.mark.streams(False)
@pytest.mark.boards("rk3399", "imx8mp-isp")
def test_squares_stay_square_in_the_widest_view_that_needs_no_enlarging(rig, mediad, alone):
    for wanted, mode, remarks in [
        ((1280, 720), (1640, 1232), ["cropped"]),
        ((720, 1280), (3280, 2464), ["cropped"]),
        ((640, 480), (1640, 1232), []),
    ]:
        planned = connect(mediad, "imx219 *", MAIN, output=size(*wanted, pixelformat="NV12"))
        across, down = scaling(rig, RKISP1_WAY)
        assert across == pytest.approx(down, rel=0.005)
        assert started(rig, MAIN, "imx219 *") == mode
        assert rig.video_format(MAIN)[:3] == (*wanted, "NV12")
        assert [x.split()[3] for x in planned["remarks"]] == remarks
        assert kinds(mediad.call("pipeline.check", sink=MAIN)) == []


@pytest.mark.streams(False)
@pytest.mark.boards("imx8mp-isi")
def test_a_scaler_that_crops_only_afterwards_keeps_the_shape_too(rig, mediad):
    for wanted in [(1000, 400), (400, 700)]:
        connect(mediad, "ov5640 *", "mxc_isi.0.capture", output=size(*wanted, pixelformat="YUYV"))
        across, down = scaling(rig, ISI_WAY)
        assert across == pytest.approx(down, rel=0.005)
        assert across <= 1
        assert rig.start("mxc_isi.0.capture") == ("ok", [rig.entity("ov5640 *")])


@pytest.mark.streams(False)
@pytest.mark.boards("rk3399")
def test_stretching_takes_the_whole_view_and_the_check_says_so(rig, mediad, alone):
    output = size(1280, 720, pixelformat="NV12")
    assert connect(mediad, "imx219 *", MAIN, output=output, fit="stretch")["remarks"] == []
    assert scaling(rig, RKISP1_WAY) == pytest.approx((1280 / 1640, 720 / 1232))
    (problem,) = mediad.call("pipeline.check", sink=MAIN)["problems"]
    assert (problem["kind"], problem["severity"]) == ("distortion", "warning")
    assert "1.34 times too wide" in problem["message"]


@pytest.mark.streams(False)
@pytest.mark.boards("rk3399")
def test_raw_data_is_cropped_and_never_scaled_and_enlarging_is_said(rig, mediad, alone):
    connect(mediad, "imx219 *", MAIN, output=size(1280, 720, pixelformat="SRGGB10"))
    assert scaling(rig, RKISP1_WAY) == (1, 1)
    assert started(rig, MAIN, "imx219 *") == (1640, 1232)
    output = size(1280, 960, pixelformat="NV12")
    planned = connect(mediad, "imx219 *", MAIN, format=size(640, 480), output=output)
    assert planned["remarks"] == ["the picture is enlarged 2.00 times from the source's 640x480"]


@pytest.mark.streams(False)
@pytest.mark.boards("rk3399", "imx8mp-isp")
def test_developed_pictures_have_a_real_colorspace(rig, mediad):
    planned = connect(mediad, "imx219 *", MAIN, output=size(1280, 720, pixelformat="NV12"))
    pads = [text for entity in RKISP1_WAY for _, text in pads_of(rig, entity) if "fmt:YU" in text]
    assert len(pads) == 3
    for text in pads:
        assert "colorspace:srgb xfer:srgb ycbcr:601 quantization:lim-range" in text
    assert not mediad.call("pipeline.apply", config=planned["config"])["changed"]


@pytest.mark.streams(False)
@pytest.mark.boards("rk3399")
def test_a_second_output_leaves_the_first_its_picture(rig, mediad, alone):
    connect(mediad, "imx219 *", MAIN, output=size(1920, 1080, pixelformat="NV12"), fps=30)
    first = pads_of(rig, RKISP1_WAY[1]), rig.controls("imx219 *"), rig.video_format(MAIN)
    second = connect(mediad, "imx219 *", SELF, output=size(640, 360), strict=True)
    assert (pads_of(rig, RKISP1_WAY[1]), rig.controls("imx219 *"), rig.video_format(MAIN)) == first
    assert (second["resized"], second["fps"]) == ([], pytest.approx(30, rel=0.01))
    with rig.streaming(MAIN), rig.streaming(SELF):
        assert rig.camera("imx219 *").size() == (1920, 1080)

    small = {"source": "imx219 *", "sink": SELF, "format": size(640, 480)}
    assert MAIN in mediad.fails("rejected", "pipeline.plan", **small, strict=True).message
    planned = mediad.call("pipeline.plan", **small)
    assert [x["entity"] for x in planned["resized"]] == [MAIN]
    assert any(MAIN in remark for remark in planned["remarks"])


@pytest.mark.streams(False)
@pytest.mark.boards("imx8mp-isi")
def test_the_source_is_asked_for_a_format_before_anything_converts(rig, mediad):
    for pixelformat, code in {
        "YUYV": "UYVY8_1X16",
        "MJPEG": "JPEG_1X8",
        "SBGGR8": "SBGGR8_1X8",
    }.items():
        output = size(1280, 720, pixelformat=pixelformat)
        connect(mediad, "ov5640 *", "mxc_isi.0.capture", output=output)
        assert [x.code for x in rig.graph().formats if x.entity.startswith("ov5640")] == [code]
        assert started(rig, "mxc_isi.0.capture", "ov5640 *") == (1280, 720)


def registers_rate(rig, source, sink):
    return watch(rig, source, sink).fps


@pytest.mark.streams(False)
@pytest.mark.boards("pi-imx219", "pi5-imx219", "db410c", "imx8mm")
def test_the_rate_is_within_a_percent_of_what_the_registers_imply(rig, mediad):
    for camera in rig.cameras:
        sink = rig.sinks[0]
        for mode, fps in zip(camera.chip.sizes, (15, 24.5, 27), strict=False):
            planned = connect(mediad, camera.entity, sink, output=size(*mode), fps=fps)
            assert registers_rate(rig, camera.entity, sink) == pytest.approx(fps, rel=0.01)
            (shown,) = (
                x for x in mediad.call("device.state")["entities"] if x["entity"] == camera.entity
            )
            assert shown["fps"] == planned["fps"] == pytest.approx(fps, rel=0.01)


@pytest.mark.streams(False)
@pytest.mark.boards("pi-imx219")
def test_the_rate_chooses_the_mode_and_an_impossible_one_lists_each_size(rig, mediad):
    pair = {"source": "imx219 *", "sink": "unicam-image"}
    connect(mediad, *pair.values(), output=size(3280, 2464), fps=2)
    rig.v4l2_ctl("imx219 *", "--set-ctrl=exposure=20000")
    before = rig.state()
    error = mediad.fails("rejected", "pipeline.plan", **pair, fps=1000)
    rates = {(x["width"], x["height"]): x["fps"] for x in error.data["offered"]["rates"]}
    assert rates.keys() == {(3280, 2464), (1920, 1080), (1640, 1232), (640, 480)}
    assert "3280x2464 at up to 21.19" in error.message
    assert rig.state() == before

    connect(mediad, *pair.values(), fps=45)
    assert registers_rate(rig, *pair.values()) == pytest.approx(45, rel=0.01)
    _, height = started(rig, "unicam-image", "imx219 *")
    assert height in (1232, 1080)  # The binned mode, which is wider, is too slow on Linux 6.12.
    controls = rig.controls("imx219 *")
    assert controls["Exposure"] < height + controls["Vertical Blanking"]

    with rig.streaming("unicam-image"):  # The other modes' rates are remembered.
        before = rig.state()
        assert mediad.call("pipeline.plan", **pair, fps=100)["output"]["width"] == 640
        assert rig.state() == before
        again = mediad.call("pipeline.plan", **pair, fps=45)
        assert not mediad.call("pipeline.apply", config=again["config"])["changed"]


@pytest.mark.streams(False)
@pytest.mark.boards("imx7")
def test_a_sensor_with_intervals_is_given_one(rig, mediad):
    pair = {"source": "ov5640 *", "sink": rig.sinks[0]}
    for mode in [(640, 480), (1280, 720)]:
        assert connect(mediad, *pair.values(), output=size(*mode), fps=15)["fps"] == 15
        (line,) = (text for _, text in pads_of(rig, rig.entity("ov5640 *")))
        assert "@1/15" in line
        assert registers_rate(rig, *pair.values()) == pytest.approx(15, rel=0.01)
    assert (
        "640x480 at 15 or 30 or 60"
        in mediad.fails("rejected", "pipeline.plan", **pair, fps=20).message
    )


@pytest.mark.streams(False)
@pytest.mark.boards("pi-hdmi")
def test_for_hdmi_the_signal_decides(rig, mediad):
    pair = {"source": "tc358743 *", "sink": "unicam-image"}
    assert connect(mediad, *pair.values(), fps=60)["fps"] == pytest.approx(60, rel=0.01)
    assert "signal decides" in mediad.fails("rejected", "pipeline.plan", **pair, fps=30).message


@pytest.mark.streams(False)
@pytest.mark.boards("pi-imx219")
def test_lines_are_aligned_on_request(rig, mediad):
    output = size(1640, 1232, pixelformat="SRGGB10P")
    connect(mediad, "imx219 *", "unicam-image", output=output, align=256)
    assert re.search(r"Bytes per Line *: 2304\n", rig.v4l2_ctl("unicam-image", "--get-fmt-video"))
    assert rig.start("unicam-image")[0] == "ok"
