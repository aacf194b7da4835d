"""Routes: which stream of a sink pad leaves a sub-device as which stream of a source pad."""

from typing import Annotated

from pydantic import Field

from mediad.model.addressing import Adjustable, EntityParams, InState, OnDevice, PadName, Setting
from mediad.model.base import U32, Flag, Model, Result, StreamId, omitted
from mediad.model.notations import from_text
from mediad.model.settings.formats import Format
from mediad.text import read, write

MAX_ROUTES = 256
"""The most that the kernel copies in one ioctl."""


class Route(Model):
    """One stream's way through a sub-device.

    A stream that the sub-device makes itself, with no internal pad, has its source pad as its sink.
    """

    sink_pad: U32
    sink_stream: StreamId = 0
    source_pad: U32
    source_stream: StreamId = 0
    active: Flag = True
    immutable: Flag = omitted(False)
    """The driver does not let `active` change. This is ignored when setting."""
    static: Flag = omitted(False)
    """The driver keeps the route in its table. This is ignored when setting."""

    _from_text = from_text(read.route)

    @property
    def ends(self) -> tuple[int, int, int, int]:
        return self.sink_pad, self.sink_stream, self.source_pad, self.source_stream

    @property
    def is_generated(self) -> bool:
        """Whether the sub-device makes the stream itself, so that the sink end means nothing."""
        return self.sink_pad == self.source_pad

    def __eq__(self, other: object) -> bool:
        """The driver's flags do not count, so a wanted route equals the one that is read back."""
        return isinstance(other, Route) and (self.ends, self.active) == (other.ends, other.active)

    def __hash__(self) -> int:
        return hash((self.ends, self.active))

    def __str__(self) -> str:
        return write.route(vars(self))


class RoutingGet(InState, EntityParams):
    """Names a routing table."""


class RoutingSetting(Setting, InState):
    """Replaces a routing table, which resets the sub-device's formats and selections."""

    routes: Annotated[list[Route], Field(max_length=MAX_ROUTES)]


class RoutingSet(RoutingSetting, OnDevice):
    """Replaces a routing table on a device."""


class Routing(Result):
    """A routing table."""

    routes: list[Route]


class ResetFormat(PadName):
    """A format that new routes have replaced with the driver's default."""

    stream: int
    before: Format
    after: Format


class RoutingChosen(Adjustable, Routing):
    """The table that the driver chose."""

    reset: list[ResetFormat] = omitted([])
    """The streams that are still routed, and whose formats this has changed."""
