"""A TCP connection, between asyncio and aiohttp, so that it counts against the listener's limits.

aiohttp shows us nothing until a request's head, or a WebSocket message, is whole. What a client
has half sent is therefore worked out here: the bytes that came in, less those of the messages that
handlers have taken. TLS is started here too, so that a stalled handshake counts as a connection.
"""

import asyncio
import logging
import ssl
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import cast

from aiohttp import web

from mediad.model.errors import MediadError, Overloaded
from mediad.transport.http.responses import Refusal, Response
from mediad.transport.peers import WRITE_BUFFER_BYTES, Peer, Peers

log = logging.getLogger(__name__)

_PIECE_BYTES = 32 << 10


class Connection(asyncio.Protocol, Peer):
    """Passes everything on to aiohttp's protocol, and keeps count."""

    def __init__(
        self, peers: Peers, make_http: Callable[[], asyncio.Protocol], tls: ssl.SSLContext | None
    ) -> None:
        self.unsent_bytes = 0
        """The replies that a handler has yet to write."""
        self.calls = 0
        """The messages that the dispatcher has yet to answer."""
        self.is_mid_response = False
        """Whatever we wrote now would not be read as an HTTP response."""
        self._peers = peers
        self._make_http = make_http
        self._tls = tls
        self._http: asyncio.Protocol | None = None
        self._early = b""  # What came with the end of the TLS handshake.
        self._unread_bytes = 0
        self._is_our_turn = False

    @staticmethod
    def of(request: web.BaseRequest) -> "Connection":
        if request.transport is None or request.transport.is_closing():
            raise ConnectionResetError("the client has gone")
        return cast(Connection, request.transport.get_protocol())

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._tcp = self._transport = cast(asyncio.Transport, transport)
        self._tcp.set_write_buffer_limits(WRITE_BUFFER_BYTES)
        if not self._peers.admit(self):
            return
        self.account()
        if self._tls:
            self._tcp.pause_reading()
            self._handshake = asyncio.create_task(self._start_tls(self._tls))
        else:
            self._start_http()

    def connection_lost(self, exc: Exception | None) -> None:
        self._peers.remove(self)
        if self._http:
            self._http.connection_lost(exc)
            self._http = None

    def data_received(self, data: bytes) -> None:
        self._unread_bytes += len(data)
        if self._http:
            self._http.data_received(data)
        else:
            self._early += data
        self.account()

    def pause_writing(self) -> None:
        if self._http:
            self._http.pause_writing()
        asyncio.get_running_loop().call_soon(self.account)

    def resume_writing(self) -> None:
        if self._http:
            self._http.resume_writing()

    def held_bytes(self) -> int:
        return self._unread_bytes + self.unsent_bytes + self._buffered_bytes()

    def is_owed_replies(self) -> bool:
        return bool(self.calls or self.unsent_bytes or self._buffered_bytes())

    def drop(self, why: MediadError) -> None:
        speaks_http = self._http or not self._tls
        is_idle = self._http and not self._unread_bytes  # It might take this for its next reply.
        if speaks_http and not (is_idle or self.is_mid_response or self._tcp.is_closing()):
            refusal = Refusal(503 if isinstance(why, Overloaded) else 408, why)
            self._transport.write(refusal.response.as_last_words())
        self.abort()

    def abort(self) -> None:
        self._tcp.abort()

    def takes_requests(self) -> bool:
        return not self._peers.is_closing

    def took(self, size: int) -> None:
        """Note that a whole message has been read. Its framing, which we never see, is forgiven."""
        self._unread_bytes = max(self._unread_bytes - (size + size // 64 + 64), 0)
        self._peers.stop_clock(self)
        self.account()

    @contextmanager
    def our_turn(self) -> Iterator[None]:
        """Stop the client's clock while it is we who are not reading."""
        self._is_our_turn = True
        self.account()
        try:
            yield
        finally:
            self._is_our_turn = False
            self.account()

    def account(self) -> None:
        # A stranger may not even stay silent for long.
        if (self._unread_bytes or self.owner is None) and not self._is_our_turn:
            self._peers.start_clock(self)
        else:
            self._peers.stop_clock(self)
        self._peers.account(self)

    async def send(self, request: web.BaseRequest, response: Response) -> web.StreamResponse:
        """Write a response in pieces, so that a slow reader gets no copy of all of it."""
        stream = web.StreamResponse(status=response.status, headers=response.headers())
        if not request.content.at_eof():
            stream.force_close()  # We have not read the body, and will not.
        body = b"" if request.method == "HEAD" else response.body
        self.is_mid_response, self.unsent_bytes = True, len(body)
        try:
            with self.our_turn():
                await stream.prepare(request)
                for start in range(0, len(body), _PIECE_BYTES):
                    await stream.write(body[start : start + _PIECE_BYTES])
                await stream.write_eof()
                self.unsent_bytes = 0
        finally:
            self.is_mid_response = False
        return stream

    def _buffered_bytes(self) -> int:
        if self._tcp.is_closing():
            return self._tcp.get_write_buffer_size()
        return sum(layer.get_write_buffer_size() for layer in {self._tcp, self._transport})

    async def _start_tls(self, tls: ssl.SSLContext) -> None:
        try:
            loop = asyncio.get_running_loop()
            secured = await loop.start_tls(self._tcp, self, tls, server_side=True)
        except OSError as error:
            log.debug("a TLS handshake failed: %s", error)
            secured = None
        if secured is None or self._tcp.is_closing():
            self._peers.remove(self)
            self.abort()
            return
        self._transport = secured
        secured.set_write_buffer_limits(WRITE_BUFFER_BYTES)
        self._start_http()

    def _start_http(self) -> None:
        self._http = self._make_http()
        self._http.connection_made(self._transport)
        if self._early:
            self._http.data_received(self._early)
            self._early = b""
