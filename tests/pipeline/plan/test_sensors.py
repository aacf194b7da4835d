"""Sensors that depart from the usual, each modelled on the source of the driver that it names."""

import errno

import pytest

from mediad.model.pipeline.diagnosis import Plan
from mediad.pipeline.plan.connect import plan
from mediad.sim.core.base import failure
from mediad.sim.core.graph import FIXED
from mediad.sim.core.images import Format, Interval, Rect, Sizes
from mediad.sim.drivers.common import add_flips
from mediad.sim.drivers.testboard.formats import BAYER_CODES
from mediad.uapi.controls import V4L2_CTRL_FLAG
from mediad.uapi.image import V4L2_SEL_TGT
from tests.pipeline.boards import connect, linked
from tests.pipeline.lookalikes import RAW, Camera
from tests.pipeline.plan.test_picture import RawSensor, kinds, size
from tests.pipeline.plan.test_survey import PAIR, BayerNode, behind

CROP = 0, 0, V4L2_SEL_TGT.CROP
HFLIP, VFLIP = 0x980914, 0x980915


def nearest(sizes, wish):
    return min(sizes, key=lambda x: abs(x[0] - wish.width) + abs(x[1] - wish.height))


class Plain(Camera):
    def init_state(self, state):
        state.formats = {(0, 0): self._mode}

    def get_format(self, at):
        return at.state.formats[0, 0]

    def get_interval(self, at):
        raise failure(errno.ENOTTY)

    def codes(self, at):
        return [RAW]


class Echo(Plain):
    """Like the IMX274 it takes any Bayer order, and its flips change none."""

    def __init__(self):
        super().__init__("camera", 1296, 972, RAW)
        self.flips = add_flips(self, 0)

    def set_format(self, at, wish):
        code = wish.code if wish.code in BAYER_CODES else RAW
        at.state.formats[0, 0] = Format(1296, 972, code)
        return self.get_format(at)


def test_an_echo_is_no_new_bayer_order():
    device = behind(Echo())
    assert connect(device, **PAIR, rotate=180).output.pixelformat == "SRGGB10"
    assert kinds(device) == []


def test_the_imx283s_only_flip_is_a_mirrored_half_turn():
    sensor = Echo()
    del sensor.controls[HFLIP]
    sensor.controls[VFLIP].info.flags |= V4L2_CTRL_FLAG.MODIFY_LAYOUT
    device = behind(sensor)
    for wish, flip in (({"rotate": 180, "mirror": True}, 1), ({"rotate": 0}, 0)):
        assert connect(device, **PAIR, **wish).output.pixelformat == "SRGGB10"
        assert sensor.controls[VFLIP].value == flip


