"""The Unix socket: one JSON text a line, in both directions."""

import asyncio
import socket
import struct
from typing import cast

from mediad.model.errors import InvalidRequest, Overloaded
from mediad.rpc import dispatch
from mediad.rpc.messages import error_response
from mediad.rpc.service import Service
from mediad.rpc.session import Session

_UCRED = struct.Struct("iII")


class UnixListener:
    """Serves a listening socket."""

    def __init__(self, service: Service) -> None:
        self.service = service
        self.connections: set[_Connection] = set()

    async def start(self, sock: socket.socket) -> None:
        loop = asyncio.get_running_loop()
        self._server = await loop.create_unix_server(
            lambda: _Connection(self), sock=sock, backlog=self.service.limits.connections
        )

    def close(self) -> None:
        self._server.close()
        for connection in list(self.connections):
            connection.close()


class _Connection(asyncio.Protocol):
    """Reads requests only as fast as they are answered, and as the client takes the answers."""

    def __init__(self, listener: UnixListener) -> None:
        self._listener = listener
        self._limits = listener.service.limits
        self._unread = bytearray()
        self._in_flight = 0
        self._is_skipping = False  # Through the rest of a line that was too long.
        self._is_working = False
        self._has_ended = False
        self._writable = asyncio.Event()
        self._writable.set()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        sock = transport.get_extra_info("socket")
        pid, uid, _ = _UCRED.unpack(
            sock.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, _UCRED.size)
        )
        self._session = Session(self._listener.service, f"uid {uid} pid {pid}", notify=self._notify)
        if len(self._listener.connections) >= self._limits.connections:
            why = f"mediad has its {self._limits.connections} connections; close idle ones"
            self._send(error_response(None, Overloaded(why, limit="connections")))
            self.close()
        else:
            self._listener.connections.add(self)

    def connection_lost(self, exc: Exception | None) -> None:
        self._listener.connections.discard(self)
        self._unread.clear()
        self._session.close()

    def close(self) -> None:
        self._transport.close()

    def data_received(self, data: bytes) -> None:
        self._unread += data
        self._work()

    def eof_received(self) -> bool:
        """A client may close its side and then wait for the replies, as socat does."""
        self._has_ended = True
        self.data_received(b"\n")
        return True

    def pause_writing(self) -> None:
        self._writable.clear()

    def resume_writing(self) -> None:
        self._writable.set()
        self._work()

    def _work(self) -> None:
        if self._is_working or self._transport.is_closing():
            return
        self._is_working = True
        try:
            for _ in range(self._limits.requests_in_flight):
                if not self._has_room() or (line := self._next_line()) is None:
                    break
                if line.strip():
                    self._in_flight += 1
                    dispatch.handle(line, self._session, self._respond)
            else:
                asyncio.get_running_loop().call_soon(self._work)  # After the other clients.
        finally:
            self._is_working = False
        if self._has_ended:
            if not (self._unread or self._in_flight):
                self.close()
        elif b"\n" in self._unread or not self._has_room():
            self._transport.pause_reading()
        else:
            self._transport.resume_reading()

    def _has_room(self) -> bool:
        return self._in_flight < self._limits.requests_in_flight and self._writable.is_set()

    def _next_line(self) -> bytes | None:
        """Return a whole line, blank if it was too long, or None if there is none yet."""
        end = self._unread.find(b"\n")
        length = len(self._unread) if end < 0 else end
        if length > self._limits.message_bytes and not self._is_skipping:
            why = f"a message has at most {self._limits.message_bytes} bytes; split it"
            self._send(error_response(None, InvalidRequest(why, limit="message_bytes")))
            self._is_skipping = True
        if end < 0:
            if self._is_skipping:
                self._unread.clear()
            return None
        line = b"" if self._is_skipping else bytes(self._unread[:end])
        del self._unread[: end + 1]
        self._is_skipping = False
        return line

    def _respond(self, reply: bytes | None) -> None:
        self._in_flight -= 1
        if reply is not None:
            self._send(reply)
        self._work()

    async def _notify(self, message: bytes) -> None:
        self._send(message)
        await self._writable.wait()

    def _send(self, message: bytes) -> None:
        if not self._transport.is_closing():
            self._transport.write(message + b"\n")
