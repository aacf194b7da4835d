"""A blocking connection that speaks in plain dicts, and imports next to nothing."""

from __future__ import annotations

import time
from contextlib import suppress
from itertools import count

from mediad.client import discovery, messages
from mediad.client.errors import connection_lost, no_reply, reason

TYPE_CHECKING = False  # Importing typing would slow the command line down.
if TYPE_CHECKING:
    import os
    import socket
    from collections.abc import Callable, Mapping, Sequence
    from typing import Any, Protocol, Self

    from mediad.client.messages import Call, Json
    from mediad.model.errors import MediadError

    class Channel(Protocol):
        """Carries whole messages. It raises TimeoutError, OSError or a MediadError."""

        def send(self, message: bytes, timeout: float | None) -> None: ...
        def receive(self, timeout: float | None) -> bytes: ...
        def close(self) -> None: ...


DEFAULT_TIMEOUT = 90.0
"""Longer than the daemon's own deadlines, whose errors say more."""

stand_in: Callable[[], Connection] | None = None
"""Takes the place of the daemon that `connect` would find, for `--no-daemon`."""

_LEAST_WAIT = 0.001  # To a socket, a timeout of zero means something else.
_LONGEST_WAIT = 1e9  # It takes no endless one.


def connect(
    address: str | os.PathLike[str] | None = None,
    *,
    token: str | None = None,
    ca_file: str | os.PathLike[str] | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
) -> Connection:
    """Connect to a socket's path or a URL, or else to the daemon that `discovery` finds."""
    if stand_in and address is None:
        return stand_in()
    place = discovery.locate(address, token, ca_file)
    if isinstance(place, discovery.Remote):
        from mediad.client.http import HttpChannel

        return Connection(HttpChannel(place), timeout)
    return Connection(_UnixChannel(discovery.dial(place)), timeout)


class Connection:
    """One client of the daemon, for one thread at a time. A context manager."""

    def __init__(self, channel: Channel, timeout: float | None = DEFAULT_TIMEOUT) -> None:
        self.timeout = timeout
        self._channel = channel
        self._ids = count(1)
        self.inbox = messages.Inbox()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._channel.close()

    def call(self, method: str, params: Mapping[str, Any] | None = None) -> Json:
        """Return a method's result, or raise its error."""
        request = messages.Request([(method, params)], self._ids, is_batch=False)
        return messages.unwrap(self._exchange(request)[0])

    def batch(self, calls: Sequence[Call]) -> list[Json | MediadError]:
        """Send calls as one message, and return each one's result or error."""
        return self._exchange(messages.Request(calls, self._ids, is_batch=True)) if calls else []

    def next_event(self, timeout: float | None = None) -> Json | None:
        """Wait for an event of any subscription. Return None if the time runs out first."""
        deadline = _deadline(timeout)
        try:
            while not self.inbox:
                self._receive(deadline)
        except TimeoutError:
            return None
        except OSError as error:
            raise connection_lost(reason(error)) from None
        return self.inbox.take()

    def _exchange(self, request: messages.Request) -> list[Json | MediadError]:
        deadline = _deadline(self.timeout)
        try:
            # A daemon that hangs up says why first, and that is still there to be read.
            with suppress(BrokenPipeError, ConnectionResetError):
                self._channel.send(request.encoded, _left(deadline))
            while (replies := self._receive(deadline))[0].get("id") not in request.ids:
                pass  # An event, or a late reply to a call that has timed out.
        except TimeoutError:
            raise no_reply(self.timeout) from None
        except OSError as error:
            raise connection_lost(reason(error)) from None
        return request.outcomes(replies)

    def _receive(self, deadline: float | None) -> list[Json]:
        items = messages.parse(self._channel.receive(_left(deadline)))
        if refusal := messages.refusal_in(items):
            raise refusal
        self.inbox.offer(items[0])
        return items


class _UnixChannel:
    def __init__(self, sock: socket.socket) -> None:
        self._socket = sock
        self._unread = bytearray()

    def send(self, message: bytes, timeout: float | None) -> None:
        self._socket.settimeout(timeout)
        try:
            self._socket.sendall(message + b"\n")
        except TimeoutError:
            self.close()  # Half a message would spoil the next.
            raise

    def receive(self, timeout: float | None) -> bytes:
        self._socket.settimeout(timeout)
        searched = 0
        while (end := self._unread.find(b"\n", searched)) < 0:
            searched = len(self._unread)
            if not (more := self._socket.recv(1 << 16)):
                raise connection_lost()
            self._unread += more
        message = bytes(self._unread[:end])
        del self._unread[: end + 1]
        return message

    def close(self) -> None:
        self._socket.close()


def _deadline(timeout: float | None) -> float | None:
    if timeout is None or timeout > _LONGEST_WAIT:
        return None
    return time.monotonic() + max(timeout, _LEAST_WAIT)


def _left(deadline: float | None) -> float | None:
    if deadline is None:
        return None
    if (left := deadline - time.monotonic()) <= 0:
        raise TimeoutError
    return left
