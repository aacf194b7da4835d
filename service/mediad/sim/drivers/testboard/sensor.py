"""Sensors with discrete modes. The state holds the unflipped code."""

import errno
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from mediad.sim.core.base import failure
from mediad.sim.core.controls import Heading, Integer, Integer64, Menu
from mediad.sim.core.graph import SOURCE
from mediad.sim.core.images import Format, Interval, Rect, Sizes
from mediad.sim.core.state import Place, State
from mediad.sim.core.subdev import Subdev
from mediad.sim.core.views import GAMMA, View, color_bars, noise
from mediad.sim.drivers.common import USER_CLASS, add_flips
from mediad.sim.drivers.testboard.formats import BAYER_CODES
from mediad.sim.drivers.testboard.scenery import landscape
from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.controls import V4L2_CTRL_FLAG as FLAG
from mediad.uapi.image import V4L2_COLORSPACE, V4L2_SEL_TGT
from mediad.uapi.media import MEDIA_ENT_F

_SOURCE_CLASS, _PROCESSING_CLASS = 0x009E0000, 0x009F0000
_LINK_FREQUENCIES = {0: 456_000_000, 1: 228_000_000}
_BORDER = 8
_PATTERNS = {0: "Disabled", 1: "Color Bars", 3: "Noise"}


class Mode(NamedTuple):
    width: int
    height: int
    crop: Rect
    rates: tuple[int, ...]
    link_frequency: int

    @property
    def pixel_rate(self) -> int:
        return _LINK_FREQUENCIES[self.link_frequency] * 2 // 5

    @property
    def blanking(self) -> tuple[int, int]:
        return self.height // 20, self.height * 4


class Model(NamedTuple):
    codes: tuple[int, ...]
    modes: tuple[Mode, ...]
    """The first shows the whole array."""
    default_mode: int


MODEL_A = Model(
    (CODE.SRGGB10_1X10, CODE.SRGGB8_1X8),
    (
        Mode(1920, 1080, Rect(8, 8, 1920, 1080), (30, 15), 0),
        Mode(1280, 720, Rect(328, 188, 1280, 720), (60, 30, 15), 0),
        Mode(640, 480, Rect(328, 68, 1280, 960), (90, 60, 30), 1),
    ),
    default_mode=0,
)
MODEL_B = Model(
    (CODE.UYVY8_1X16, CODE.SBGGR8_1X8),
    (
        Mode(1280, 960, Rect(8, 8, 1280, 960), (15, 10), 0),
        Mode(640, 480, Rect(8, 8, 1280, 960), (30, 15), 1),
        Mode(320, 240, Rect(328, 248, 640, 480), (60, 30), 1),
    ),
    default_mode=1,
)


