"""A stream as a blocking channel."""

import asyncio
import threading
from collections.abc import Callable, Coroutine
from contextlib import AbstractAsyncContextManager, AsyncExitStack
from typing import Any, TypeVar

from mediad.client.errors import connection_lost
from mediad.client.streams import Stream

_T = TypeVar("_T")


class Bridge:
    """Keeps the stream on a thread and loop of its own, since the caller may have a loop too."""

    def __init__(self, opening: AbstractAsyncContextManager[Stream]) -> None:
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self._stack = AsyncExitStack()
        self._receiving: asyncio.Future[bytes] | None = None
        try:
            self._stream = self._run(lambda: self._stack.enter_async_context(opening))
        except BaseException:
            self.close()
            raise

    def send(self, message: bytes, timeout: float | None) -> None:
        self._run(lambda: asyncio.wait_for(self._stream.send(message), timeout))

    def receive(self, timeout: float | None) -> bytes:
        return self._run(lambda: self._receive(timeout))

    def close(self) -> None:
        if self._loop.is_closed():
            return
        self._run(self._finish)
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _receive(self, seconds: float | None) -> bytes:
        # The read outlives a timeout, as aiohttp takes a cancelled one for a broken connection.
        receiving = self._receiving or asyncio.ensure_future(self._stream.receive())
        self._receiving = receiving
        await asyncio.wait([receiving], timeout=seconds)
        if not receiving.done():
            raise TimeoutError
        self._receiving = None
        return receiving.result()

    async def _finish(self) -> None:
        if self._receiving:
            self._receiving.cancel()
            await asyncio.gather(self._receiving, return_exceptions=True)
        await self._stack.aclose()

    def _run(self, start: Callable[[], Coroutine[Any, Any, _T]]) -> _T:
        if self._loop.is_closed():
            raise connection_lost("the client has been closed")
        future = asyncio.run_coroutine_threadsafe(start(), self._loop)
        try:
            return future.result()
        finally:
            future.cancel()  # After Ctrl-C, it is still running.
