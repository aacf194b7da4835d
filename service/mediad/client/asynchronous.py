"""The client for asyncio."""

import asyncio
import math
import os
import time
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from typing import Any, Self

from mediad.client import discovery
from mediad.client.api.asynchronous import Methods
from mediad.client.api.base import parse
from mediad.client.batch import Batch, params_for
from mediad.client.connection import DEFAULT_TIMEOUT
from mediad.client.errors import Unreachable, connection_lost, no_event, no_reply
from mediad.client.messages import Call, Json, unwrap
from mediad.client.multiplexer import Multiplexer
from mediad.client.streams import open_unix
from mediad.client.subscriptions import AWAY, PING, RETRY_SECONDS, Subscriptions
from mediad.model.base import Result
from mediad.model.daemon.events import Event
from mediad.model.errors import MediadError


class AsyncClient(Methods):
    """Like `Client`, but any number of tasks may call at once. An async context manager.

    It connects on entry, or at its first call. To a URL it speaks WebSocket throughout.
    """

    def __init__(
        self,
        address: str | os.PathLike[str] | None = None,
        *,
        device: str | None = None,
        token: str | None = None,
        ca_file: str | os.PathLike[str] | None = None,
        timeout: float | None = DEFAULT_TIMEOUT,
        reconnect: bool = False,
    ) -> None:
        super().__init__(self._call_typed)
        self.timeout = timeout
        self._device = device
        self._place = discovery.locate(address, token, ca_file)
        self._stack = AsyncExitStack()
        self._connecting = asyncio.Lock()
        self._multiplexer: Multiplexer | None = None
        self._subscriptions = Subscriptions() if reconnect else None
        self._is_closed = False
        self._may_reconnect = False  # Not before the first connection, nor after `close`.

    async def __aenter__(self) -> Self:
        await self._connected()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Disconnect, which ends this client's TRY state and subscriptions."""
        async with self._connecting:
            self._is_closed = bool(self._multiplexer or self._may_reconnect)
            self._subscriptions, self._may_reconnect = None, False
            await self._stack.aclose()

    async def call(
        self, method: str, params: Mapping[str, Any] | None = None, /, **more: Any
    ) -> dict[str, Any]:
        """Call any method, and return its result as a dict."""
        call = method, params_for(method, {**(params or {}), **more}, self._device)
        return unwrap((await self._exchange([call], is_batch=False))[0])

    @asynccontextmanager
    async def batch(self) -> AsyncIterator[Batch]:
        """Collect calls, and send them as one message when the block ends."""
        batch = Batch(self._device)
        yield batch
        if batch.calls:
            batch.settle(await self._exchange(batch.calls, is_batch=True))

    async def listen(self, timeout: float | None = None) -> AsyncIterator[Event]:  # noqa: ASYNC109
        """Yield the events that `events.subscribe` asked for. A longer silence raises Timeout."""
        while True:
            try:
                async with asyncio.timeout(timeout):
                    event = await self._next_event()
            except TimeoutError:
                raise no_event(timeout) from None
            yield parse(Event, event)

    async def _call_typed(
        self, method: str, params: Mapping[str, Any], model: type[Result]
    ) -> Result:
        return parse(model, await self.call(method, params))

    async def _exchange(self, calls: Sequence[Call], *, is_batch: bool) -> list[Json | MediadError]:
        seconds, subscriptions = self.timeout, self._subscriptions
        try:
            multiplexer = await (self._working(seconds) if subscriptions else self._connected())
            sent = subscriptions.translate(calls) if subscriptions else calls
            async with asyncio.timeout(seconds):
                outcomes = await multiplexer.exchange(sent, is_batch=is_batch)
        except TimeoutError:
            raise no_reply(seconds) from None
        if subscriptions:
            subscriptions.note(calls, outcomes)
        return outcomes

    async def _next_event(self) -> Json:
        while subscriptions := self._subscriptions:
            if subscriptions.unread:
                return subscriptions.unread.popleft()
            if self._multiplexer:
                with suppress(Unreachable):
                    return subscriptions.renumbered(await self._multiplexer.next_event())
            await self._working(None)
        return await (await self._connected()).next_event()

    async def _working(self, seconds: float | None) -> Multiplexer:
        """Return a connection that has just answered, waiting for the daemon if it is away."""
        deadline = math.inf if seconds is None else time.monotonic() + seconds
        while True:
            multiplexer = None
            try:
                multiplexer = await self._connected()
                await asyncio.wait_for(multiplexer.exchange([PING], is_batch=False), seconds)
            except AWAY:
                if not self._may_reconnect or time.monotonic() >= deadline:
                    raise
                async with self._connecting:
                    if multiplexer is self._multiplexer:  # Or another task has seen to it.
                        await self._drop()
                await asyncio.sleep(RETRY_SECONDS)
            else:
                return multiplexer

    async def _connected(self) -> Multiplexer:
        async with self._connecting:
            if self._is_closed:
                raise connection_lost("the client has been closed")
            return self._multiplexer or await self._connect()

    async def _connect(self) -> Multiplexer:
        if isinstance(self._place, discovery.Remote):
            from mediad.client.websocket import open_websocket  # Brings in aiohttp.

            opening = open_websocket(self._place, self.timeout)
        else:
            opening = open_unix(self._place)
        multiplexer = Multiplexer(await self._stack.enter_async_context(opening))
        self._stack.push_async_callback(multiplexer.close)
        if subscriptions := self._subscriptions:
            try:
                renewal = multiplexer.exchange(subscriptions.renewal(), is_batch=True)
                subscriptions.renewed(await asyncio.wait_for(renewal, self.timeout))
            except BaseException:
                await self._stack.aclose()
                raise
            self._may_reconnect = True
        self._multiplexer = multiplexer
        return multiplexer

    async def _drop(self) -> None:
        if self._multiplexer and self._subscriptions:
            self._subscriptions.lose(self._multiplexer.inbox.take_all())
            self._multiplexer = None
            await self._stack.aclose()
