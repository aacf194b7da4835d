"""Shape, rate and neighbours, where the bench has no driver that shows them."""

import errno

import pytest

from mediad.model.errors import Forbidden, Rejected
from mediad.model.pipeline.diagnosis import Plan
from mediad.model.settings.config import Config
from mediad.pipeline.apply.configs import apply
from mediad.pipeline.apply.permission import READ_ONLY
from mediad.pipeline.plan.connect import plan
from mediad.pipeline.plan.fixes import check
from mediad.sim.core.base import failure
from mediad.sim.core.controls import Integer, Integer64
from mediad.sim.core.graph import FIXED, SINK, SOURCE
from mediad.sim.core.images import Format, Rect, Sizes
from mediad.sim.core.state import Route
from mediad.sim.drivers.vimc.board import Vimc
from mediad.uapi.buffers import V4L2_BUF_TYPE
from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.controls import V4L2_CTRL_FLAG
from mediad.uapi.image import V4L2_SEL_TGT
from mediad.uapi.media import MEDIA_ENT_F
from mediad.uapi.pixel_formats import V4L2_META_FMT
from tests.contract.values import at
from tests.pipeline.boards import connect, linked, opened
from tests.pipeline.lookalikes import RAW, YUV, Camera, Node, Relay
from tests.pipeline.settings.video_nodes import Padder


def size(width, height):
    return {"width": width, "height": height}


def pad(device, entity, index=0):
    return str(device.subdev(device.graph.entity(entity)).get_format(index))


def stored(device, entity):
    return str(device.video(device.graph.entity(entity)).get_format().format)


def kinds(device):
    return [(x.kind, x.severity) for x in check(device).problems]


class TwoCodes(Camera):
    def codes(self, at):
        return [YUV, RAW]

    def set_format(self, at, wish):
        taken = self._mode._replace(code=wish.code if wish.code in self.codes(at) else YUV)
        self._mode = taken if at.state.active else self._mode
        return taken


class Gullible(Relay):
    """Its source pad takes any code, though it converts nothing."""

    def set_format(self, at, wish):
        if at.pad:
            at.state.formats[1, 0] = at.state.formats[1, 0]._replace(code=wish.code)
        return super().set_format(at, wish)


def test_only_a_converter_converts():
    def board(camera):
        bridge = Gullible("bridge")
        return linked((camera, 0, bridge, 0, FIXED), (bridge, 1, Node("capture"), 0, FIXED))

    device = board(TwoCodes("camera", 640, 480))
    connect(device, "camera", "capture", output={"pixelformat": "SRGGB10"})
    assert pad(device, "camera") == "SRGGB10_1X10/640x480"
    with pytest.raises(Rejected):
        connect(
            board(Camera("camera", 640, 480)),
            "camera",
            "capture",
            output={"pixelformat": "SRGGB10"},
        )


def test_a_fix_takes_back_a_conversion_that_a_bridge_cannot_make():
    bridge = Gullible("bridge")
    device = linked(
        (Camera("a", 640, 480), 0, bridge, 0, FIXED), (bridge, 1, Node("capture"), 0, FIXED)
    )
    connect(device, "a", "capture")
    apply(device, Config(formats=[at("bridge", 1, format={"code": "SRGGB10_1X10"})]))
    apply(device, check(device).fix)
    assert (pad(device, "bridge", 1), stored(device, "capture")) == (
        "UYVY8_1X16/640x480",
        "UYVY/640x480",
    )


class Scaling(Node):
    """Scales its crop to its format, and has no compose rectangle to show that."""

    crop = Rect(0, 0, 800, 600)

    def get_selection(self, target):
        if target != V4L2_SEL_TGT.CROP:
            raise failure(errno.EINVAL)
        return self.crop

    def set_selection(self, target, wish):
        self.crop = wish

    def validate(self, link):
        pass


