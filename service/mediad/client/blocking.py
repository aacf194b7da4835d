"""The blocking client."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, Self

from mediad.client.api.base import parse
from mediad.client.api.blocking import Methods
from mediad.client.batch import Batch, params_for
from mediad.client.connection import DEFAULT_TIMEOUT, connect
from mediad.client.errors import no_event
from mediad.client.reconnecting import Reconnecting
from mediad.model.base import Result
from mediad.model.daemon.events import Event


class Client(Methods):
    """A connection to the daemon, for one thread at a time. A context manager.

    `address` is a socket's path or an http(s) URL; without one, the daemon is found as the command
    line finds it. `device` is for the calls that name none, and `timeout` is in seconds.
    With `reconnect` it outlasts a restart of the daemon, and reports that as `events_lost`.
    """

    def __init__(
        self,
        address: str | os.PathLike[str] | None = None,
        *,
        device: str | None = None,
        token: str | None = None,
        ca_file: str | os.PathLike[str] | None = None,
        timeout: float | None = DEFAULT_TIMEOUT,
        reconnect: bool = False,
    ) -> None:
        super().__init__(self._call_typed)
        self.timeout = timeout
        self._device = device
        dial = partial(connect, address, token=token, ca_file=ca_file)
        self._connection = Reconnecting(dial) if reconnect else dial()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Disconnect, which ends this client's TRY state and subscriptions."""
        self._connection.close()

    def call(
        self, method: str, params: Mapping[str, Any] | None = None, /, **more: Any
    ) -> dict[str, Any]:
        """Call any method, and return its result as a dict."""
        self._connection.timeout = self.timeout
        return self._connection.call(
            method, params_for(method, {**(params or {}), **more}, self._device)
        )

    @contextmanager
    def batch(self) -> Iterator[Batch]:
        """Collect calls, and send them as one message when the block ends."""
        batch = Batch(self._device)
        yield batch
        self._connection.timeout = self.timeout
        batch.settle(self._connection.batch(batch.calls))

    def listen(self, timeout: float | None = None) -> Iterator[Event]:
        """Yield the events that `events.subscribe` asked for. A longer silence raises Timeout."""
        while event := self._connection.next_event(timeout):
            yield parse(Event, event)
        raise no_event(timeout)

    def _call_typed(self, method: str, params: Mapping[str, Any], model: type[Result]) -> Result:
        return parse(model, self.call(method, params))
