"""An open sub-device node: the checks that the core makes before it calls the driver."""

import ctypes
import errno
import select
from functools import cached_property
from typing import Any

from mediad.sim.core.base import KERNEL_VERSION, failure, nth
from mediad.sim.core.board import Board
from mediad.sim.core.control_ioctls import CONTROL_IOCTLS
from mediad.sim.core.files import EVENT_IOCTLS, EntityFile, Ioctls
from mediad.sim.core.images import Format, Interval, Rect
from mediad.sim.core.state import Place, Route, State
from mediad.sim.core.subdev import Subdev
from mediad.uapi import subdev as uapi
from mediad.uapi.common import v4l2_fract, v4l2_rect
from mediad.uapi.image import V4L2_SEL_TGT
from mediad.uapi.subdev import V4L2_SUBDEV_CAP, V4L2_SUBDEV_CLIENT_CAP, VIDIOC_SUBDEV
from mediad.uapi.videodev import VIDIOC

_TRY, _ACTIVE = uapi.V4L2_SUBDEV_FORMAT.TRY, uapi.V4L2_SUBDEV_FORMAT.ACTIVE
_STREAMS, _INTERVAL_USES_WHICH = V4L2_SUBDEV_CLIENT_CAP
_MAX_STREAM = 63

_SET_WITH_WHICH = {
    VIDIOC_SUBDEV.S_FMT,
    VIDIOC_SUBDEV.S_CROP,
    VIDIOC_SUBDEV.S_SELECTION,
    VIDIOC_SUBDEV.S_FRAME_INTERVAL,
    VIDIOC_SUBDEV.S_ROUTING,
    uapi.VIDIOC_SUBDEV_6_3.S_ROUTING,
}
_SET_ALWAYS = {
    VIDIOC_SUBDEV.S_STD,
    VIDIOC_SUBDEV.S_DV_TIMINGS,
    VIDIOC_SUBDEV.S_EDID,
    VIDIOC.S_EXT_CTRLS,
}
_LEFT_TO_THE_HANDLER = {VIDIOC_SUBDEV.S_EDID, VIDIOC.S_EXT_CTRLS, VIDIOC_SUBDEV.S_ROUTING}
"""The setters that a read-only node does not refuse out of hand."""


