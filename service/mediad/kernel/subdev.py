"""A sub-device node: formats, selections and intervals on its pads, and routes between them."""

import errno
from typing import NoReturn

from mediad.kernel import routing
from mediad.kernel.node import ABSENT, EntityNode, Explanation, kernel_version
from mediad.kernel.structs import fraction, image_fields, pack_fraction, patch_image
from mediad.kernel.system import Found, System
from mediad.model import vocabularies as names
from mediad.model.errors import NotFound, Rejected, Unsupported
from mediad.model.formats import Code, Format, FormatChange, SizeRange
from mediad.model.intervals import Fraction
from mediad.model.names import Name
from mediad.model.routing import Route
from mediad.model.selections import Rect, Selection
from mediad.model.subdevs import Capabilities
from mediad.model.topology import Entity
from mediad.uapi import subdev as uapi
from mediad.uapi.common import v4l2_rect
from mediad.uapi.subdev import (
    V4L2_SUBDEV_CAP,
    V4L2_SUBDEV_CLIENT_CAP,
    V4L2_SUBDEV_FORMAT,
    VIDIOC_SUBDEV,
)

_STREAMS_ARE_OFF = (
    "this kernel's streams API is off or missing; it needs Linux 6.4 or later, built with "
    "v4l2_subdev_enable_streams_api set"
)
_NO_ROUTING = "the driver has no routing table, so each pad has only stream 0"