@pytest.mark.parametrize(
    ("driver", "crop"),
    [("rkisp-vir0", Rect(240, 0, 1440, 1080)), ("any", Rect(640, 300, 640, 480))],
)
def test_a_node_crops_and_by_its_habit_scales(driver, crop):
    node = Scaling("rkisp_mainpath")
    device = linked((Camera("a", 1920, 1080), 0, node, 0, FIXED), driver=driver)
    assert "cropped" in connect(device, "a", node.name, output=size(640, 480)).remarks[0]
    assert (node.crop, stored(device, node.name), kinds(device)) == (crop, "UYVY/640x480", [])


def test_a_node_may_pad_a_width():
    node = Padder()
    node.pixel_formats = Node("").pixel_formats
    device = linked((Camera("a", 1366, 768), 0, node, 0, FIXED))
    planned = connect(device, "a", "padder", output=size(1366, 768))
    assert planned.remarks == ["the node pads the picture of 1366x768 to 1368x768"]
    assert kinds(device) == []
    assert not apply(device, planned.config).changed


class OnlyScales(Relay):
    def set_format(self, at, wish):
        if at.pad:
            at.state.formats[1, 0] = at.state.formats[0, 0]._replace(
                width=wish.width, height=wish.height
            )
        return super().set_format(at, wish)


def test_where_nothing_can_crop_a_picture_is_stretched_with_a_remark_or_refused():
    scaler = OnlyScales("scaler")
    device = linked(
        (Camera("a", 1600, 1200), 0, scaler, 0, FIXED), (scaler, 1, Node("capture"), 0, FIXED)
    )
    with pytest.raises(Rejected, match=r"1\.33 times too wide"):
        connect(device, "a", "capture", output=size(1280, 720), strict=True)
    assert "too wide" in connect(device, "a", "capture", output=size(1280, 720)).remarks[0]
    assert kinds(device) == [("distortion", "warning")]


def test_a_second_node_keeps_the_firsts_size_in_either_order():
    wishes = {"Raw Capture 0": size(1920, 1080), "RGB/YUV Capture": size(640, 480)}
    for order in (list(wishes), list(wishes)[::-1]):
        device = opened(Vimc())
        for sink in order:
            planned = connect(device, "Sensor A", sink, output=wishes[sink])
        assert planned.resized == []
        assert [stored(device, x).partition("/")[2] for x in wishes] == ["1920x1080", "640x480"]
        assert check(device, device.graph.entity(sink)).problems == []


def test_a_node_that_cannot_be_kept_is_named():
    device = opened(Vimc())
    connect(device, "Sensor A", "Raw Capture 0", output=size(640, 480))
    wish = {"source": "Sensor A", "sink": "RGB/YUV Capture", "output": size(1280, 720)}
    (change,) = plan(device, Plan(**wish)).resized
    assert (change.entity, change.before.width, change.after.width) == ("Raw Capture 0", 640, 1280)
    with pytest.raises(Rejected, match='"Raw Capture 0" changes'):
        plan(device, Plan(**wish, strict=True))


class Embedding(Relay):
    """A sensor with a line of embedded data as wide as its picture, on a pad of its own."""

    def __init__(self):
        super().__init__("camera", [SOURCE, SOURCE], MEDIA_ENT_F.CAM_SENSOR)

    def set_format(self, at, wish):
        if at.pad == 0:
            picture = Format(wish.width, wish.height, RAW)
            at.state.formats = {(0, 0): picture, (1, 0): Format(wish.width, 2, CODE.META_10)}
        return self.get_format(at)

    def init_state(self, state):
        state.formats = {(0, 0): Format(800, 600, RAW), (1, 0): Format(800, 2, CODE.META_10)}


class TwoLanes(Relay):
    has_streams = True

    def __init__(self):
        super().__init__("csi", [SINK, SINK, SOURCE, SOURCE])

    def init_state(self, state):
        state.reroute([Route(0, 0, 2, 0), Route(1, 0, 3, 0)], Format(64, 64, RAW))

    def followers(self, at):
        return [at.pad + 2]


