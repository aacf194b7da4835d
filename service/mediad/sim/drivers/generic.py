"""Drivers for a sub-device and a video node of which only one state is known.

Each has what that state shows, and takes any value. What matched between a sink and a
source in that state is taken to be passed through, and goes on matching when the sink changes.
"""

import errno
from collections.abc import Iterable, Iterator

from mediad.kernel.receiver import pack_timings
from mediad.model.device.state import EntityState
from mediad.model.settings.formats import Image
from mediad.sim.core.base import failure
from mediad.sim.core.images import COLORIMETRY, Format, Interval, Plane, Rect
from mediad.sim.core.receivers import DigitalReceiver
from mediad.sim.core.state import Place, Route, State
from mediad.sim.core.video import Video
from mediad.text import vocabularies as names
from mediad.uapi.buffers import V4L2_BUF_TYPE, VIDEO_MAX_PLANES
from mediad.uapi.image import V4L2_SEL_TGT
from mediad.uapi.media import MEDIA_PAD_FL
from mediad.uapi.signals import v4l2_bt_timings_cap, v4l2_dv_timings

_End = tuple[int, int]
"""A pad and a stream."""

_CROP, _COMPOSE = V4L2_SEL_TGT.CROP, V4L2_SEL_TGT.COMPOSE
_COMPOSING = (V4L2_SEL_TGT.COMPOSE_BOUNDS, _COMPOSE)
_RECTANGLES = (V4L2_SEL_TGT.CROP_BOUNDS, _CROP, *_COMPOSING)
_NO_SIGNAL = {"no_link": errno.ENOLINK, "no_lock": errno.ENOLCK, "out_of_range": errno.ERANGE}


class GenericSubdev(DigitalReceiver):
    """A sub-device that starts as `shown`, and that lists no codes, sizes or intervals."""

    def __init__(self, name: str, pads: Iterable[int], shown: EntityState) -> None:
        super().__init__(name, 0, pads)
        self._first = _state_of(shown)
        self.has_streams = bool(shown.routes)
        self._receiver = receiver = shown.receiver
        has_timings = receiver and receiver.timings
        self._timings = pack_timings(has_timings) if has_timings else v4l2_dv_timings()

    def init_state(self, state: State) -> None:
        first = self._first
        state.formats, state.routes = dict(first.formats), list(first.routes)
        state.rects, state.intervals = dict(first.rects), dict(first.intervals)

    def set_format(self, at: Place, wish: Format) -> Format:
        old, end = self.get_format(at), (at.pad, at.stream)
        self.refuse_if_busy(at)
        at.state.formats[end] = taken = wish._replace(field=wish.field or old.field, flags=0)
        if self.pads[at.pad].is_sink:
            if taken.size != old.size:
                self._reset_rects(at.state, end, taken, _RECTANGLES)
            self._pass_on(at.state, end)
        return taken

    def get_selection(self, at: Place, target: int) -> Rect:
        if (at.pad, at.stream, target) not in at.state.rects:
            raise failure(errno.EINVAL)
        return at.state.rects[at.pad, at.stream, target]

    def set_selection(self, at: Place, target: int, wish: Rect, flags: int) -> Rect:
        self.get_selection(at, target)
        if target not in (_CROP, _COMPOSE):
            raise failure(errno.EINVAL)
        self.refuse_if_busy(at)
        end = at.pad, at.stream
        at.state.rects[*end, target] = wish
        if self.pads[at.pad].is_sink:
            if target == _CROP:
                self._reset_rects(at.state, end, wish, _COMPOSING)
            self._pass_on(at.state, end)
        return wish

    def get_interval(self, at: Place) -> Interval:
        if (at.pad, at.stream) not in at.state.intervals:
            raise failure(errno.ENOTTY)
        return at.state.intervals[at.pad, at.stream]

    def set_interval(self, at: Place, wish: Interval) -> Interval:
        self.get_interval(at)
        self.refuse_if_busy(at)
        at.state.intervals[at.pad, at.stream] = wish
        return wish

    def set_routing(self, state: State, routes: list[Route]) -> None:
        """Each stream starts as it first was, or else like the first stream that there was."""
        if state.active:
            self.refuse_while_streaming(*self.pads)
        self.init_state(state)
        state.routes = routes
        if first := self._first.formats:
            usual = next(iter(first.values()))
            state.formats = {end: first.get(end, usual) for end in state.routed()}

    def get_timings(self) -> v4l2_dv_timings:
        if not self._receiver:
            raise failure(errno.ENOTTY)
        return self._timings

    def set_timings(self, wish: v4l2_dv_timings) -> None:
        self.get_timings()
        self.refuse_while_streaming(*self.pads)
        self._timings = wish
        formats = self.active.formats
        for end, image in formats.items():
            formats[end] = image._replace(width=wish.bt.width, height=wish.bt.height)

    def detect_timings(self) -> v4l2_dv_timings:
        if not (self._receiver and self._receiver.signal):
            raise failure(errno.ENOTTY)
        if not self._receiver.detected:
            raise failure(_NO_SIGNAL[self._receiver.signal])
        return pack_timings(self._receiver.detected)

    def timings_capabilities(self, pad: int) -> v4l2_bt_timings_cap:
        shown = self._receiver.pad_capabilities[pad] if self._receiver else None
        if not shown:
            raise failure(errno.ENOTTY)
        masks = {
            "standards": names.TIMINGS_STANDARDS.mask(shown.standards),
            "capabilities": names.TIMINGS_CAPABILITIES.mask(shown.capabilities),
        }
        return v4l2_bt_timings_cap(**dict(shown) | masks)

    def _reset_rects(
        self, state: State, end: _End, size: Format | Rect, targets: Iterable[int]
    ) -> None:
        """Fit rectangles to a new size. The first size brings the first rectangles back."""
        first = self._first
        origin = first.formats.get(end) if isinstance(size, Format) else first.rects[*end, _CROP]
        is_first = origin and Rect.around(origin) == Rect.around(size)
        for key in ((*end, target) for target in targets):
            if key in state.rects:
                state.rects[key] = first.rects[key] if is_first else Rect.around(size)

    def _pass_on(self, state: State, sink: _End) -> None:
        sent = _output(state, sink)
        for source in self._fed_by(state, sink):
            old = state.formats[source]
            passed = {key: getattr(sent, key) for key in self._passed_fields(sink, source)}
            state.formats[source] = new = old._replace(**passed)
            if new.size != old.size:
                self._reset_rects(state, source, new, _RECTANGLES)

    def _fed_by(self, state: State, sink: _End) -> Iterator[_End]:
        if self.has_streams:
            ends = (route.source for route in state.routes if route.active and route.sink == sink)
            yield from (end for end in ends if end in state.formats)
        elif sum(pad.is_sink for pad in self.pads) == 1 or any(
            link.enabled for link in self.pads[sink[0]].links
        ):
            yield from (end for end in state.formats if not self.pads[end[0]].is_sink)

    def _passed_fields(self, sink: _End, source: _End) -> list[str]:
        groups = (("width", "height"), ("code",), ("field",), COLORIMETRY)
        first = self._first
        is_new_route = self.has_streams and not any(
            route.active and (route.sink, route.source) == (sink, source) for route in first.routes
        )
        if is_new_route or not {sink, source} <= first.formats.keys():
            return [key for group in groups for key in group]
        sent, out = _output(first, sink), first.formats[source]
        same = (g for g in groups if all(getattr(sent, key) == getattr(out, key) for key in g))
        return [key for group in same for key in group]


