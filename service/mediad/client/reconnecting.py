"""A blocking connection that outlasts a restart of the daemon."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from mediad.client.connection import Connection
from mediad.client.errors import Unreachable, connection_lost
from mediad.client.messages import Call, Json, unwrap
from mediad.client.subscriptions import AWAY, PING, RETRY_SECONDS, Subscriptions
from mediad.model.errors import MediadError


class Reconnecting:
    """Has the methods of a `Connection`. A call is sent once: if it is cut off, it fails."""

    def __init__(self, connect: Callable[[], Connection]) -> None:
        self._connect = connect
        self._connection: Connection | None = connect()
        self._subscriptions = Subscriptions()
        self._is_closed = False
        self.timeout = self._connection.timeout

    def close(self) -> None:
        self._is_closed = True
        self._drop()

    def call(self, method: str, params: Mapping[str, object] | None = None) -> Json:
        return unwrap(self.batch([(method, params)])[0])

    def batch(self, calls: Sequence[Call]) -> list[Json | MediadError]:
        connection = self._working(_after(self.timeout))
        outcomes = connection.batch(self._subscriptions.translate(calls))
        self._subscriptions.note(calls, outcomes)
        return outcomes

    def next_event(self, timeout: float | None = None) -> Json | None:
        deadline = _after(timeout)
        while not self._subscriptions.unread:
            if self._connection:
                with suppress(Unreachable):
                    event = self._connection.next_event(deadline - time.monotonic())
                    return event and self._subscriptions.renumbered(event)
                self._drop()
            try:
                self._working(deadline)
            except AWAY:
                if self._is_closed:
                    raise
                return None
        return self._subscriptions.unread.popleft()

    def _working(self, deadline: float) -> Connection:
        while not self._is_closed:
            try:
                is_new, connection = not self._connection, self._connection or self._connect()
                self._connection, connection.timeout = connection, self.timeout
                if is_new:
                    self._subscriptions.renewed(connection.batch(self._subscriptions.renewal()))
                else:
                    connection.call(*PING)
            except MediadError as error:
                self._drop()
                if not isinstance(error, AWAY) or time.monotonic() >= deadline:
                    raise
                time.sleep(RETRY_SECONDS)
            else:
                return connection
        raise connection_lost("the client has been closed")

    def _drop(self) -> None:
        if connection := self._connection:
            self._connection = None
            self._subscriptions.lose(connection.inbox.take_all())
            connection.close()


def _after(seconds: float | None) -> float:
    return math.inf if seconds is None else time.monotonic() + seconds
