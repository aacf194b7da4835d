"""The event bus. Publishing never waits: each subscriber has its own bounded queue."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterable

from mediad.devices.selection import matches
from mediad.model.daemon.events import Event, EventType
from mediad.model.device.topology import Device


class Subscription:
    """An endless async iterator over the events that one subscriber asked for."""

    def __init__(
        self, id_: int, device: str | None, types: Iterable[EventType], capacity: int
    ) -> None:
        self.id = id_
        self.device = device
        self.types = frozenset(types)
        self._capacity = capacity
        self._sequence = 0
        self._queue: deque[Event] = deque()
        self._has_events = asyncio.Event()

    def offer(self, event: Event) -> None:
        """Queue an event or, if the queue is full, count it in an `events_lost` at its end."""
        self._sequence += 1
        if len(self._queue) >= self._capacity:
            lost = self._queue.pop().lost if self._queue[-1].lost else 0
            event = Event(type="events_lost", device=None, lost=(lost or 0) + 1)
        numbers = {"sequence": self._sequence, "subscription": self.id}
        self._queue.append(event.model_copy(update=numbers))
        self._has_events.set()

    def __aiter__(self) -> "Subscription":
        return self

    async def __anext__(self) -> Event:
        while not self._queue:
            self._has_events.clear()
            await self._has_events.wait()
        return self._queue.popleft()


class EventBus:
    """Hands each event to the subscriptions that want it. For the event loop's thread only."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self.observers: list[Callable[[Event], None]] = []
        """Parts of the daemon itself. They are told at once, and so lose nothing."""
        self._subscriptions: dict[int, Subscription] = {}
        self._last_id = 0

    def __len__(self) -> int:
        return len(self._subscriptions)

    def add(self, device: str | None, types: Iterable[EventType]) -> Subscription:
        self._last_id += 1
        subscription = Subscription(self._last_id, device, types, self._capacity)
        self._subscriptions[subscription.id] = subscription
        return subscription

    def remove(self, subscription: Subscription) -> None:
        self._subscriptions.pop(subscription.id, None)

    def publish(self, event: Event, device: Device | None) -> None:
        """An event about no device in particular goes to all who want its type."""
        for subscription in self._subscriptions.values():
            if event.type in subscription.types and (
                device is None or matches(subscription.device, device)
            ):
                subscription.offer(event)
        for observer in self.observers:
            observer(event)

    def wanted_from(self, device: Device) -> frozenset[EventType]:
        interested = (s for s in self._subscriptions.values() if matches(s.device, device))
        return frozenset(kind for subscription in interested for kind in subscription.types)
