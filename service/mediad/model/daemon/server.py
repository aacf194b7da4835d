"""The daemon itself: its limits, and what it says about how it runs."""

from typing import Annotated, Any, Literal

from pydantic import Field, PositiveInt

from mediad.model.base import Model, Result

_Seconds = Annotated[float, Field(gt=0, allow_inf_nan=False)]


class Limits(Model):
    """The bounds on what clients can make the daemon hold."""

    message_bytes: PositiveInt = 1 << 20
    """The size of one request or batch."""
    batch_length: PositiveInt = 256
    """The calls in one batch."""
    reply_bytes: PositiveInt = 4 << 20
    """The replies to one batch. Once they pass it, the rest of the batch is refused."""
    connections: PositiveInt = 512
    """The open connections of each listener."""
    buffer_bytes: PositiveInt = 32 << 20
    """The unread requests and unsent replies of each listener. Beyond it, the client that holds
    the most is disconnected."""
    message_seconds: _Seconds = 30.0
    """How long a client may take to send the rest of a message that it has begun."""
    requests_in_flight: PositiveInt = 32
    """The unanswered messages of one connection. Beyond it, the daemon stops reading."""
    pending_bytes: PositiveInt = 48 << 20
    """What large messages and batches hold until they are answered. A request counts sixteenfold,
    as it grows when it is parsed. One client may fill half of it."""
    device_queue: PositiveInt = 4096
    """The calls that wait for one device. One client may fill a quarter of it."""
    subscriptions: PositiveInt = 16
    """The subscriptions of one connection."""
    event_queue: PositiveInt = 256
    """The unsent events of one subscription."""
    try_files: PositiveInt = 256
    """The nodes of one device held open for TRY state. One client may hold a quarter of them."""
    call_seconds: _Seconds = 10.0
    """How long a call may wait and run. Whole-pipeline methods get three times as long."""
    signal_seconds: _Seconds = 5.0
    """How long `pipeline.connect` waits for a source to answer a new EDID with a signal."""

    @property
    def pipeline_seconds(self) -> float:
        return 3 * self.call_seconds


class ServerInfo(Result):
    """The daemon, and how this client stands with it."""

    name: str
    version: str
    simulated: bool
    hotplug: str
    """How changes are noticed: `udev`, `kernel`, `poll`, or `none` when simulating."""
    device_count: int
    problems: list[str]
    """Why there are no devices, or fewer than there should be."""
    listeners: list[str]
    client: str
    """Who the log says that this client is."""
    access: Literal["full", "read_only"]
    picture: bool = False
    """Whether this client may see a probe's picture."""
    limits: Limits


class OpenRpcDocument(Result):
    """The API, as the OpenRPC specification describes one."""

    openrpc: str
    info: dict[str, Any]
    methods: list[dict[str, Any]]
    components: dict[str, Any]
