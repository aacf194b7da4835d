"""The client for asyncio."""

import asyncio
import os
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from typing import Any, Self

from mediad.client import discovery
from mediad.client.api.asynchronous import Methods
from mediad.client.api.base import parse
from mediad.client.batch import Batch, params_for
from mediad.client.connection import DEFAULT_TIMEOUT
from mediad.client.errors import no_event, no_reply
from mediad.client.messages import unwrap
from mediad.client.multiplexer import Multiplexer
from mediad.client.streams import open_unix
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
    ) -> None:
        super().__init__(self._call_typed)
        self.timeout = timeout
        self._device = device
        self._place = discovery.locate(address, token, ca_file)
        self._stack = AsyncExitStack()
        self._connecting = asyncio.Lock()
        self._multiplexer: Multiplexer | None = None

    async def __aenter__(self) -> Self:
        await self._connected()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Disconnect, which ends this client's TRY state and subscriptions."""
        async with self._connecting:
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
        multiplexer = await self._connected()
        while True:
            try:
                async with asyncio.timeout(timeout):
                    event = await multiplexer.next_event()
            except TimeoutError:
                raise no_event(timeout) from None
            yield parse(Event, event)

    async def _call_typed(
        self, method: str, params: Mapping[str, Any], model: type[Result]
    ) -> Result:
        return parse(model, await self.call(method, params))

    async def _exchange(
        self, calls: Sequence[tuple[str, dict[str, Any]]], *, is_batch: bool
    ) -> list[dict[str, Any] | MediadError]:
        multiplexer, seconds = await self._connected(), self.timeout
        try:
            async with asyncio.timeout(seconds):
                return await multiplexer.exchange(calls, is_batch=is_batch)
        except TimeoutError:
            raise no_reply(seconds) from None

    async def _connected(self) -> Multiplexer:
        async with self._connecting:
            if self._multiplexer is None:
                if isinstance(self._place, discovery.Remote):
                    from mediad.client.websocket import open_websocket  # Brings in aiohttp.

                    opening = open_websocket(self._place, self.timeout)
                else:
                    opening = open_unix(self._place)
                self._multiplexer = Multiplexer(await self._stack.enter_async_context(opening))
                self._stack.push_async_callback(self._multiplexer.close)
            return self._multiplexer
