"""A downscaler and code converter.

An image passes three rectangles, each bounded by the size of what comes before:
sink format, sink crop, sink compose, source crop. The source format has the last one's size.
"""

import errno
from collections.abc import Sequence

from mediad.sim.core.base import clamp, failure
from mediad.sim.core.graph import SOURCE
from mediad.sim.core.images import Format, Rect, Sizes
from mediad.sim.core.state import Place, State
from mediad.sim.core.subdev import Subdev
from mediad.sim.drivers.testboard.formats import DEFAULT, KNOWN_CODES, NEEDED_SINK, fitted, pick
from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.image import V4L2_SEL_FLAG
from mediad.uapi.image import V4L2_SEL_TGT as TARGET
from mediad.uapi.media import MEDIA_ENT_F
from mediad.uapi.subdev import V4L2_MBUS_FRAMEFMT, V4L2_SUBDEV_MBUS_CODE

_MIN_SIZE = 32
_SIZES = Sizes(_MIN_SIZE, 4096, _MIN_SIZE, 4096)
_SOURCE_CODES = (CODE.UYVY8_1X16, CODE.RGB888_1X24)

_STEPS = ((0, 0, TARGET.CROP), (0, 0, TARGET.COMPOSE), (1, 0, TARGET.CROP))
_SINK_CROP, _SINK_COMPOSE, _SOURCE_CROP = range(len(_STEPS))
_BOUNDED: dict[int, int] = {
    TARGET.CROP_DEFAULT: TARGET.CROP,
    TARGET.CROP_BOUNDS: TARGET.CROP,
    TARGET.COMPOSE_DEFAULT: TARGET.COMPOSE,
    TARGET.COMPOSE_BOUNDS: TARGET.COMPOSE,
}


class Scaler(Subdev):
    """Setting one step resets those after it."""

    def __init__(self) -> None:
        super().__init__("scaler", MEDIA_ENT_F.PROC_VIDEO_SCALER, [NEEDED_SINK, SOURCE])

    def init_state(self, state: State) -> None:
        _set_sink(state, DEFAULT)

    def set_format(self, at: Place, wish: Format) -> Format:
        self.refuse_if_busy(at)
        if at.pad == 0:
            _set_sink(at.state, wish)
            return self.get_format(at)
        sink = at.state.formats[0, 0]
        set_csc = wish.flags & V4L2_MBUS_FRAMEFMT.SET_CSC
        source = sink.taking_colorimetry(wish) if set_csc else sink
        code = pick(_SOURCE_CODES, wish.code)
        ycbcr_enc = source.ycbcr_enc if code == CODE.UYVY8_1X16 else sink.ycbcr_enc
        at.state.formats[1, 0] = source._replace(code=code, ycbcr_enc=ycbcr_enc)
        _reset_from(at.state, len(_STEPS))
        return self.get_format(at)._replace(flags=set_csc)

    def codes(self, at: Place) -> Sequence[int]:
        return _SOURCE_CODES if at.pad else KNOWN_CODES

    def code_flags(self, at: Place, code: int) -> int:
        lacking = 0 if code == CODE.UYVY8_1X16 else V4L2_SUBDEV_MBUS_CODE.CSC_YCBCR_ENC
        return sum(V4L2_SUBDEV_MBUS_CODE) - lacking if at.pad else 0

    def sizes(self, at: Place, code: int) -> Sequence[Sizes]:
        if code not in self.codes(at):
            return []
        crop = at.state.rects[_STEPS[_SINK_CROP]]
        return [Sizes(_MIN_SIZE, crop.width, _MIN_SIZE, crop.height) if at.pad else _SIZES]

    def get_selection(self, at: Place, target: int) -> Rect:
        step = _step(at, _BOUNDED.get(target, target))
        return _bounds(at.state, step) if target in _BOUNDED else at.state.rects[_STEPS[step]]

    def set_selection(self, at: Place, target: int, wish: Rect, flags: int) -> Rect:
        state, step = at.state, _step(at, target)
        self.refuse_if_busy(at)
        keep = flags & V4L2_SEL_FLAG.KEEP_CONFIG
        least, bounds = Rect(0, 0, _MIN_SIZE, _MIN_SIZE), _bounds(state, step)
        most = bounds
        if keep and step == _SOURCE_CROP:  # The source format stays, and with it the size.
            least = most = Rect.around(state.rects[_STEPS[step]])
        elif keep:
            least = state.rects[_STEPS[step + 1]]
        width = _length(wish.width, least.left + least.width, most.width, flags)
        height = _length(wish.height, least.top + least.height, most.height, flags)
        left = clamp(wish.left, 0, bounds.width - width) & ~1
        top = clamp(wish.top, 0, bounds.height - height) & ~1
        taken = Rect(left, top, width, height)
        state.rects[_STEPS[step]] = Rect.around(taken) if step == _SINK_COMPOSE else taken
        if not keep:
            _reset_from(state, step + 1)
        return state.rects[_STEPS[step]]


def _step(at: Place, target: int) -> int:
    if (at.pad, 0, target) not in _STEPS:
        raise failure(errno.EINVAL)
    return _STEPS.index((at.pad, 0, target))


def _bounds(state: State, step: int) -> Rect:
    return Rect.around(state.rects[_STEPS[step - 1]] if step else state.formats[0, 0])


def _length(wish: int, least: int, most: int, flags: int) -> int:
    at_least, at_most = bool(flags & V4L2_SEL_FLAG.GE), bool(flags & V4L2_SEL_FLAG.LE)
    length = (clamp(wish, least, most) + at_least) & ~1
    if (at_least and length < wish) or (at_most and length > wish):
        raise failure(errno.ERANGE)
    return length


def _set_sink(state: State, wish: Format) -> None:
    sink = fitted(wish, KNOWN_CODES, _SIZES).taking_colorimetry(wish)
    sink = sink._replace(width=sink.width & ~1, height=sink.height & ~1, field=DEFAULT.field)
    state.formats = {(0, 0): sink, (1, 0): sink._replace(code=_SOURCE_CODES[0])}
    _reset_from(state, _SINK_CROP)


def _reset_from(state: State, first: int) -> None:
    for step in range(first, len(_STEPS)):
        state.rects[_STEPS[step]] = _bounds(state, step)
    crop = state.rects[_STEPS[_SOURCE_CROP]]
    state.formats[1, 0] = state.formats[1, 0]._replace(width=crop.width, height=crop.height)
