"""WebSocket: one JSON text a message, in both directions, and events."""

import asyncio
from collections import deque
from contextlib import suppress

from aiohttp import WSCloseCode, WSMsgType, web

from mediad.model.errors import InvalidRequest
from mediad.rpc import dispatch
from mediad.rpc.service import Service
from mediad.rpc.session import Session
from mediad.transport.http.access import SUBPROTOCOL, subprotocols_of
from mediad.transport.http.connection import Connection
from mediad.transport.http.responses import Refusal
from mediad.transport.peers import WRITE_BUFFER_BYTES
from mediad.transport.tokens import Token

_CLOSE_SECONDS = 1.0


class WebSocket:
    """Reads requests only as fast as they are answered, and as the client takes the answers."""

    def __init__(self, service: Service, connection: Connection, token: Token, client: str) -> None:
        self.token = token
        self._limits = service.limits
        self._connection = connection
        self._session = Session(
            service, client, read_only=token.read_only, picture=token.picture, notify=self._notify
        )
        self._socket = web.WebSocketResponse(
            protocols=[SUBPROTOCOL],
            max_msg_size=self._limits.message_bytes + 1,  # aiohttp's bound is exclusive.
            writer_limit=WRITE_BUFFER_BYTES,
            compress=False,  # A few bytes could unpack to a great many.
            autoping=False,  # The connection must be told of every message.
            timeout=_CLOSE_SECONDS,
        )
        self._outbox: deque[bytes] = deque()
        self._has_mail = asyncio.Event()
        self._progress = asyncio.Event()
        self._is_over = False

    async def serve(self, request: web.BaseRequest) -> web.StreamResponse:
        """Shake hands, and answer messages until either side closes."""
        offered = subprotocols_of(request)
        # This comes first, since aiohttp would log the sub-protocols, and so the token.
        if (offered and SUBPROTOCOL not in offered) or not self._socket.can_prepare(request):
            why = f"/ws takes a WebSocket, with the sub-protocol {SUBPROTOCOL} or none"
            raise Refusal(400, InvalidRequest(why))
        self._connection.is_mid_response = True
        await self._socket.prepare(request)
        writer = asyncio.create_task(self._write())
        try:
            await self._read()
        finally:
            self._end()
            writer.cancel()
        return self._socket

    async def close(self, code: WSCloseCode, why: str) -> None:
        """Disconnect, whether or not the client agrees."""
        self._end()
        with suppress(TimeoutError):
            async with asyncio.timeout(_CLOSE_SECONDS):
                if self._socket.prepared:
                    await self._socket.close(code=code, message=why.encode())
        self._connection.abort()

    def _end(self) -> None:
        self._is_over = True
        self._session.close()
        self._outbox.clear()
        self._connection.unsent_bytes = 0
        self._progress.set()

    async def _read(self) -> None:
        async for kind, data, _ in self._socket:
            if self._is_over or kind is WSMsgType.ERROR:
                return
            message = data.encode() if kind is WSMsgType.TEXT else data
            with self._connection.our_turn():
                self._connection.took(len(message))
                if kind is WSMsgType.PING:
                    await self._socket.pong(message)
                elif kind is not WSMsgType.PONG and self._connection.takes_requests():
                    self._connection.calls += 1
                    dispatch.handle(message, self._session, self._respond)
                del data, message  # An idle connection keeps nothing.
                await asyncio.sleep(0)  # After the other clients.
                while not (self._is_over or self._has_room()):
                    await self._wait_for_progress()

    def _has_room(self) -> bool:
        return self._connection.calls < self._limits.requests_in_flight and not self._outbox

    async def _write(self) -> None:
        with suppress(ConnectionError):
            while await self._has_mail.wait():
                self._has_mail.clear()
                while self._outbox:
                    await self._socket.send_frame(self._take_mail(), WSMsgType.TEXT)
                self._connection.account()
                self._progress.set()
        self._end()

    def _take_mail(self) -> bytes:
        self._connection.unsent_bytes -= len(self._outbox[0])
        return self._outbox.popleft()

    def _respond(self, reply: bytes | None) -> None:
        self._connection.calls -= 1
        if reply is not None:
            self._post(reply)
        self._progress.set()

    async def _notify(self, message: bytes) -> None:
        self._post(message)
        while self._outbox:
            await self._wait_for_progress()

    def _post(self, message: bytes) -> None:
        if not self._is_over:
            self._outbox.append(message)
            self._connection.unsent_bytes += len(message)
            self._connection.account()
            self._has_mail.set()

    async def _wait_for_progress(self) -> None:
        self._progress.clear()
        await self._progress.wait()
