"""The stream to a URL."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import aiohttp

from mediad.client import remote
from mediad.client.discovery import Remote
from mediad.client.errors import connection_lost
from mediad.client.streams import Stream
from mediad.model.errors import InvalidRequest

_CLOSE_CHECKS, _CLOSE_CHECK_SECONDS = 200, 0.005


@asynccontextmanager
async def open_websocket(place: Remote, seconds: float | None) -> AsyncIterator[Stream]:
    url, tls, headers = remote.url_of(place), remote.tls_of(place), remote.headers_of(place)
    async with aiohttp.ClientSession(headers=headers) as session:
        try:
            async with asyncio.timeout(seconds):
                socket = await session.ws_connect(
                    f"{url.geturl()}/ws", ssl=tls or True, max_msg_size=0
                )
        except aiohttp.WSServerHandshakeError as error:
            raise remote.refusal(place, error.status) from None
        except aiohttp.ClientConnectorCertificateError as error:
            raise remote.cannot_connect(place, error.certificate_error) from None
        except (aiohttp.ClientError, OSError, ValueError) as error:
            raise remote.cannot_connect(place, error) from None

        async def send(message: bytes) -> None:
            await socket.send_frame(message, aiohttp.WSMsgType.TEXT)

        tcp = socket.get_extra_info("socket")
        try:
            async with socket:
                yield Stream(send, lambda: _receive(socket))
        finally:
            # aiohttp does not wait for TLS to end, and the caller's loop may stop right after.
            for _ in range(_CLOSE_CHECKS):
                if tcp is None or tcp.fileno() < 0:
                    break
                await asyncio.sleep(_CLOSE_CHECK_SECONDS)


async def _receive(socket: aiohttp.ClientWebSocketResponse) -> bytes:
    message = await socket.receive()
    if message.type is aiohttp.WSMsgType.TEXT:
        return str(message.data).encode()
    if message.data == aiohttp.WSCloseCode.MESSAGE_TOO_BIG:
        raise InvalidRequest("the message is too large for the daemon", limit="message_bytes")
    raise connection_lost(message.extra) if message.extra else connection_lost()
