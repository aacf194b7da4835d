"""vimc's sensor, debayer and scaler."""

import errno
from collections.abc import Sequence

from mediad.sim.core.base import clamp, failure
from mediad.sim.core.controls import Heading, Integer, Menu
from mediad.sim.core.graph import SINK, SOURCE
from mediad.sim.core.images import Format, Rect, Sizes
from mediad.sim.core.state import Place, State
from mediad.sim.core.subdev import Subdev
from mediad.sim.core.views import View, with_counter
from mediad.sim.drivers.common import USER_CLASS, add_flips
from mediad.sim.drivers.vimc import formats
from mediad.sim.drivers.vimc.formats import DEFAULT, SIZES, fitted
from mediad.sim.drivers.vimc.patterns import PATTERNS
from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.controls import V4L2_CTRL_FLAG
from mediad.uapi.image import V4L2_FIELD, V4L2_SEL_TGT
from mediad.uapi.media import MEDIA_ENT_F

_VIMC_CLASS = 0x00F00000
_OVERLAYS = ("All", "Counters Only", "None")
_CROP = (0, 0, V4L2_SEL_TGT.CROP)


class Stage(Subdev):
    """A sub-device of vimc. It is busy only while frames pass through it."""

    running = False

    def refuse_if_busy(self, at: Place) -> None:
        if at.state.active and self.running:
            raise failure(errno.EBUSY)

    def takes(self, at: Place, code: int) -> bool:
        return code in self.codes(at) or code == 0

    def sizes(self, at: Place, code: int) -> Sequence[Sizes]:
        return [SIZES] if self.takes(at, code) else []


class Sensor(Stage):
    """Makes test patterns of any size and code."""

    def __init__(self, name: str) -> None:
        super().__init__(name, MEDIA_ENT_F.CAM_SENSOR, [SOURCE])
        self._flips = add_flips(self)
        slider = V4L2_CTRL_FLAG.SLIDER
        for offset, label in enumerate(("Brightness", "Contrast", "Saturation")):
            Integer(self, USER_CLASS | 0x900 + offset, label, 0, 255, 128, flags=slider)
        Integer(self, USER_CLASS | 0x903, "Hue", -128, 127, flags=slider)
        Heading(self, _VIMC_CLASS | 1, "VIMC Controls")
        patterns = dict(enumerate(PATTERNS))
        self._pattern = Menu(self, _VIMC_CLASS | 0xF000, "Test Pattern", patterns)
        self._overlay = Menu(
            self, _VIMC_CLASS | 0xF002, "Show Information", dict(enumerate(_OVERLAYS))
        )

    def init_state(self, state: State) -> None:
        state.formats[0, 0] = DEFAULT

    def codes(self, at: Place) -> Sequence[int]:
        return formats.ALL_CODES

    def view(self, pad: int, stream: int, sequence: int) -> View:
        brightness, contrast = (self.controls[USER_CLASS | id_].value for id_ in (0x900, 0x901))
        view = list(PATTERNS.values())[self._pattern.value](sequence)
        view = view.recolored(lambda level: level * contrast / 128 + (brightness - 128) / 219)
        view = view.flipped(*(flip.value for flip in self._flips))
        return view if _OVERLAYS[self._overlay.value] == "None" else with_counter(view, sequence)

    def set_format(self, at: Place, wish: Format) -> Format:
        self.refuse_if_busy(at)
        if not self.takes(at, wish.code):
            wish = wish._replace(code=DEFAULT.code)
        if wish.field == V4L2_FIELD.ALTERNATE:
            wish = wish._replace(field=DEFAULT.field)
        at.state.formats[0, 0] = fitted(wish)
        return self.get_format(at)


class Debayer(Stage):
    """Turns Bayer into RGB. Its source lists ten codes, and only ever has one."""

    def __init__(self, name: str) -> None:
        super().__init__(name, MEDIA_ENT_F.PROC_VIDEO_PIXEL_ENC_CONV, [SINK, SOURCE])
        Heading(self, _VIMC_CLASS | 1, "VIMC Controls")
        Integer(self, _VIMC_CLASS | 0xF001, "Debayer Mean Window Size", 1, 25, 3, step=2)

    def init_state(self, state: State) -> None:
        self._store(state, DEFAULT._replace(code=CODE.SRGGB8_1X8))

    def codes(self, at: Place) -> Sequence[int]:
        if at.pad == 0:
            return formats.PLAIN_BAYER_CODES
        return [CODE.GBR888_1X24, *formats.BGR_CODES, *formats.RGB_CODES]

    def takes(self, at: Place, code: int) -> bool:
        return code in self.codes(at)

    def set_format(self, at: Place, wish: Format) -> Format:
        self.refuse_if_busy(at)
        if at.pad == 0:
            code = wish.code if self.takes(at, wish.code) else CODE.SRGGB8_1X8
            self._store(at.state, fitted(wish)._replace(code=code))
        return self.get_format(at)

    def _store(self, state: State, sink: Format) -> None:
        state.formats = {(0, 0): sink, (1, 0): sink._replace(code=DEFAULT.code)}


class Scaler(Stage):
    """Scales a crop of its sink to the size of its source."""

    def __init__(self, name: str) -> None:
        super().__init__(name, MEDIA_ENT_F.PROC_VIDEO_SCALER, [SINK, SOURCE])

    def init_state(self, state: State) -> None:
        self._store(state, DEFAULT)

    def codes(self, at: Place) -> Sequence[int]:
        return formats.COLOR_CODES

    def set_format(self, at: Place, wish: Format) -> Format:
        self.refuse_if_busy(at)
        wish = fitted(wish)
        resized = self.get_format(at)._replace(width=wish.width, height=wish.height)
        if at.pad == 0:
            code = wish.code if self.takes(at, wish.code) else DEFAULT.code
            self._store(at.state, resized.with_colorimetry(wish)._replace(code=code))
        else:
            at.state.formats[1, 0] = resized
        return self.get_format(at)

    def get_selection(self, at: Place, target: int) -> Rect:
        if at.pad != 0 or target not in (V4L2_SEL_TGT.CROP, V4L2_SEL_TGT.CROP_BOUNDS):
            raise failure(errno.EINVAL)
        if target == V4L2_SEL_TGT.CROP:
            return at.state.rects[_CROP]
        return Rect.around(self.get_format(at))

    def set_selection(self, at: Place, target: int, wish: Rect, flags: int) -> Rect:
        if (at.pad, at.stream, target) != _CROP:
            raise failure(errno.EINVAL)
        self.refuse_if_busy(at)
        sink = self.get_format(at)
        width = clamp(wish.width, SIZES.min_width, sink.width)
        height = clamp(wish.height, SIZES.min_height, sink.height)
        left, top = (
            clamp(wish.left, 0, sink.width - width),
            clamp(wish.top, 0, sink.height - height),
        )
        at.state.rects[_CROP] = Rect(left, top, width, height)
        return at.state.rects[_CROP]

    def _store(self, state: State, sink: Format) -> None:
        state.formats = {(0, 0): sink, (1, 0): sink}
        state.rects[_CROP] = Rect.around(sink)
