"""Carries the kernel's events from one device to the event loop."""

import asyncio
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from mediad.kernel.events import EventSource
from mediad.model.daemon.events import Event, EventType
from mediad.model.errors import MediadError


class Watcher:
    """Waits on a thread of its own, since a driver's poll may block on the driver's lock.

    The ioctls go through `on_worker`, like all others. With no types to follow there is no
    thread, and no node is open.
    """

    def __init__(
        self,
        source: EventSource,
        on_worker: Callable[[Callable[[], Any]], Awaitable[Any]],
        publish: Callable[[Event], None],
    ) -> None:
        self._source = source
        self._on_worker = on_worker
        self._publish = publish
        self._types: frozenset[EventType] = frozenset()
        self._task: asyncio.Task[None] | None = None

    def follow(self, types: frozenset[EventType]) -> Awaitable[None]:
        """Follow `types` on the entities that there are now. Awaiting the result is optional."""
        self._types = types
        subscribed = self._on_worker(partial(self._source.follow, types))
        if types and (self._task is None or self._task.done()):
            self._task = asyncio.create_task(self._watch())
        return subscribed

    async def stop(self) -> None:
        """End the waiting. The source can be closed after that."""
        self._types = frozenset()
        if self._task:
            self._source.wake()
            await self._task

    async def _watch(self) -> None:
        loop = asyncio.get_running_loop()
        thread = ThreadPoolExecutor(1, "events")
        try:
            while self._types:
                if ready := await loop.run_in_executor(thread, self._source.wait):
                    for event in await self._on_worker(partial(self._source.read, ready)):
                        self._publish(event)
                elif self._source.unheard:
                    await self._on_worker(self._source.retry)
        except MediadError:
            pass  # The worker has refused the read, as it is stopping.
        finally:
            self._source.wake()
            thread.shutdown(wait=False)