class SubdevFile(EntityFile):
    """An open /dev/v4l-subdevN, with its client capabilities and its own TRY state."""

    def __init__(self, board: Board, subdev: Subdev) -> None:
        super().__init__(board, subdev, {**_IOCTLS, **subdev.ioctls})
        self.subdev = subdev
        self._client_caps = 0

    @cached_property
    def _try_state(self) -> State:
        return self.subdev.new_state(active=False)

    def ioctl(self, request: int, argument: Any) -> None:
        guarded = self.subdev.read_only and not self.gone and request not in _LEFT_TO_THE_HANDLER
        if guarded and self.sets_active_state(request, argument):
            raise failure(errno.EPERM)
        super().ioctl(request, argument)

    def sets_active_state(self, request: int, argument: Any) -> bool:
        if request not in _SET_WITH_WHICH:
            return request in _SET_ALWAYS
        if request == VIDIOC_SUBDEV.S_FRAME_INTERVAL:
            self._settle_which(argument)
        return bool(argument.which != _TRY)

    def poll(self, wanted: int) -> int:
        return super().poll(wanted) | (0 if self.subdev.event_types else select.POLLERR)

    def querycap(self, answer: uapi.v4l2_subdev_capability) -> None:
        answer.version = KERNEL_VERSION
        answer.capabilities = V4L2_SUBDEV_CAP.RO_SUBDEV * self.subdev.read_only
        answer.capabilities |= V4L2_SUBDEV_CAP.STREAMS * self._shows_streams

    def get_client_caps(self, answer: uapi.v4l2_subdev_client_capability) -> None:
        answer.capabilities = self._client_caps

    def set_client_caps(self, wish: uapi.v4l2_subdev_client_capability) -> None:
        known = _INTERVAL_USES_WHICH | _STREAMS * self.board.streams_api
        wish.capabilities &= known & self.board.knobs.read("client_caps")
        self._client_caps = wish.capabilities

    def get_format(self, query: uapi.v4l2_subdev_format) -> None:
        found = self.subdev.get_format(self._place(query, "get_format"))
        query.format = uapi.v4l2_mbus_framefmt(*found)

    def set_format(self, query: uapi.v4l2_subdev_format) -> None:
        wish = Format.of(query.format, query.format.code)
        taken = self.subdev.set_format(self._place(query, "set_format"), wish)
        query.format = uapi.v4l2_mbus_framefmt(*taken)

    def enum_code(self, query: uapi.v4l2_subdev_mbus_code_enum) -> None:
        at = self._place(query, "codes")
        query.code = nth(self.subdev.codes(at), query.index)
        query.flags = self.subdev.code_flags(at, query.code)

    def enum_size(self, query: uapi.v4l2_subdev_frame_size_enum) -> None:
        sizes = nth(self.subdev.sizes(self._place(query, "sizes"), query.code), query.index)
        query.min_width, query.max_width, query.min_height, query.max_height = sizes

    def get_selection(self, query: uapi.v4l2_subdev_selection) -> None:
        query.r = self._get_rect(query, query.target)

    def set_selection(self, query: uapi.v4l2_subdev_selection) -> None:
        query.r = self._set_rect(query, query.target, query.r, query.flags)

    def get_crop(self, query: uapi.v4l2_subdev_crop) -> None:
        query.rect = self._get_rect(query, V4L2_SEL_TGT.CROP)

    def set_crop(self, query: uapi.v4l2_subdev_crop) -> None:
        query.rect = self._set_rect(query, V4L2_SEL_TGT.CROP, query.rect, 0)

    def get_interval(self, query: uapi.v4l2_subdev_frame_interval) -> None:
        self._settle_which(query)
        query.interval = v4l2_fract(*self.subdev.get_interval(self._place(query, "get_interval")))

    def set_interval(self, query: uapi.v4l2_subdev_frame_interval) -> None:
        self._settle_which(query)
        wish = Interval(query.interval.numerator, query.interval.denominator)
        taken = self.subdev.set_interval(self._place(query, "set_interval"), wish)
        query.interval = v4l2_fract(*taken)

    def enum_interval(self, query: uapi.v4l2_subdev_frame_interval_enum) -> None:
        image = Format(query.width, query.height, query.code)
        intervals = self.subdev.intervals(self._place(query, "intervals"), image)
        query.interval = v4l2_fract(*nth(intervals, query.index))

    def get_routing(self, query: uapi.v4l2_subdev_routing) -> None:
        routes = self._routing_state(query).routes
        table = _table(query, query.len_routes)
        for index, route in enumerate(routes[: query.len_routes]):
            table[index] = uapi.v4l2_subdev_route(*route)
        query.num_routes = len(routes)

    def set_routing(self, query: uapi.v4l2_subdev_routing) -> None:
        state = self._routing_state(query)
        if state.active and self.subdev.read_only:
            raise failure(errno.EPERM)
        if query.num_routes > query.len_routes:
            raise failure(errno.EINVAL)
        routes = [
            Route(raw.sink_pad, raw.sink_stream, raw.source_pad, raw.source_stream, raw.flags)
            for raw in _table(query, query.num_routes)
        ]
        if not all(map(self._is_possible, routes)):
            raise failure(errno.EINVAL)
        self.subdev.set_routing(state, routes)
        self.get_routing(query)

    def enum_no_standard(self, query: object) -> None:
        raise failure(errno.EINVAL)  # The core's answer for a driver without any: not ENOTTY.

    @property
    def _shows_streams(self) -> bool:
        return self.subdev.has_streams and self.board.streams_api

    def _place(self, query: Any, method: str) -> Place:
        """Find what a pad ioctl is about, for the driver's `method`."""
        if not self._client_caps & _STREAMS:
            query.stream = 0
        subdev, which, pad, stream = self.subdev, query.which, query.pad, query.stream
        state = self._try_state if which == _TRY else subdev.active
        if which > _ACTIVE or pad >= len(subdev.pads) or stream not in subdev.streams(state, pad):
            raise failure(errno.EINVAL if subdev.implements(method) else errno.ENOTTY)
        return Place(state, pad, stream)

    def _settle_which(self, query: uapi.v4l2_subdev_frame_interval) -> None:
        if not self._client_caps & _INTERVAL_USES_WHICH:
            query.which = _ACTIVE

    def _get_rect(self, query: ctypes.Structure, target: int) -> v4l2_rect:
        return v4l2_rect(*self.subdev.get_selection(self._place(query, "get_selection"), target))

    def _set_rect(
        self, query: ctypes.Structure, target: int, raw: v4l2_rect, flags: int
    ) -> v4l2_rect:
        at, wish = (
            self._place(query, "set_selection"),
            Rect(raw.left, raw.top, raw.width, raw.height),
        )
        return v4l2_rect(*self.subdev.set_selection(at, target, wish, flags))

    def _routing_state(self, query: uapi.v4l2_subdev_routing) -> State:
        if not self._shows_streams:
            raise failure(errno.ENOTTY)
        return self._try_state if query.which == _TRY else self.subdev.active

    def _is_possible(self, route: Route) -> bool:
        pads = self.subdev.pads
        return (
            max(route.sink_stream, route.source_stream) <= _MAX_STREAM
            and max(route.sink_pad, route.source_pad) < len(pads)
            and pads[route.sink_pad].is_sink
            and not pads[route.source_pad].is_sink
        )


