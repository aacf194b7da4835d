"""What a sub-device's node can do, and which streams it has. `Subdev` builds on it."""

import errno
from dataclasses import dataclass, field
from functools import cached_property
from typing import NoReturn

from mediad.kernel import routing
from mediad.kernel.node import ABSENT, EntityNode, Explanation, kernel_version
from mediad.kernel.system import Argument, Found, System
from mediad.model.device.subdevs import Capabilities
from mediad.model.device.topology import Entity
from mediad.model.errors import NotFound, Unsupported
from mediad.model.settings.routing import Route
from mediad.text import vocabularies as names
from mediad.uapi import subdev as uapi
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


@dataclass
class Learned:
    """What a sub-device's driver has shown. It outlives the open files."""

    refused: set[int] = field(default_factory=set)
    """Ioctls that the kernel does not know, and that the driver answered with EINVAL."""
    code_lists: dict[tuple[int, int], list[int]] = field(default_factory=dict)
    """The bus codes as last enumerated, repeats included, by pad and stream."""


class SubdevStreams(EntityNode):
    """The capabilities of an open sub-device, and the routes of its ACTIVE or TRY state."""

    def __init__(
        self,
        system: System,
        found: Found,
        entity: Entity,
        which: V4L2_SUBDEV_FORMAT = V4L2_SUBDEV_FORMAT.ACTIVE,
        learned: Learned | None = None,
    ) -> None:
        super().__init__(system, found, entity)
        self.which = which
        self._learned = learned or Learned()
        self._capabilities: Capabilities | None = None
        self._has_client_capabilities = self._keeps_streams = False

    @cached_property
    def _own(self) -> uapi.v4l2_subdev_capability | None:
        cap = uapi.v4l2_subdev_capability()
        return cap if self._knows(VIDIOC_SUBDEV.QUERYCAP, cap) else None  # Since 5.10.

    @property
    def is_read_only(self) -> bool:
        return bool(self._own and self._own.capabilities & V4L2_SUBDEV_CAP.RO_SUBDEV)

    def capabilities(self) -> Capabilities:
        """Learn what the node can do, and tell the kernel which newer fields we fill in."""
        if self._capabilities is None:
            granted, cap = self._negotiate(), self._own
            self._capabilities = Capabilities(
                version=kernel_version(cap.version) if cap else None,
                read_only=self.is_read_only,
                streams=self._has_routes(),
                client_capabilities=names.CLIENT_CAPABILITIES.flag_names(granted),
            )
        return self._capabilities

    def find_routes(self) -> list[Route] | None:
        """Like `get_routes`, but None where there is no routing table."""
        if self._own and not self._own.capabilities & V4L2_SUBDEV_CAP.STREAMS:
            return None  # That spares telling the kernel of our own capabilities.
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
        ends = {(r.sink_pad, r.sink_stream) for r in routes if r.active and not r.is_generated}
        ends |= {(r.source_pad, r.source_stream) for r in routes if r.active}
        return sorted(end for end in ends if end[1] == 0 or self._reaches(*end))

    def _knows(self, request: VIDIOC_SUBDEV, argument: Argument) -> bool:
        """Make an ioctl that older kernels lack.

        NXP's mxc-mipi-csi2 answers those with EINVAL and logs each, so it is asked only once.
        """
        if request in self._learned.refused:
            return False
        code = self.ioctl(request, argument, expect=ABSENT)
        if code == errno.EINVAL:
            self._learned.refused.add(request)
        return not code

    def _has_routes(self) -> bool:
        if self._own:
            return bool(self._own.capabilities & V4L2_SUBDEV_CAP.STREAMS)
        # A driver that refuses one unknown ioctl would refuse, and log, both routing ioctls too.
        return not self._learned.refused and routing.get_routes(self, self.which) is not None

    def _negotiate(self) -> int:
        cap = uapi.v4l2_subdev_client_capability(sum(V4L2_SUBDEV_CLIENT_CAP))
        if not self._knows(VIDIOC_SUBDEV.S_CLIENT_CAP, cap):  # Since 6.4.
            return 0
        self._has_client_capabilities = True
        # Trust only what the file says that it has: a stream or a try depends on it.
        self.ioctl(VIDIOC_SUBDEV.G_CLIENT_CAP, cap, expect=ABSENT)
        return int(cap.capabilities)

    def _is_granted(self, capability: str) -> bool:
        return capability in self.capabilities().client_capabilities

    def _reaches(self, pad: int, stream: int) -> bool:
        """Whether the kernel heeds the `stream` of a pad ioctl, in place of taking stream 0."""
        if not self.capabilities().streams:
            return False
        if self._has_client_capabilities:
            return self._is_granted("streams")
        # TI's 5.10 has streams but nothing to grant. A kernel that ignores the field clears it.
        if not self._keeps_streams:
            query = uapi.v4l2_subdev_format(self.which, pad, stream=stream)
            failed = self.ioctl(VIDIOC_SUBDEV.G_FMT, query, pad=pad, expect=ABSENT)
            self._keeps_streams = not failed and query.stream == stream
        return self._keeps_streams

    def _why_no_streams(self) -> str:
        return _NO_ROUTING if self._is_granted("streams") else _STREAMS_ARE_OFF

    def _checked(self, pad: int, stream: int) -> int:
        """Refuse a stream that the kernel would silently replace with stream 0."""
        if stream and not self._reaches(pad, stream):
            if not self._has_client_capabilities and self._lacks_route(pad, stream):
                self._require_route(pad, stream)
            why = f"there is no stream {stream}: {self._why_no_streams()}"
            raise self.refusal(Unsupported, why, pad=pad, stream=stream)
        return stream

    def _lacks_route(self, pad: int, stream: int) -> bool:
        """Whether the sub-device has a routing table, in which the stream is not active."""
        routes = self.find_routes()
        return routes is not None and not any(
            r.active and (pad, stream) in (r.ends[:2], r.ends[2:]) for r in routes
        )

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
