"""A sub-device's state. There is the ACTIVE one, and a TRY one for each open file."""

from dataclasses import dataclass, field
from typing import NamedTuple

from mediad.sim.core.images import Format, Interval, Rect
from mediad.uapi.subdev import V4L2_SUBDEV_ROUTE_FL_ACTIVE


class Route(NamedTuple):
    sink_pad: int
    sink_stream: int
    source_pad: int
    source_stream: int
    flags: int = V4L2_SUBDEV_ROUTE_FL_ACTIVE

    @property
    def active(self) -> bool:
        return bool(self.flags & V4L2_SUBDEV_ROUTE_FL_ACTIVE)

    @property
    def sink(self) -> tuple[int, int]:
        return self.sink_pad, self.sink_stream

    @property
    def source(self) -> tuple[int, int]:
        return self.source_pad, self.source_stream


@dataclass(slots=True)
class State:
    """Values by pad and stream; rectangles by pad, stream and target."""

    active: bool
    formats: dict[tuple[int, int], Format] = field(default_factory=dict)
    rects: dict[tuple[int, int, int], Rect] = field(default_factory=dict)
    intervals: dict[tuple[int, int], Interval] = field(default_factory=dict)
    routes: list[Route] = field(default_factory=list)

    def routed(self) -> list[tuple[int, int]]:
        """Return the pad and stream at each end of each active route."""
        return [end for route in self.routes if route.active for end in (route.sink, route.source)]

    def reroute(self, routes: list[Route], default: Format) -> None:
        """Take a new table, which resets every stream."""
        self.routes = routes
        self.formats = dict.fromkeys(self.routed(), default)
        self.rects, self.intervals = {}, {}


class Place(NamedTuple):
    """What a pad ioctl concerns."""

    state: State
    pad: int
    stream: int
