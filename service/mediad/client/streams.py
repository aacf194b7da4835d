"""Streams, which carry whole messages on an event loop, and the one for the Unix socket."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, closing
from typing import NamedTuple

from mediad.client import discovery
from mediad.client.errors import connection_lost

_LONGEST_LINE = 1 << 30


class Stream(NamedTuple):
    """Its `receive` raises a MediadError or an OSError at the end, and may be cancelled."""

    send: Callable[[bytes], Awaitable[None]]
    receive: Callable[[], Awaitable[bytes]]


@asynccontextmanager
async def open_unix(paths: list[str]) -> AsyncIterator[Stream]:
    sock = discovery.dial(paths)  # Connecting to a Unix socket does not wait for the other side.
    reader, writer = await asyncio.open_unix_connection(sock=sock, limit=_LONGEST_LINE)

    async def send(message: bytes) -> None:
        writer.write(message + b"\n")
        await writer.drain()

    async def receive() -> bytes:
        if not (line := await reader.readline()).endswith(b"\n"):
            raise connection_lost()
        return line

    with closing(writer):
        yield Stream(send, receive)
