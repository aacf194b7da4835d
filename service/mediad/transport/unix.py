"""The Unix socket: one JSON text a line, in both directions."""

import asyncio
import pwd
import socket
import struct
from functools import lru_cache
from typing import cast

from mediad.model.errors import MediadError
from mediad.rpc import dispatch
from mediad.rpc.messages import error_response
from mediad.rpc.service import Service
from mediad.rpc.session import Session
from mediad.transport.listener import Listener
from mediad.transport.peers import WRITE_BUFFER_BYTES, Peer, Peers, too_long

_UCRED = struct.Struct("iII")


class UnixListener(Listener):
    """Serves listening Unix sockets. Whoever may open one has full access."""

    def __init__(self, service: Service) -> None:
        super().__init__(service.limits, lambda: _Connection(service, self.peers))


class _Connection(asyncio.Protocol, Peer):
    """Reads requests only as fast as they are answered, and as the client takes the answers."""

    def __init__(self, service: Service, peers: Peers) -> None:
        self._service = service
        self._peers = peers
        self._limits = service.limits
        self._unread = bytearray()
        self._in_flight = 0
        self._is_skipping = False  # Through the rest of a line that was too long.
        self._is_working = False
        self._is_holding = False
        self._has_ended = False
        self._is_writable = True
        self._drained = asyncio.Event()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._transport.set_write_buffer_limits(WRITE_BUFFER_BYTES)
        self.owner = client = _credentials(transport.get_extra_info("socket"))
        self._session = Session(self._service, client, notify=self._notify)
        self._peers.admit(self)

    def connection_lost(self, exc: Exception | None) -> None:
        self._peers.remove(self)
        self._unread.clear()
        self._session.close()

    def data_received(self, data: bytes) -> None:
        self._unread += data
        self._work()

    def eof_received(self) -> bool:
        """A client may close its side and then wait for the replies, as socat does."""
        self._has_ended = True
        self.data_received(b"\n")
        return True

    def pause_writing(self) -> None:
        self._is_writable = False
        self._drained.clear()

    def resume_writing(self) -> None:
        self._is_writable = True
        self._drained.set()
        # Not from within the transport's own write handler, which `_work` might close under it.
        asyncio.get_running_loop().call_soon(self._work)

    def held_bytes(self) -> int:
        return len(self._unread) + self._transport.get_write_buffer_size()

    def is_owed_replies(self) -> bool:
        return bool(self._in_flight or self._transport.get_write_buffer_size())

    def drop(self, why: MediadError) -> None:
        self._send(error_response(None, why))
        self.abort()

    def abort(self) -> None:
        self._unread.clear()
        self._transport.abort()

    def _work(self) -> None:
        if self._is_working or self._transport.is_closing():
            return
        if self._unread:
            self._start_requests()
        if self._unread or self._is_skipping or self._is_holding or not self._has_room():
            self._regulate()
        if self._has_ended and not (self._unread or self._in_flight):
            self._transport.close()

    def _start_requests(self) -> None:
        self._is_working = True
        try:
            for _ in range(self._limits.requests_in_flight):
                if not (self._unread and self._has_room()) or (line := self._next_line()) is None:
                    break
                if line.strip():
                    self._in_flight += 1
                    dispatch.handle(line, self._session, self._respond)
            else:
                asyncio.get_running_loop().call_soon(self._work)  # After the other clients.
        finally:
            self._is_working = False

    def _regulate(self) -> None:
        """Deal with a backlog or half a message. A client that takes turns never comes here."""
        is_backlogged = b"\n" in self._unread or not self._has_room()
        is_midway = not is_backlogged and (bool(self._unread) or self._is_skipping)
        self._is_holding = is_backlogged or is_midway
        if is_backlogged:
            self._transport.pause_reading()
        elif not self._has_ended:
            self._transport.resume_reading()
        if is_midway:
            self._peers.start_clock(self)
        else:
            self._peers.stop_clock(self)
        self._peers.account(self)

    def _has_room(self) -> bool:
        return (
            self._in_flight < self._limits.requests_in_flight
            and self._is_writable
            and not self._peers.is_closing
        )

    def _next_line(self) -> bytes | None:
        """Return a whole line, blank if it was too long, or None if there is none yet."""
        end = self._unread.find(b"\n")
        length = len(self._unread) if end < 0 else end
        if length > self._limits.message_bytes and not self._is_skipping:
            self._send(error_response(None, too_long(self._limits)))
            self._is_skipping = True
        if end < 0:
            if self._is_skipping:
                self._unread.clear()
            return None
        line = b"" if self._is_skipping else bytes(self._unread[:end])
        del self._unread[: end + 1]
        self._is_skipping = False
        if self._is_holding:
            self._peers.stop_clock(self)
        return line

    def _respond(self, reply: bytes | None) -> None:
        self._in_flight -= 1
        if reply is not None:
            self._send(reply)
        self._work()

    async def _notify(self, message: bytes) -> None:
        self._send(message)
        if not self._is_writable:
            self._peers.account(self)
            await self._drained.wait()

    def _send(self, message: bytes) -> None:
        if not self._transport.is_closing():
            self._transport.write(message + b"\n")


def _credentials(sock: socket.socket) -> str:
    credentials = sock.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, _UCRED.size)
    pid, uid, _ = _UCRED.unpack(credentials)
    return f"{_user_name(uid)} (uid {uid}, pid {pid})"


@lru_cache(maxsize=256)  # The answer may have to come over the network.
def _user_name(uid: int) -> str:
    try:
        return pwd.getpwuid(uid).pw_name
    except KeyError:
        return "unknown user"
