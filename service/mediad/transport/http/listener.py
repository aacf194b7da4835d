"""The HTTP server: /rpc, /ws, /healthz, /metrics and the page."""

import asyncio
import logging
import ssl
from asyncio import sslproto
from collections import defaultdict

from aiohttp import WSCloseCode, hdrs, web
from aiohttp.http import HttpProcessingError

from mediad.model.errors import InvalidRequest, NotFound, Overloaded
from mediad.rpc import dispatch
from mediad.rpc.service import Service
from mediad.rpc.session import Session
from mediad.rpc.tally import Tally
from mediad.transport.http.access import ANYONE, Access
from mediad.transport.http.connection import Connection
from mediad.transport.http.page import page_file
from mediad.transport.http.responses import Refusal, Response
from mediad.transport.http.websocket import WebSocket
from mediad.transport.listener import Listener
from mediad.transport.peers import Peers, too_long
from mediad.transport.tokens import Token

log = logging.getLogger(__name__)
# aiohttp logs a malformed request with its text, which may hold a token. The client gets a 400.
log.addFilter(lambda record: not isinstance((record.exc_info or [0, 0])[1], HttpProcessingError))

# asyncio would give each TLS connection 256 KiB, though a record has at most 16.
sslproto.SSLProtocol.max_size = 32 << 10

_NEED_A_TOKEN = ("/rpc", "/ws", "/metrics")


class HttpListener(Listener):
    """Serves listening TCP sockets."""

    def __init__(
        self, service: Service, access: Access, tls: ssl.SSLContext | None, unix_peers: Peers
    ) -> None:
        super().__init__(service.limits, lambda: Connection(self.peers, self._http, self.tls))
        self.tls = tls
        """For the connections to come."""
        self._service = service
        self._access = access
        self._all_peers = {"unix": unix_peers, "http": self.peers}
        self._responses: dict[int, Tally] = defaultdict(Tally)
        self._http = web.Server(self._handle, logger=log, access_log=None, auto_decompress=False)
        self._websockets: set[WebSocket] = set()

    async def end_revoked(self) -> None:
        """Close each WebSocket whose token is gone, or has another access now."""
        revoked = [ws for ws in self._websockets if not self._access.is_valid(ws.token)]
        code = WSCloseCode.POLICY_VIOLATION
        await asyncio.gather(*(ws.close(code, "the token was revoked") for ws in revoked))

    async def _say_goodbye(self) -> None:
        code = WSCloseCode.GOING_AWAY
        await asyncio.gather(*(ws.close(code, "mediad is stopping") for ws in self._websockets))

    async def _handle(self, request: web.BaseRequest) -> web.StreamResponse:
        try:
            connection = Connection.of(request)
            connection.took(_head_size(request))
            try:
                response = await self._route(request, connection)
            except Refusal as refusal:
                response = refusal.response
            if not isinstance(response, Response):
                return response
            self._responses[response.status].add()
            return await connection.send(request, response)
        except ConnectionError:
            return web.Response(status=400)  # Nobody is there to read it.

    async def _route(
        self, request: web.BaseRequest, connection: Connection
    ) -> Response | web.StreamResponse:
        self._access.check_site(request)
        if not connection.takes_requests():
            raise Refusal(503, Overloaded("mediad is stopping; try again when it is back"))
        if request.path not in _NEED_A_TOKEN:
            return await _public(request)
        await self._access.failures.wait_for_turn(request.remote)
        token = self._access.authenticate(request)
        connection.owner = _client(request, token)
        _require_method(request, *(["POST"] if request.path == "/rpc" else ["GET", "HEAD"]))
        if request.path == "/rpc":
            return await self._rpc(request, connection, token)
        if request.path == "/ws":
            return await self._websocket(request, connection, token)
        from mediad.transport.http.metrics import Metrics  # Few daemons are ever asked.

        return Metrics(self._service, self._all_peers, self._responses).response()

    async def _rpc(
        self, request: web.BaseRequest, connection: Connection, token: Token
    ) -> Response:
        message = await self._read_body(request)
        self._access.authenticate(request)  # It may have been revoked while the body came.
        session = Session(
            self._service, _client(request, token), read_only=token.read_only, picture=token.picture
        )
        answered: asyncio.Future[bytes | None] = asyncio.get_running_loop().create_future()

        def respond(reply: bytes | None) -> None:
            session.close()
            connection.calls -= 1
            if not answered.cancelled():
                answered.set_result(reply)

        with connection.our_turn():
            connection.took(len(message))
            connection.calls += 1
            dispatch.handle(message, session, respond)
            del message
            reply = await answered
        return Response(204) if reply is None else Response(200, reply)

    async def _read_body(self, request: web.BaseRequest) -> bytes:
        limits = self._service.limits
        if request.headers.get(hdrs.CONTENT_ENCODING, "identity").lower() != "identity":
            raise Refusal(415, InvalidRequest("send the body as it is, without Content-Encoding"))
        if (request.content_length or 0) > limits.message_bytes:
            raise Refusal(413, too_long(limits))
        if request.headers.get(hdrs.EXPECT, "").lower() == "100-continue" and request.transport:
            request.transport.write(b"HTTP/1.1 100 Continue\r\n\r\n")
        body = bytearray()
        try:
            async for piece in request.content.iter_any():
                body += piece
                if len(body) > limits.message_bytes:
                    raise Refusal(413, too_long(limits))
        except (web.RequestPayloadError, HttpProcessingError):
            raise Refusal(
                400, InvalidRequest("the body is not framed as its headers say")
            ) from None
        return bytes(body)

    async def _websocket(
        self, request: web.BaseRequest, connection: Connection, token: Token
    ) -> web.StreamResponse:
        websocket = WebSocket(self._service, connection, token, _client(request, token))
        self._websockets.add(websocket)
        try:
            return await websocket.serve(request)
        finally:
            self._websockets.discard(websocket)


async def _public(request: web.BaseRequest) -> Response:
    if request.path == "/healthz":
        response: Response | None = Response(200, b'{"status":"ok"}\n')
    else:
        response = await page_file(request)
    if response is None:
        raise Refusal(404, NotFound("mediad serves /, /rpc, /ws, /healthz and /metrics"))
    _require_method(request, "GET", "HEAD")
    return response


def _require_method(request: web.BaseRequest, *allowed: str) -> None:
    if request.method not in allowed:
        error = InvalidRequest(f"this path takes {allowed[0]}")
        raise Refusal(405, error, {hdrs.ALLOW: ", ".join(allowed)})


def _client(request: web.BaseRequest, token: Token) -> str:
    who = token.name if token is ANYONE else f"token {token.name}"
    return f"{who} (from {request.remote})"


def _head_size(request: web.BaseRequest) -> int:
    fields = sum(len(name) + len(value) + len(": \r\n") for name, value in request.raw_headers)
    return len(request.raw_path) + fields
