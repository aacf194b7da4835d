"""The base class of sub-device drivers."""

import errno
from collections.abc import Sequence
from functools import cached_property

from mediad.sim.core.base import failure
from mediad.sim.core.files import Ioctls
from mediad.sim.core.graph import Entity, Link, Pad
from mediad.sim.core.images import Format, Interval, Rect, Sizes
from mediad.sim.core.state import Place, Route, State
from mediad.sim.core.views import View, color_bars, with_counter
from mediad.uapi.image import V4L2_SEL_TGT
from mediad.uapi.media import MEDIA_INTF_T


class Subdev(Entity):
    """A sub-device. A driver overrides what it implements; the rest answers ENOTTY.

    Before any method that takes a `Place`, the core has checked that the pad and stream exist.
    """

    interface_type = MEDIA_INTF_T.V4L_SUBDEV
    node_prefix = "/dev/v4l-subdev"
    ioctls: Ioctls = {}
    """Those that it has beyond every sub-device's."""
    read_only = False
    has_streams = False

    @cached_property
    def active(self) -> State:
        """The device's own state, as opposed to an open file's TRY state."""
        return self.new_state(active=True)

    def new_state(self, *, active: bool) -> State:
        state = State(active)
        self.init_state(state)
        return state

    def init_state(self, state: State) -> None:
        """Fill in the defaults, for ACTIVE and for each file's TRY."""

    def get_format(self, at: Place) -> Format:
        try:
            return at.state.formats[at.pad, at.stream]
        except KeyError:
            raise failure(errno.EINVAL) from None

    def set_format(self, at: Place, wish: Format) -> Format:
        """Store what the hardware makes of `wish`, and return it."""
        raise failure(errno.ENOTTY)

    def codes(self, at: Place) -> Sequence[int]:
        raise failure(errno.ENOTTY)

    def code_flags(self, at: Place, code: int) -> int:
        return 0

    def sizes(self, at: Place, code: int) -> Sequence[Sizes]:
        raise failure(errno.ENOTTY)

    def get_selection(self, at: Place, target: int) -> Rect:
        raise failure(errno.ENOTTY)

    def set_selection(self, at: Place, target: int, wish: Rect, flags: int) -> Rect:
        raise failure(errno.ENOTTY)

    def get_interval(self, at: Place) -> Interval:
        raise failure(errno.ENOTTY)

    def set_interval(self, at: Place, wish: Interval) -> Interval:
        raise failure(errno.ENOTTY)

    def intervals(self, at: Place, image: Format) -> Sequence[Interval]:
        raise failure(errno.ENOTTY)

    def set_routing(self, state: State, routes: list[Route]) -> None:
        """Take a table whose pads are valid. As it stands, the table is fixed and stays."""

    def view(self, pad: int, stream: int, sequence: int) -> View:
        """Return what a frame shows on a source pad: the input, as cropped, or else colour bars."""
        inputs = [(sink.index, 0) for sink in self.pads if sink.is_sink]
        if not inputs:
            return with_counter(color_bars(), sequence)
        if self.has_streams:
            inputs = [x.sink for x in self.active.routes if x.active and x.source == (pad, stream)]
        for sink in inputs:
            if view := view_into(self.pads[sink[0]], sink[1], sequence):
                return self._cropped(view, sink, (pad, stream))
        return View()

    def _cropped(self, view: View, sink: tuple[int, int], source: tuple[int, int]) -> View:
        rects = self.active.rects
        whole: Format | Rect | None = self.active.formats.get(sink)
        for end in (sink, source):
            crop = rects.get((*end, V4L2_SEL_TGT.CROP))
            if crop and whole and min(crop.width, crop.height, whole.width, whole.height):
                view = view.cropped(crop, whole)
            whole = rects.get((*end, V4L2_SEL_TGT.COMPOSE), crop or whole)
        return view

    def implements(self, method: str) -> bool:
        """Tell whether the driver has an operation, which the kernel asks before all else."""
        return method == "get_format" or getattr(type(self), method) is not getattr(Subdev, method)

    def refuse_if_busy(self, at: Place) -> None:
        """Answer EBUSY to a change of the ACTIVE state of a pad in a running pipeline."""
        if at.state.active:
            self.refuse_while_streaming(self.pads[at.pad])

    def streams(self, state: State, pad: int) -> set[int]:
        """Return the streams that a pad carries."""
        if not self.has_streams:
            return {0}
        return {stream for index, stream in state.routed() if index == pad}

    def passes_between(self, sink: Pad, source: Pad) -> bool:
        return not self.has_streams or any(
            route.active and (route.sink_pad, route.source_pad) == (sink.index, source.index)
            for route in self.active.routes
        )

    def validate(self, link: Link) -> None:
        """Apply the kernel's default rule to each stream that the sink expects."""
        source = link.source.entity
        if not isinstance(source, Subdev):
            return source.validate(link)
        expected = self.streams(self.active, link.sink.index)
        if expected - source.streams(source.active, link.source.index):
            raise failure(errno.EINVAL)
        for stream in expected:
            sent, taken = active_format(link.source, stream), active_format(link.sink, stream)
            if not sent or not taken:  # The kernel passes over what it cannot read.
                continue
            if (sent.size, sent.code) != (taken.size, taken.code) or not sent.field_suits(taken):
                raise failure(errno.EPIPE)
        return None


def active_format(pad: Pad, stream: int = 0) -> Format | None:
    """Return the ACTIVE format on a pad, if it is a sub-device's and has one."""
    if not isinstance(pad.entity, Subdev):
        return None
    try:
        return pad.entity.get_format(Place(pad.entity.active, pad.index, stream))
    except OSError:
        return None


def view_into(sink: Pad, stream: int, sequence: int) -> View | None:
    """Return what a frame shows that comes in at a pad, if a sub-device is linked to it."""
    for link in sink.links:
        if link.enabled and isinstance(source := link.source.entity, Subdev):
            return source.view(link.source.index, stream, sequence)
    return None
