"""Everything that `media-ctl -p` shows and more, read in one step."""

from mediad.model.addressing import EntityName
from mediad.model.base import Result, omitted
from mediad.model.device.topology import Device, Topology
from mediad.model.settings.formats import Format
from mediad.model.settings.inputs import Input
from mediad.model.settings.intervals import Fraction
from mediad.model.settings.routing import Route
from mediad.model.settings.selections import Selection
from mediad.model.settings.signals import Signal, Timings, TimingsCapabilities
from mediad.model.settings.video import VideoResult
from mediad.text.names import Name


class StreamState(Result):
    """One stream of a pad. What the driver does not have is null."""

    pad: int
    stream: int
    format: Format | None
    selections: list[Selection]
    interval: Fraction | None


class ReceiverState(Result):
    """The digital video timings of a receiver."""

    timings: Timings | None
    detected: Timings | None
    signal: Signal | None
    """Null if the driver cannot detect timings."""
    capabilities: TimingsCapabilities | None
    pad_capabilities: list[TimingsCapabilities | None] = []
    """The same for each pad of a sub-device, as inputs may differ."""


class EntityState(EntityName):
    """The ACTIVE state of an entity."""

    subdev: bool = False
    """It is a sub-device, even if it has no node."""
    read_only: bool = False
    routes: list[Route] | None = None
    """Null if it has no routing table, or if the kernel's streams API is off."""
    streams: list[StreamState] = []
    """Stream 0 of each pad or, with a routing table, both ends of each active route."""
    receiver: ReceiverState | None = None
    standard: Name | None = None
    video: list[VideoResult] = []
    """The format of each queue of a video node."""
    selections: list[Selection] = omitted([])
    """A video node's own rectangles."""
    interval: Fraction | None = omitted()
    """A video node's own frame interval."""
    input: Input | None = omitted()
    """A video node's input, if it has several."""
    fps: float | None = omitted()
    """The frames a second that a source sends, where that can be known."""
    errors: list[str] = []
    """Why some of the above could not be read."""

    def stream(self, pad: int, stream: int = 0) -> StreamState | None:
        return next((s for s in self.streams if (s.pad, s.stream) == (pad, stream)), None)


class DeviceState(Result):
    """A device's topology, and the state of each entity in the same order."""

    device: Device
    topology: Topology
    entities: list[EntityState]