class Subdev(EntityNode):
    """One state of a sub-device: the device's ACTIVE state, or the TRY state of this open file."""

    def __init__(
        self,
        system: System,
        found: Found,
        entity: Entity,
        which: V4L2_SUBDEV_FORMAT = V4L2_SUBDEV_FORMAT.ACTIVE,
    ) -> None:
        super().__init__(system, found, entity)
        self.which = which
        self._capabilities: Capabilities | None = None

    def capabilities(self) -> Capabilities:
        """Learn what the node can do, and tell the kernel which newer fields we fill in."""
        if self._capabilities is None:
            granted = self._negotiate()
            cap = uapi.v4l2_subdev_capability()
            unknown = self.ioctl(VIDIOC_SUBDEV.QUERYCAP, cap, expect=ABSENT)  # Before 5.10.
            self._capabilities = Capabilities(
                version=None if unknown else kernel_version(cap.version),
                read_only=bool(cap.capabilities & V4L2_SUBDEV_CAP.RO_SUBDEV),
                streams=(
                    routing.get_routes(self, self.which) is not None
                    if unknown
                    else bool(cap.capabilities & V4L2_SUBDEV_CAP.STREAMS)
                ),
                client_capabilities=names.CLIENT_CAPABILITIES.flag_names(granted),
            )
        return self._capabilities

    def find_format(self, pad: int, stream: int = 0) -> Format | None:
        """Like `get_format`, but None where the pad has no format."""
        query = uapi.v4l2_subdev_format(self.which, pad, stream=self._checked(pad, stream))
        absent = self.ioctl(VIDIOC_SUBDEV.G_FMT, query, pad=pad, expect=ABSENT)
        return None if absent else _format(query.format)

    def get_format(self, pad: int, stream: int = 0) -> Format:
        return _format(self._query_format(pad, stream).format)

    def set_format(self, pad: int, stream: int, change: FormatChange) -> Format:
        """Set the fields that `change` gives, and return what the driver made of it."""
        query = self._query_format(pad, stream)
        patch_image(query.format, change)
        if change.code is not None:
            query.format.code = names.BUS_CODES.number(change.code)
        query.format.flags = names.FORMAT_FLAGS.mask(change.flags or ())
        self.ioctl(VIDIOC_SUBDEV.S_FMT, query, pad=pad)
        return _format(query.format)

    def codes(self, pad: int, stream: int = 0) -> list[Code]:
        self._checked(pad, stream)
        found = self.enumerate(
            VIDIOC_SUBDEV.ENUM_MBUS_CODE,
            lambda i: uapi.v4l2_subdev_mbus_code_enum(pad, i, which=self.which, stream=stream),
            pad=pad,
        )
        codes = [
            Code(code=names.BUS_CODES.name(x.code), flags=names.BUS_CODE_FLAGS.flag_names(x.flags))
            for x in found
        ]
        if not codes:
            self._require_route(pad, stream)
        return codes

    def sizes(self, pad: int, stream: int, code: Name) -> list[SizeRange]:
        self._checked(pad, stream)
        number = names.BUS_CODES.number(code)
        found = self.enumerate(
            VIDIOC_SUBDEV.ENUM_FRAME_SIZE,
            lambda i: uapi.v4l2_subdev_frame_size_enum(
                i, pad, number, which=self.which, stream=stream
            ),
            pad=pad,
        )
        sizes = [SizeRange.model_validate(size, from_attributes=True) for size in found]
        if not sizes:
            self._require_route(pad, stream)
        return sizes

    def find_selection(self, pad: int, stream: int, target: Name) -> Rect | None:
        """Like `get_selection`, but None where the pad has no such rectangle."""
        code, rect = self._query_selection(pad, stream, target)
        return None if code else rect

    def get_selection(self, pad: int, stream: int, target: Name) -> Rect:
        code, rect = self._query_selection(pad, stream, target)
        if code:
            has = ", ".join(str(found.target) for found in self.selections(pad, stream)) or "none"
            why = f"there is no {target} rectangle; this pad has {has}"
            self._fail(VIDIOC_SUBDEV.G_SELECTION, code, (Unsupported, why), pad, stream)
        return rect

    def selections(self, pad: int, stream: int = 0) -> list[Selection]:
        """Find out which rectangles a pad has. The kernel has no enumeration for that."""
        found = []
        for target in names.SELECTION_TARGETS.names:
            code, rect = self._query_selection(pad, stream, target)
            if not code:
                found.append(Selection(target=target, rect=rect))
            elif code == errno.ENOTTY:
                break
        if not found:
            self._require_route(pad, stream)
        return found

    def set_selection(
        self, pad: int, stream: int, target: Name, rect: Rect, flags: list[Name]
    ) -> Rect:
        query = self._selection(pad, stream, target)
        query.flags = names.SELECTION_FLAGS.mask(flags)
        query.r = v4l2_rect(rect.left, rect.top, rect.width, rect.height)
        expect = (errno.ENOTTY, errno.EINVAL, errno.ERANGE)
        code = self.ioctl(VIDIOC_SUBDEV.S_SELECTION, query, pad=pad, expect=expect)
        if code == errno.ENOTTY and target == "crop" and not flags:
            crop = uapi.v4l2_subdev_crop(self.which, pad, query.r, stream)
            self.ioctl(VIDIOC_SUBDEV.S_CROP, crop, pad=pad)
            return _rect(crop.rect)
        if code:
            why: Explanation = (Unsupported, f"the driver does not let {target} be set this way")
            if code == errno.EINVAL:
                why = (Rejected, f"the driver refuses {rect} as {target}, or it cannot be set")
            elif code == errno.ERANGE:
                why = (Rejected, f"no rectangle near {rect} meets the flags; relax them")
            raise self.failure(VIDIOC_SUBDEV.S_SELECTION, code, why, pad=pad)
        return _rect(query.r)

    def find_interval(self, pad: int, stream: int = 0) -> Fraction | None:
        """Like `get_interval`, but None where the pad has no interval."""
        if not self.reaches_intervals():
            return None
        query = self._interval(pad, stream)
        absent = self.ioctl(VIDIOC_SUBDEV.G_FRAME_INTERVAL, query, pad=pad, expect=ABSENT)
        return None if absent else fraction(query.interval)

    def get_interval(self, pad: int, stream: int = 0) -> Fraction:
        query = self._interval(pad, stream)
        if code := self.ioctl(VIDIOC_SUBDEV.G_FRAME_INTERVAL, query, pad=pad, expect=ABSENT):
            why = "there is no frame interval here; raw sensors use the vertical_blanking control"
            self._fail(VIDIOC_SUBDEV.G_FRAME_INTERVAL, code, (Unsupported, why), pad, stream)
        return fraction(query.interval)

    def set_interval(self, pad: int, stream: int, interval: Fraction) -> Fraction:
        query = self._interval(pad, stream)
        query.interval = pack_fraction(interval)
        self.ioctl(VIDIOC_SUBDEV.S_FRAME_INTERVAL, query, pad=pad)
        return fraction(query.interval)

    def intervals(self, pad: int, stream: int, mode: Format) -> list[Fraction]:
        """List the intervals on offer for the code and size of `mode`."""
        self._checked(pad, stream)
        code = names.BUS_CODES.number(mode.code)
        found = self.enumerate(
            VIDIOC_SUBDEV.ENUM_FRAME_INTERVAL,
            lambda i: uapi.v4l2_subdev_frame_interval_enum(
                i, pad, code, mode.width, mode.height, which=self.which, stream=stream
            ),
            pad=pad,
        )
        return [fraction(item.interval) for item in found]

    def find_routes(self) -> list[Route] | None:
        """Like `get_routes`, but None where there is no routing table."""
        return routing.get_routes(self, self.which) if self.capabilities().streams else None

    def get_routes(self) -> list[Route]:
        routes = self.find_routes()
        if routes is None:
            raise self.refusal(Unsupported, self._why_no_streams())
        return routes

    def set_routes(self, routes: list[Route]) -> list[Route]:
        """Replace the routing table, and return the one that the driver made of it."""
        if not self.capabilities().streams:
            raise self.refusal(Unsupported, self._why_no_streams())
        routing.set_routes(self, self.which, routes)
        return self.get_routes()

    def streams(self) -> list[tuple[int, int]]:
        """Return each (pad, stream) that exists and that this kernel lets us address."""
        routes = self.find_routes()
        if routes is None:
            return [(pad.index, 0) for pad in self.entity.pads]
        ends = {(r.sink_pad, r.sink_stream) for r in routes if r.active}
        ends |= {(r.source_pad, r.source_stream) for r in routes if r.active}
        return sorted(end for end in ends if end[1] == 0 or self._is_granted("streams"))

    def _negotiate(self) -> int:
        cap = uapi.v4l2_subdev_client_capability(sum(V4L2_SUBDEV_CLIENT_CAP))
        if self.ioctl(VIDIOC_SUBDEV.S_CLIENT_CAP, cap, expect=ABSENT):  # Before 6.4.
            return 0
        # Trust only what the file says that it has: a stream or a try depends on it.
        self.ioctl(VIDIOC_SUBDEV.G_CLIENT_CAP, cap, expect=ABSENT)
        return int(cap.capabilities)

    def _is_granted(self, capability: str) -> bool:
        return capability in self.capabilities().client_capabilities

    def reaches_intervals(self) -> bool:
        return self.which == V4L2_SUBDEV_FORMAT.ACTIVE or self._is_granted("interval_uses_which")

    def _why_no_streams(self) -> str:
        return _NO_ROUTING if self._is_granted("streams") else _STREAMS_ARE_OFF

    def _checked(self, pad: int, stream: int) -> int:
        """Refuse a stream that the kernel would silently replace with stream 0."""
        if stream and not (self._is_granted("streams") and self.capabilities().streams):
            why = f"there is no stream {stream}: {self._why_no_streams()}"
            raise self.refusal(Unsupported, why, pad=pad, stream=stream)
        return stream

    def _require_route(self, pad: int, stream: int) -> None:
        """EINVAL has many causes. Name the one that we can prove."""
        if (pad, stream) not in (streams := self.streams()):
            routed = ", ".join(f"{p}/{s}" for p, s in streams) or "none"
            why = f"stream {stream} has no active route; set one first (routed now: {routed})"
            raise self.refusal(NotFound, why, pad=pad, stream=stream)

    def _fail(
        self, request: VIDIOC_SUBDEV, code: int, why: Explanation, pad: int, stream: int
    ) -> NoReturn:
        self._require_route(pad, stream)
        raise self.failure(request, code, why, pad=pad)

    def _query_format(self, pad: int, stream: int) -> uapi.v4l2_subdev_format:
        query = uapi.v4l2_subdev_format(self.which, pad, stream=self._checked(pad, stream))
        if code := self.ioctl(VIDIOC_SUBDEV.G_FMT, query, pad=pad, expect=ABSENT):
            why = "the driver has no format on this pad"
            self._fail(VIDIOC_SUBDEV.G_FMT, code, (Unsupported, why), pad, stream)
        return query

    def _selection(self, pad: int, stream: int, target: Name) -> uapi.v4l2_subdev_selection:
        number = names.SELECTION_TARGETS.number(target)
        return uapi.v4l2_subdev_selection(
            self.which, pad, number, stream=self._checked(pad, stream)
        )

    def _query_selection(self, pad: int, stream: int, target: Name) -> tuple[int, Rect]:
        query = self._selection(pad, stream, target)
        code = self.ioctl(VIDIOC_SUBDEV.G_SELECTION, query, pad=pad, expect=ABSENT)
        if code == errno.ENOTTY and target == "crop":  # Older than selections.
            crop = uapi.v4l2_subdev_crop(self.which, pad, stream=stream)
            return self.ioctl(VIDIOC_SUBDEV.G_CROP, crop, pad=pad, expect=ABSENT), _rect(crop.rect)
        return code, _rect(query.r)

    def _interval(self, pad: int, stream: int) -> uapi.v4l2_subdev_frame_interval:
        if not self.reaches_intervals():
            why = "this kernel would make a tried interval real; trying one needs Linux 6.8"
            raise self.refusal(Unsupported, why, pad=pad)
        return uapi.v4l2_subdev_frame_interval(
            pad, stream=self._checked(pad, stream), which=self.which
        )


def _format(raw: uapi.v4l2_mbus_framefmt) -> Format:
    return Format(code=names.BUS_CODES.name(raw.code), **image_fields(raw))


def _rect(raw: v4l2_rect) -> Rect:
    return Rect(left=raw.left, top=raw.top, width=raw.width, height=raw.height)