def _table(query: uapi.v4l2_subdev_routing, length: int) -> "ctypes.Array[uapi.v4l2_subdev_route]":
    return (uapi.v4l2_subdev_route * length).from_address(query.routes)


_IOCTLS: Ioctls = {
    VIDIOC_SUBDEV.QUERYCAP: SubdevFile.querycap,
    VIDIOC_SUBDEV.G_CLIENT_CAP: SubdevFile.get_client_caps,
    VIDIOC_SUBDEV.S_CLIENT_CAP: SubdevFile.set_client_caps,
    VIDIOC_SUBDEV.G_FMT: SubdevFile.get_format,
    VIDIOC_SUBDEV.S_FMT: SubdevFile.set_format,
    VIDIOC_SUBDEV.ENUM_MBUS_CODE: SubdevFile.enum_code,
    VIDIOC_SUBDEV.ENUM_FRAME_SIZE: SubdevFile.enum_size,
    VIDIOC_SUBDEV.G_SELECTION: SubdevFile.get_selection,
    VIDIOC_SUBDEV.S_SELECTION: SubdevFile.set_selection,
    VIDIOC_SUBDEV.G_CROP: SubdevFile.get_crop,
    VIDIOC_SUBDEV.S_CROP: SubdevFile.set_crop,
    VIDIOC_SUBDEV.G_FRAME_INTERVAL: SubdevFile.get_interval,
    VIDIOC_SUBDEV.S_FRAME_INTERVAL: SubdevFile.set_interval,
    VIDIOC_SUBDEV.ENUM_FRAME_INTERVAL: SubdevFile.enum_interval,
    VIDIOC_SUBDEV.G_ROUTING: SubdevFile.get_routing,
    VIDIOC_SUBDEV.S_ROUTING: SubdevFile.set_routing,
    VIDIOC_SUBDEV.ENUMSTD: SubdevFile.enum_no_standard,
    **CONTROL_IOCTLS,
    **EVENT_IOCTLS,
}
