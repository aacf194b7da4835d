"""events.*, on the Unix socket and on WebSocket."""

from collections.abc import Awaitable
from functools import partial

from mediad.devices.selection import matches
from mediad.model.daemon.events import (
    DEFAULT_EVENT_TYPES,
    Subscribe,
    Subscribed,
    Unsubscribe,
    Unsubscribed,
)
from mediad.model.errors import NotFound
from mediad.rpc.method import DaemonCall, daemon_method


@daemon_method("events.subscribe", {"device": "vimc", "types": ["config_changed"]})
def subscribe(call: DaemonCall, params: Subscribe) -> Awaitable[Subscribed]:
    """Return the devices as they are, and send each later event as a notification named `event`.

    While anyone wants `source_change` or `control_change`, the nodes that send them stay open,
    so their drivers cannot be unloaded. A client that reads too slowly gets `events_lost`.
    """
    registry = call.service.registry
    types = DEFAULT_EVENT_TYPES if params.types is None else params.types
    subscription = call.session.subscribe(params.device, types)
    devices = [device for device in registry.describe() if matches(params.device, device)]
    call.after_reply.append(partial(call.session.send_events, subscription))

    # All above is done at once, so that the client's next call finds the subscription there.
    async def once_listening() -> Subscribed:
        await registry.listening()
        return Subscribed(subscription=subscription.id, devices=devices)

    return once_listening()


@daemon_method("events.unsubscribe", {})
def unsubscribe(call: DaemonCall, params: Unsubscribe) -> Unsubscribed:
    """End one subscription of this connection, or all of them."""
    ids = [id_ for id_ in call.session.subscriptions if params.subscription in (None, id_)]
    if params.subscription is not None and not ids:
        raise NotFound(f"this connection has no subscription {params.subscription}")
    for id_ in ids:
        call.session.unsubscribe(id_)
    return Unsubscribed(subscriptions=ids)
