"""What the survey asks and remembers, on sensors that are modelled on the drivers named."""

import errno

import pytest

from mediad.kernel.controls import Controls
from mediad.model.errors import Forbidden, Rejected
from mediad.model.pipeline.diagnosis import Plan
from mediad.model.settings.config import Config
from mediad.pipeline.apply.configs import apply
from mediad.pipeline.apply.permission import DRY_RUN, READ_ONLY
from mediad.pipeline.apply.snapshot import snapshot
from mediad.pipeline.plan.connect import plan
from mediad.pipeline.plan.fixes import check
from mediad.sim.core.base import failure
from mediad.sim.core.controls import Integer
from mediad.sim.core.graph import FIXED
from mediad.sim.core.images import Format, Rect
from mediad.sim.drivers.common import add_flips
from mediad.sim.drivers.testboard.formats import BAYER_CODES
from mediad.uapi.controls import V4L2_CTRL_FLAG
from mediad.uapi.image import V4L2_SEL_TGT
from mediad.uapi.media import MEDIA_ENT_F
from mediad.uapi.pixel_formats import V4L2_PIX_FMT as PIXEL
from tests.pipeline.boards import connect, linked
from tests.pipeline.lookalikes import RAW, Camera, Node, RkispResizer
from tests.pipeline.plan.test_picture import OnlyScales, RawSensor, kinds, pad, size, stored

PAIR = {"source": "camera", "sink": "capture"}
ORDERS = (PIXEL.SRGGB10, PIXEL.SGRBG10, PIXEL.SGBRG10, PIXEL.SBGGR10)


class BayerNode(Node):
    def pixel_formats(self, code):
        first = BAYER_CODES.index(RAW)
        return [ORDERS[BAYER_CODES.index(code) ^ first]] if code in BAYER_CODES else list(ORDERS)

    def validate(self, link):
        image = link.source.entity.active.formats[link.source.index, 0]
        if (image.size, self.pixel_formats(image.code)) != (self.format.size, [self.format.code]):
            raise failure(errno.EPIPE)


class Imx219(RawSensor):
    """Its pad shows the Bayer order of the flips that it had when it was last set."""

    def __init__(self, flags=V4L2_CTRL_FLAG.MODIFY_LAYOUT, reorders=True):
        super().__init__()
        self.flips, self._reorders = add_flips(self, flags), reorders

    def codes(self, at):
        flips = (self.flips[0].value | self.flips[1].value << 1) * self._reorders
        return [BAYER_CODES[BAYER_CODES.index(RAW) ^ flips]]

    def set_format(self, at, wish):
        at.state.formats[0, 0] = super().set_format(at, wish)._replace(code=self.codes(at)[0])
        return self.get_format(at)


def behind(sensor, *stages):
    parts = [sensor, *stages, BayerNode("capture")]
    pads = [0, *[1] * len(stages)]
    return linked(*((a, n, b, 0, FIXED) for a, n, b in zip(parts, pads, parts[1:], strict=False)))


def flipped_after_connecting():
    device = behind(Imx219())
    connect(device, **PAIR)
    apply(device, Config(controls=[{"entity": "camera", "controls": {"horizontal_flip": 1}}]))
    return device


def test_a_node_follows_a_flip_that_the_pad_does_not_show_yet():
    device = flipped_after_connecting()
    connect(device, **PAIR, output=size(2000, 1000))
    assert stored(device, "capture") == "SGRBG10/2000x1000"


def test_the_check_sees_such_a_flip_and_mends_it():
    device = flipped_after_connecting()
    assert kinds(device) == [("stale_bayer_order", "warning")]
    apply(device, check(device).fix, strict=True)
    assert (stored(device, "capture"), kinds(device)) == ("SGRBG10/2000x1000", [])


def test_a_plan_for_a_rate_leaves_such_a_pad_as_it_was():
    device = flipped_after_connecting()
    before = snapshot(device)
    assert plan(device, Plan(**PAIR, fps=100)).fps == pytest.approx(100, rel=0.01)
    assert snapshot(device) == before


@pytest.mark.parametrize(("reorders", "order"), [(True, "SBGGR10"), (False, "SRGGB10")])
def test_a_sensor_whose_flips_have_no_flag_is_asked_for_its_order(reorders, order):
    device = behind(sensor := Imx219(0, reorders))
    plan(device, Plan(**PAIR, rotate=180))
    assert [x.value for x in sensor.flips] == [0, 0]
    assert connect(device, **PAIR, rotate=180).output.pixelformat == order


class Ov5647(RawSensor):
    """Its crop in TRY state is the whole array, whatever the mode."""

    MODES = ((1920, 1080), (1296, 972))

    def get_selection(self, at, target):
        if target not in (V4L2_SEL_TGT.CROP, V4L2_SEL_TGT.CROP_BOUNDS):
            raise failure(errno.EINVAL)
        is_narrow = at.state.active and self.get_format(at).width == 1920
        is_crop = target == V4L2_SEL_TGT.CROP
        return Rect(364, 450, 1920, 1080) if is_crop and is_narrow else Rect(16, 16, 2592, 1944)


