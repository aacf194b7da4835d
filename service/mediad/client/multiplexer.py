"""Many tasks' calls on one stream: one reader hands each reply to the task that waits for it."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from itertools import count

from mediad.client import messages
from mediad.client.errors import connection_lost, reason
from mediad.client.messages import Call, Json
from mediad.client.streams import Stream
from mediad.model.errors import MediadError


class Multiplexer:
    """Reads until the stream ends, and from then on fails every call with the reason."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._ids = count(1)
        self._waiting: dict[int, asyncio.Future[list[Json] | None]] = {}
        self.inbox = messages.Inbox()
        self._has_news = asyncio.Event()
        self._failure: MediadError | None = None
        self._reader = asyncio.create_task(self._read())

    async def exchange(self, calls: Sequence[Call], *, is_batch: bool) -> list[Json | MediadError]:
        """Send one message, and return each call's result or error."""
        self._check()
        request = messages.Request(calls, self._ids, is_batch=is_batch)
        reply = self._waiting[request.ids[0]] = asyncio.get_running_loop().create_future()
        try:
            with suppress(OSError):  # The reader meets it too, and may hear why.
                await self._stream.send(request.encoded)
            replies = await reply
        finally:
            del self._waiting[request.ids[0]]
        if replies is None:
            self._check()
        return request.outcomes(replies or [])

    async def next_event(self) -> Json:
        while not self.inbox:
            self._check()
            self._has_news.clear()
            await self._has_news.wait()
        return self.inbox.take()

    async def close(self) -> None:
        self._fail(connection_lost("the client has been closed"))
        self._reader.cancel()
        await asyncio.wait([self._reader])

    async def _read(self) -> None:
        try:
            while True:
                self._deliver(messages.parse(await self._stream.receive()))
        except MediadError as error:
            self._fail(error)
        except OSError as error:
            self._fail(connection_lost(reason(error)))

    def _deliver(self, items: list[Json]) -> None:
        if refusal := messages.refusal_in(items):
            self._refuse(refusal)
        elif "method" in items[0]:
            self.inbox.offer(items[0])
            self._has_news.set()
        elif (reply := self._waiting.get(items[0].get("id", 0))) and not reply.done():
            reply.set_result(items)

    def _refuse(self, refusal: MediadError) -> None:
        """A refusal has no id. Unless only one message can be meant, none can be trusted."""
        waiting = [reply for reply in self._waiting.values() if not reply.done()]
        if len(waiting) != 1:
            raise refusal
        waiting[0].set_exception(refusal)

    def _fail(self, error: MediadError) -> None:
        self._failure = self._failure or error
        self._has_news.set()
        for reply in self._waiting.values():
            if not reply.done():
                reply.set_result(None)

    def _check(self) -> None:
        if self._failure:
            raise copy(self._failure)  # Each caller gets a traceback of its own.