def test_embedded_data_follows_the_mode_and_is_checked_at_its_node():
    camera, csi, lines = Embedding(), TwoLanes(), Node("lines", V4L2_BUF_TYPE.META_CAPTURE)
    lines.format = Format(16, 1, V4L2_META_FMT.GENERIC_CSI2_10)
    lines.pixel_formats = lambda code: [V4L2_META_FMT.GENERIC_CSI2_10]
    device = linked(
        *((camera, n, csi, n, FIXED) for n in (0, 1)),
        (csi, 2, Node("capture"), 0, FIXED),
        (csi, 3, lines, 0, FIXED),
    )
    connect(device, "camera", "capture", output=size(1280, 720))
    assert (pad(device, "csi", 3), stored(device, "lines")) == (
        "META_10/1280x2",
        "GENERIC_CSI2_10/1280x2",
    )
    apply(device, Config(video=[{"entity": "lines", "format": {"width": 64}}]))
    assert kinds(device) == [("video_mismatch", "error")]


class RawSensor(Camera):
    """Has two modes, and a limit of exposure that takes no notice of the frame."""

    MODES = ((2000, 1000), (1000, 500))

    def __init__(self):
        super().__init__("camera", *self.MODES[0], RAW)
        self.exposure = Integer(self, 0x980911, "Exposure", 1, 99999, 1500)
        self.vblank = Integer(self, 0x9E0901, "Vertical Blanking", 100, 2000, 1000)
        self.hblank = Integer(self, 0x9E0902, "Horizontal Blanking", 500, 8000, 500)
        Integer64(self, 0x9F0902, "Pixel Rate", 1, 10**8, 10**8, flags=V4L2_CTRL_FLAG.READ_ONLY)

    def init_state(self, state):
        state.formats = {(0, 0): self._mode}

    def get_format(self, at):
        return at.state.formats[0, 0]

    def set_format(self, at, wish):
        at.state.formats[0, 0] = Format(*self.MODES[wish.width < self.MODES[0][0] * 3 / 4], RAW)
        return self.get_format(at)

    def sizes(self, at, code):
        return [Sizes(width, width, height, height) for width, height in self.MODES]

    def get_interval(self, at):
        raise failure(errno.ENOTTY)


@pytest.mark.parametrize(
    ("fps", "mode", "hblank", "vblank", "exposure"),
    [
        (20, 2000, 500, 1000, 1500),
        (32, 2000, 500, 250, 1242),
        (5, 2000, 4667, 2000, 1500),
        (100, 1000, 500, 167, 659),
    ],
)
def test_blanking_gives_the_rate_and_exposure_stays_in_the_frame(
    fps, mode, hblank, vblank, exposure
):
    sensor = RawSensor()
    device = linked((sensor, 0, Node("capture"), 0, FIXED))
    assert connect(device, "camera", "capture", fps=fps).fps == pytest.approx(fps, rel=0.001)
    assert sensor.active.formats[0, 0].width == mode
    assert [x.value for x in (sensor.hblank, sensor.vblank, sensor.exposure)] == [
        hblank,
        vblank,
        exposure,
    ]


def test_only_full_access_may_set_a_mode_to_learn_its_rates():
    device = linked((RawSensor(), 0, Node("capture"), 0, FIXED))
    wish, read_only = {"source": "camera", "sink": "capture"}, READ_ONLY
    assert plan(device, Plan(**wish, fps="30fps"), permission=read_only).fps == pytest.approx(
        30, 0.01
    )
    with pytest.raises(Forbidden, match="full access"):
        plan(device, Plan(**wish, fps=100), permission=read_only)
    with pytest.raises(Rejected, match=r"2000x1000 at up to 36\.36; 1000x500 at up to 111\.1"):
        plan(device, Plan(**wish, fps=500))
    assert pad(device, "camera") == "SRGGB10_1X10/2000x1000"
