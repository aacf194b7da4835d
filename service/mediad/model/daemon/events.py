"""Events, and subscriptions to them."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from mediad.model.addressing import Params
from mediad.model.base import U32, Result, Selector, omitted
from mediad.model.device.topology import Device
from mediad.model.settings.controls import ControlValue
from mediad.text.names import Name

EventType = Literal[
    "device_added",
    "device_removed",
    "device_stalled",
    "device_recovered",
    "topology_changed",
    "config_changed",
    "source_change",
    "control_change",
    "profile_status",
]

# Following controls would hold nearly every node open, and so pin every driver.
DEFAULT_EVENT_TYPES: frozenset[EventType] = frozenset(get_args(EventType)) - {"control_change"}


class Event(Result):
    """The params of an `event` notification. Which optional fields it has depends on its type."""

    type: str
    """One of the types that can be subscribed to, or `events_lost`."""
    device: str | None
    """The device's id."""
    sequence: int = 0
    """Counts from 1 in each subscription, lost events included."""
    subscription: int = 0
    info: Device | None = omitted()
    """`device_added`: the device."""
    method: str | None = omitted()
    """`config_changed`: the method that made the change."""
    client: str | None = omitted()
    """`config_changed`: who called it."""
    entity: str | None = omitted()
    entity_id: int | None = omitted()
    pad: int | None = omitted()
    changes: list[Name] | None = omitted()
    """`source_change` and `control_change`: what the kernel says has changed."""
    control: str | None = omitted()
    value: ControlValue = omitted()
    profile: str | None = omitted()
    state: str | None = omitted()
    """`profile_status`: the profile's new state."""
    message: str | None = omitted()
    lost: int | None = omitted()
    """`events_lost`: how many were dropped because the client read too slowly.

    A client that reconnects reports its gap with a `message` in place of this.
    """


class Subscribe(Params):
    """Asks for events."""

    device: Selector | None = omitted()
    """Only the devices that this matches, now or later."""
    types: Annotated[list[EventType], Field(max_length=64)] | None = omitted()
    """Defaults to all but `control_change`."""


class Subscribed(Result):
    """A subscription, and the devices that existed when it began."""

    subscription: int
    devices: list[Device]


class Unsubscribe(Params):
    """Ends subscriptions."""

    subscription: U32 | None = omitted()
    """Defaults to all of this connection's."""


class Unsubscribed(Result):
    """The subscriptions that were ended."""

    subscriptions: list[int]