class Sensor(Subdev):
    """A sensor whose Bayer order follows its flips, and whose controls follow its mode."""

    def __init__(self, name: str, model: Model) -> None:
        super().__init__(name, MEDIA_ENT_F.CAM_SENSOR, [SOURCE])
        self._model = model
        mode = model.modes[model.default_mode]
        self._flips = add_flips(self, FLAG.MODIFY_LAYOUT)
        self._exposure = Integer(self, USER_CLASS | 0x911, "Exposure", 1, mode.height, 200)

        base = _SOURCE_CLASS
        Heading(self, base | 1, "Image Source Controls")
        self._blanking = Integer(self, base | 0x901, "Vertical Blanking", *mode.blanking, 100)
        self._gain = Integer(self, base | 0x903, "Analogue Gain", 16, 256, 16, step=2)

        base, fastest = _PROCESSING_CLASS, model.modes[0].pixel_rate
        Heading(self, base | 1, "Image Processing Controls")
        self._link_frequency = Menu(
            self,
            base | 0x901,
            "Link Frequency",
            _LINK_FREQUENCIES,
            mode.link_frequency,
            FLAG.READ_ONLY,
        )
        self._pixel_rate = Integer64(
            self, base | 0x902, "Pixel Rate", 1, fastest, mode.pixel_rate, flags=FLAG.READ_ONLY
        )
        self._pattern = Menu(self, base | 0x903, "Test Pattern", _PATTERNS)

    def init_state(self, state: State) -> None:
        _store(state, self._model.modes[self._model.default_mode], self._model.codes[0])

    def pipeline_changed(self) -> None:
        for flip in self._flips:
            flip.grab(self.pads[0].pipeline is not None)

    def get_format(self, at: Place) -> Format:
        stored = super().get_format(at)
        code = self._flipped(stored.code)
        return stored if code == stored.code else stored._replace(code=code)

    def set_format(self, at: Place, wish: Format) -> Format:
        self.refuse_if_busy(at)
        mode, codes = self._nearest_mode(wish), self._model.codes
        alike = (code for code in codes if wish.code in (_reordered(code, n) for n in range(4)))
        _store(at.state, mode, next(alike, codes[0]))
        if at.state.active:
            self._exposure.set_range(1, mode.height)
            self._blanking.set_range(*mode.blanking)
            self._link_frequency.set(mode.link_frequency)
            self._pixel_rate.set(mode.pixel_rate)
        return self.get_format(at)

    def codes(self, at: Place) -> Sequence[int]:
        return [self._flipped(code) for code in self._model.codes]

    def sizes(self, at: Place, code: int) -> Sequence[Sizes]:
        modes = self._model.modes if code in self.codes(at) else ()
        return [Sizes(mode.width, mode.width, mode.height, mode.height) for mode in modes]

    def intervals(self, at: Place, image: Format) -> Sequence[Interval]:
        if Sizes.only(image) not in self.sizes(at, image.code):
            return []
        return [Interval(1, rate) for rate in self._nearest_mode(image).rates]

    def get_interval(self, at: Place) -> Interval:
        return at.state.intervals[0, 0]

    def set_interval(self, at: Place, wish: Interval) -> Interval:
        self.refuse_if_busy(at)
        offered = self.intervals(at, self.get_format(at))
        seconds = Fraction(*(wish if all(wish) else offered[0]))
        at.state.intervals[0, 0] = min(offered, key=lambda one: abs(Fraction(*one) - seconds))
        return self.get_interval(at)

    def get_selection(self, at: Place, target: int) -> Rect:
        array = self._model.modes[0].crop
        match target:
            case V4L2_SEL_TGT.CROP:
                return self._nearest_mode(self.get_format(at)).crop
            case V4L2_SEL_TGT.CROP_DEFAULT | V4L2_SEL_TGT.CROP_BOUNDS:
                return array
            case V4L2_SEL_TGT.NATIVE_SIZE:
                return Rect(0, 0, array.width + 2 * _BORDER, array.height + 2 * _BORDER)
        raise failure(errno.EINVAL)

    def view(self, pad: int, stream: int, sequence: int) -> View:
        match _PATTERNS[self._pattern.value]:
            case "Color Bars":
                view = color_bars()
            case "Noise":
                view = noise(sequence)
            case _:
                view = self._exposed(sequence)
        period = float(Fraction(*self.active.intervals[0, 0]))
        return view.flipped(*(flip.value for flip in self._flips))._replace(period=period)

    def _exposed(self, sequence: int) -> View:
        """The scene is well lit at the controls' defaults."""
        array, crop = self._model.modes[0].crop, self._nearest_mode(self.active.formats[0, 0]).crop
        crop = crop._replace(left=crop.left - _BORDER, top=crop.top - _BORDER)
        light = math.prod(x.value / x.default for x in (self._exposure, self._gain))
        view = landscape(array.width / array.height, sequence).cropped(crop, array)
        return view.recolored(lambda level: level * light ** (1 / GAMMA))

    def _flipped(self, code: int) -> int:
        horizontal, vertical = self._flips
        return _reordered(code, horizontal.value | vertical.value << 1)

    def _nearest_mode(self, wish: Format) -> Mode:
        return min(
            reversed(self._model.modes),
            key=lambda mode: abs(mode.width - wish.width) + abs(mode.height - wish.height),
        )


def _reordered(code: int, flips: int) -> int:
    return BAYER_CODES[BAYER_CODES.index(code) ^ flips] if code in BAYER_CODES else code


def _store(state: State, mode: Mode, code: int) -> None:
    colorspace = V4L2_COLORSPACE.RAW if code in BAYER_CODES else V4L2_COLORSPACE.SRGB
    state.formats[0, 0] = Format(mode.width, mode.height, code, colorspace=colorspace)
    state.intervals[0, 0] = Interval(1, mode.rates[0])