class Cropping(Plain):
    """It divides its crop by one of its `BINNINGS`."""

    def __init__(self):
        super().__init__("camera", *self.DEFAULT[2:], RAW)

    def crop(self, state):
        return state.rects.get(CROP, self.DEFAULT)

    def set_format(self, at, wish):
        crop = self.crop(at.state)
        sizes = [(crop.width // n, crop.height // n) for n in self.BINNINGS]
        at.state.formats[0, 0] = image = Format(*nearest(sizes, wish), RAW)
        return image

    def get_selection(self, at, target):
        if target not in (V4L2_SEL_TGT.CROP, V4L2_SEL_TGT.CROP_BOUNDS):
            raise failure(errno.EINVAL)
        return self.crop(at.state) if target == V4L2_SEL_TGT.CROP else self.BOUNDS

    def set_selection(self, at, target, rect, flags):
        if target != V4L2_SEL_TGT.CROP:
            raise failure(errno.EINVAL)
        if self.crop(at.state)[2:] != rect[2:]:
            at.state.formats[0, 0] = Format(rect.width, rect.height, RAW)
        at.state.rects[CROP] = rect
        return rect

    def sizes(self, at, code):
        raise failure(errno.ENOTTY)


class Imx274(Cropping):
    """It answers G_FMT from ACTIVE state, and its TRY crop starts empty."""

    BOUNDS = DEFAULT = Rect(0, 0, 3840, 2160)
    BINNINGS = 1, 2, 3

    def crop(self, state):
        return state.rects.get(CROP, self.DEFAULT if state.active else Rect(0, 0, 0, 0))

    def get_format(self, at):
        return self.active.formats[0, 0]


def test_a_crop_is_found_settable_by_the_setters_answers():
    device = behind(sensor := Imx274())
    sensor.active.rects[CROP] = Rect(0, 0, 1920, 1080)
    sensor.active.formats[0, 0] = Format(1920, 1080, RAW)
    for width, height in ((1920, 1080), (1280, 720)):
        planned = connect(device, **PAIR, output=size(width, height))
        assert str(planned.view) == "(0,0)/3840x2160"
        assert sensor.active.rects[CROP] == sensor.BOUNDS


class Mt9p031(Cropping):
    """Its bounds include dark pixels, which its default crop leaves out."""

    BOUNDS, DEFAULT, BINNINGS = Rect(0, 0, 2752, 2004), Rect(16, 54, 2592, 1944), (1, 2, 3, 4)


@pytest.mark.parametrize("output", [{}, size(648, 486)])
def test_the_default_crop_is_a_mode(output):
    planned = plan(behind(Mt9p031()), Plan(**PAIR, output=output))
    assert str(planned.view) == "(16,54)/2592x1944"


class Mt9v032(Cropping):
    """It has a crop and no bounds."""

    DEFAULT, BINNINGS = Rect(1, 5, 752, 480), (1, 2, 4)

    def get_selection(self, at, target):
        if target != V4L2_SEL_TGT.CROP:
            raise failure(errno.EINVAL)
        return self.crop(at.state)

    def sizes(self, at, code):
        return [Sizes(752 // n, 752 // n, 480 // n, 480 // n) for n in self.BINNINGS]


def test_a_crop_that_was_left_behind_is_undone_without_bounds_too():
    device = behind(sensor := Mt9v032())
    sensor.active.rects[CROP] = Rect(101, 105, 376, 240)
    sensor.active.formats[0, 0] = Format(376, 240, RAW)
    planned = connect(device, **PAIR, output=size(376, 240))
    assert (str(planned.view), sensor.active.rects[CROP]) == ("(0,0)/752x480", sensor.DEFAULT)


class Unlisted(Plain):
    """Like the IMX274 and the Alvium, it takes any interval up to a limit and lists none."""

    def __init__(self, fastest):
        super().__init__("camera", 1296, 972, RAW)
        self._fastest, self._interval = fastest, Interval(1, fastest)

    def get_interval(self, at):
        return Camera.get_interval(self, at)

    def set_interval(self, at, wish):
        fps = min(wish.denominator // wish.numerator, self._fastest)
        return super().set_interval(at, Interval(1, fps))


@pytest.mark.parametrize(("fastest", "usual"), [(60, 30), (20, 20)])
def test_an_interval_that_was_left_behind_is_undone_where_none_is_listed(fastest, usual):
    device = behind(sensor := Unlisted(fastest))
    assert connect(device, **PAIR, fps=5).fps == 5
    assert connect(device, **PAIR).fps == usual
    assert sensor._interval == Interval(1, usual)


class Alvium(Unlisted):
    """It takes any size, and its crop then has the size of the format before."""

    def sizes(self, at, code):
        return [Sizes(8, 2592, 8, 1944)]

    def set_format(self, at, wish):
        at.state.rects[CROP] = Rect.around(self.get_format(at))
        at.state.formats[0, 0] = Format(min(wish.width, 2592), min(wish.height, 1944), RAW)
        return self.get_format(at)

    def get_selection(self, at, target):
        if target == V4L2_SEL_TGT.CROP:
            return at.state.rects.get(CROP, Rect(0, 0, 1296, 972))
        if target == V4L2_SEL_TGT.CROP_BOUNDS:
            return Rect(0, 0, 2592, 1944)
        raise failure(errno.EINVAL)

    def set_selection(self, at, target, rect, flags):
        return self.get_selection(at, target)


def test_the_alviums_late_crop_does_not_stop_a_plan():
    sensor = Alvium(60)
    sensor.name = "alvium-csi2 1-003c"
    device = linked((sensor, 0, BayerNode("capture"), 0, FIXED))
    for width, height in ((1280, 960), (640, 480), (800, 600)):
        planned = connect(device, source="alvium*", sink="capture", output=size(width, height))
        assert (planned.view.width, planned.fps) == (width, 30)
        assert sensor.active.formats[0, 0].size == (width, height)


class Imx214(RawSensor):
    """Its crop has the mode's size, and no corner."""

    MODES = (4096, 2304), (1920, 1080)

    def get_selection(self, at, target):
        if target == V4L2_SEL_TGT.CROP:
            return Rect(0, 0, *self.get_format(at).size)
        if target == V4L2_SEL_TGT.CROP_BOUNDS:
            return Rect(8, 8, 4208, 3120)
        raise failure(errno.EINVAL)


def test_a_crop_with_no_corner_is_in_the_middle():
    planned = plan(behind(Imx214()), Plan(**PAIR, output=size(1920, 1080)))
    assert str(planned.view) == "(1144,1020)/1920x1080"


class Ov8865(RawSensor):
    """A try moves its controls' limits, and a binned mode's crop has the binned size."""

    MODES = (3264, 2448), (1632, 1224)

    def set_format(self, at, wish):
        image = super().set_format(at, wish)
        self.exposure.set_range(2, image.height)
        return image

    def get_selection(self, at, target):
        width, height = self.get_format(at).size
        if target == V4L2_SEL_TGT.CROP:
            return Rect((3296 - width) // 2, (2528 - height) // 2, width, height)
        if target == V4L2_SEL_TGT.CROP_BOUNDS:
            return Rect(16, 40, 3264, 2448)
        raise failure(errno.EINVAL)


def test_the_ov8865_keeps_its_exposure_and_shows_all_when_it_bins():
    sensor = Ov8865()
    sensor.name = "ov8865 1-0036"
    sensor.exposure.set_range(2, 2448)
    sensor.exposure.value = 2000
    device = linked((sensor, 0, BayerNode("capture"), 0, FIXED))
    planned = plan(device, Plan(source="ov8865 *", sink="capture", output=size(1632, 1224)))
    assert (str(planned.view), sensor.exposure.value) == ("(0,0)/3264x2448", 2000)


class Ov5693(Mt9p031):
    """Only S_FMT sets its binning."""

    binning = 1

    def set_format(self, at, wish):
        image = super().set_format(at, wish)
        if at.state.active:
            self.binning = self.crop(at.state).width // image.width
        return image


def test_a_sensors_format_is_set_again_after_its_crop():
    device = behind(sensor := Ov5693())
    connect(device, **PAIR, output=size(1296, 972))
    assert sensor.binning == 2
    connect(device, **PAIR, region="100,100/640x480")
    assert sensor.binning == 1


def test_of_two_small_views_the_wider_wins():
    sensor = Mt9p031()
    sensor.BINNINGS = 1, 2
    assert plan(behind(sensor), Plan(**PAIR, output=size(160, 120))).view.width == 320