@pytest.mark.parametrize("permission", [{}, {"permission": READ_ONLY}], ids=["measured", "guessed"])
def test_a_stale_crop_does_not_pass_for_a_wide_view(permission):
    device = behind(Ov5647(), RkispResizer("resizer"))
    planned = plan(device, Plan(**PAIR, output=size(1280, 720)), **permission)
    assert planned.config.formats[0].format.width == 1296
    assert planned.view.width >= 2560
    assert bool(planned.untried) == bool(permission)


def test_a_dry_run_sets_no_mode_and_says_that_the_rate_is_untried():
    device = behind(RawSensor())
    planned = plan(device, Plan(**PAIR, fps=60), permission=DRY_RUN)
    assert (planned.output.width, planned.fps) == (1000, None)
    assert "a dry run sets nothing" in planned.untried[0]
    assert device.system.boards[0].knobs.read("sets") == 0

    plan(device, Plan(**PAIR))  # Once it has been measured, a dry run knows too.
    planned = plan(device, Plan(**PAIR, fps=60), permission=DRY_RUN)
    assert (planned.fps, planned.untried) == (pytest.approx(60, rel=0.01), [])


def test_a_surveyed_sensor_is_not_set_again_until_a_control_changes_its_modes():
    sensor = RawSensor()
    Integer(sensor, 0x9A0915, "Wide Dynamic Range", 0, 1, 0, flags=V4L2_CTRL_FLAG.MODIFY_LAYOUT)
    device = behind(sensor)
    knobs = device.system.boards[0].knobs
    plan(device, Plan(**PAIR))
    knobs.reset_counters()
    assert plan(device, Plan(**PAIR, fps=100)).output.width == 1000
    with pytest.raises(Rejected):
        plan(device, Plan(**PAIR, fps=500))
    assert knobs.read("sets") == 0

    sensor.MODES = (2000, 1000), (800, 400)
    Controls(device.node(device.graph.entity("camera"))).set({"wide_dynamic_range": 1})
    assert plan(device, Plan(**PAIR, fps=100)).output.width == 800


def test_a_stale_survey_costs_a_retry_and_gives_no_wrong_plan():
    device = behind(sensor := RawSensor())
    plan(device, Plan(**PAIR))
    sensor.MODES = (2000, 1000), (800, 400)
    assert connect(device, **PAIR, fps=100).output.width == 800


class Tegra(RawSensor):
    """Any try selects its real mode."""

    tries = 0

    def set_format(self, at, wish):
        self.tries += not at.state.active
        self.active.formats[0, 0] = super().set_format(at, wish)
        return self.get_format(at)


def test_real_tries_are_put_back_and_then_made_only_with_permission():
    device = behind(sensor := Tegra())
    wish = Plan(**PAIR, output=size(1000, 500))
    plan(device, wish, permission=READ_ONLY)
    assert pad(device, "camera") == "SRGGB10_1X10/2000x1000"

    sensor.tries = 0
    assert "full access" in plan(device, wish, permission=READ_ONLY).untried[0]
    assert sensor.tries == 0
    assert plan(device, wish).untried == []
    assert (sensor.tries > 0, pad(device, "camera")) == (True, "SRGGB10_1X10/2000x1000")


def test_a_rate_that_cannot_be_found_is_refused_unless_it_is_a_dry_run():
    with pytest.raises(Forbidden, match="full access"):
        plan(behind(RawSensor()), Plan(**PAIR, fps=60), permission=READ_ONLY)


@pytest.mark.parametrize(("degrees", "output"), [(90, {}), (270, size(360, 640))])
def test_an_entity_with_a_rotate_control_turns_the_picture(degrees, output):
    """As the i.MX6's image converter does."""
    turner = OnlyScales("turner", function=MEDIA_ENT_F.PROC_VIDEO_SCALER)
    control = Integer(turner, 0x980922, "Rotate", 0, 270, 0, step=90)
    camera = Camera("camera", 1280, 720)
    device = linked((camera, 0, turner, 0, FIXED), (turner, 1, Node("capture"), 0, FIXED))
    planned = connect(device, **PAIR, rotate=degrees, output=output, strict=True)
    assert (control.value, kinds(device)) == (degrees, [])
    assert stored(device, "capture") == ("UYVY/360x640" if output else "UYVY/720x1280")
    assert str(planned.view) == "(0,0)/1280x720"


class Mirroring(RawSensor):
    """As in many older drivers, its TRY state starts in the mode that it is in."""

    def init_state(self, state):
        state.formats = dict(self.active.formats) if not state.active else {(0, 0): self._mode}


def test_a_default_that_follows_the_present_mode_is_not_trusted():
    for first in (Format(2000, 1000, RAW), Format(1000, 500, RAW)):
        device = behind(sensor := Mirroring())
        sensor.active.formats[0, 0] = first
        assert plan(device, Plan(**PAIR)).output.width == 2000
