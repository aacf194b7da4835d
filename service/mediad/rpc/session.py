"""What the daemon remembers about one client: who it is, its TRY state and its subscriptions."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable
from contextlib import suppress
from typing import TYPE_CHECKING
from weakref import WeakSet

from mediad.devices.device import ManagedDevice
from mediad.devices.events import Subscription
from mediad.model.daemon.events import EventType
from mediad.model.errors import Forbidden, Gone, Overloaded, Unsupported
from mediad.rpc.sequence import Sequence
from mediad.rpc.service import Service

if TYPE_CHECKING:
    from mediad.pipeline.apply.permission import Permission

Notify = Callable[[bytes], Awaitable[None]]
"""Sends a message to the client, and returns when the connection can take another."""


class Session:
    """Lasts as long as a connection or, on plain HTTP, a request. The transport closes it."""

    def __init__(
        self,
        service: Service,
        client: str,
        *,
        read_only: bool = False,
        picture: bool = True,
        notify: Notify | None = None,
    ) -> None:
        self.service = service
        self.client = client
        """Who this is, for the log: peer credentials, or a token's name."""
        self.read_only = read_only
        self.picture = picture
        """Whether it may see what a camera sees."""
        self.tried: WeakSet[ManagedDevice] = WeakSet()
        """The devices on which it may have TRY state."""
        self.subscriptions: dict[int, Subscription] = {}
        self.sequence = Sequence()
        self.pending_bytes = 0
        self._notify = notify
        self._senders: dict[int, asyncio.Task[None]] = {}
        self._is_closed = False

    def permission(self, device: ManagedDevice) -> "Permission":
        """Return whether it may change a device for a moment, to learn of it."""
        from mediad.pipeline.apply.permission import READ_ONLY, Permission  # Loads every setting.

        return READ_ONLY if self.read_only else Permission(device.journal)

    def require_picture(self) -> None:
        if not self.picture:
            raise Forbidden(
                "this token may not see pictures; "
                "add picture=yes to its line in mediad's token file, and reload"
            )

    def hold(self, size: int) -> None:
        """Count memory against `pending_bytes`, or give it back if `size` is negative."""
        self.pending_bytes += size
        self.service.pending_bytes += size

    def check_pending(self) -> None:
        """Refuse to go on while this client, or all together, hold too much."""
        most = self.service.limits.pending_bytes
        if self.service.pending_bytes > most or self.pending_bytes > most // 2:
            raise Overloaded(
                "too many large messages are unanswered; wait for some replies, or split this one",
                limit="pending_bytes",
            )

    def subscribe(self, device: str | None, types: Iterable[EventType]) -> Subscription:
        """Begin to queue events. They are sent once `send_events` is called."""
        if self._notify is None:
            raise Unsupported("plain HTTP cannot carry events; use /ws or the Unix socket")
        if self._is_closed:
            raise Gone("the connection has closed")
        if len(self.subscriptions) >= self.service.limits.subscriptions:
            raise Overloaded(
                f"a connection has at most {len(self.subscriptions)} subscriptions; end one",
                limit="subscriptions",
            )
        subscription = self.service.registry.bus.add(device, types)
        self.subscriptions[subscription.id] = subscription
        return subscription

    def send_events(self, subscription: Subscription) -> None:
        if self._notify and subscription.id in self.subscriptions:
            self._senders[subscription.id] = asyncio.create_task(_send(subscription, self._notify))

    def unsubscribe(self, id_: int) -> None:
        self.service.registry.unsubscribe(self.subscriptions.pop(id_))
        if id_ in self._senders:
            self._senders.pop(id_).cancel()

    def close(self) -> None:
        """Free what the client held. Calls that it has already made still run to their end."""
        self._is_closed = True
        for id_ in list(self.subscriptions):
            self.unsubscribe(id_)
        self.sequence.add(self._forget_trials, alone=True)

    def _forget_trials(self) -> None:
        while self.tried:
            self.tried.pop().forget(self)
        self.sequence.end()


async def _send(subscription: Subscription, notify: Notify) -> None:
    with suppress(ConnectionError):  # The transport is about to close the session.
        async for event in subscription:
            params = event.model_dump_json().encode()
            await notify(b'{"jsonrpc":"2.0","method":"event","params":%b}' % params)