class GenericVideo(Video):
    """A video node that lists no formats, and whose own is unknown unless it is `shown`."""

    def __init__(self, name: str, pads: list[int], shown: EntityState) -> None:
        is_output = any(flags & MEDIA_PAD_FL.SOURCE for flags in pads)
        queue = V4L2_BUF_TYPE.VIDEO_OUTPUT if is_output else V4L2_BUF_TYPE.VIDEO_CAPTURE
        super().__init__(name, pads, queue)
        self._layouts: dict[Format, list[Plane]] = {}
        for found in shown.video[:1]:
            image = found.format
            self.buffer_type = names.BUFFER_TYPES.number(found.type)
            if str(found.type).startswith("meta"):  # Metadata formats are not simulated.
                break
            self.format = _format_of(image, names.PIXEL_FORMATS.number(image.pixelformat))
            planes = [Plane(x.sizeimage, x.bytesperline) for x in image.planes or ()]
            first = Plane(image.sizeimage, image.bytesperline)
            self._layouts[self.format] = planes[:VIDEO_MAX_PLANES] or [first]

    def pixel_formats(self, code: int) -> list[int]:
        raise failure(errno.ENOTTY)  # An empty list would say that it can store nothing.

    def planes(self, image: Format) -> list[Plane]:
        return self._layouts.get(image) or super().planes(image)


def _format_of(image: Image, code: int) -> Format:
    numbers = {k: v.number(getattr(image, k)) for k, v in names.IMAGE_ATTRIBUTES.items()}
    return Format(image.width, image.height, code, **numbers)


def _output(state: State, sink: _End) -> Format:
    """Return a sink's format, at the size that its rectangles leave."""
    image = state.formats[sink]
    last = state.rects.get((*sink, _COMPOSE)) or state.rects.get((*sink, _CROP)) or image
    return image._replace(width=last.width, height=last.height)


def _state_of(shown: EntityState) -> State:
    state = State(
        active=True, routes=[Route(*route.ends, route.active) for route in shown.routes or ()]
    )
    for stream in shown.streams:
        end = stream.pad, stream.stream
        if image := stream.format:
            code = image.code if isinstance(image.code, int) else names.BUS_CODES.admit(image.code)
            state.formats[end] = _format_of(image, code)
        for selection in stream.selections:
            target = names.SELECTION_TARGETS.number(selection.target)
            state.rects[*end, target] = Rect(**dict(selection.rect))
        if stream.interval:
            state.intervals[end] = Interval(**dict(stream.interval))
    return state
