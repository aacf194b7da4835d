"""JSON-RPC from the client's side: requests out, results and errors in. No I/O."""

from __future__ import annotations

import json
from collections import deque

from mediad.client.errors import Unreachable
from mediad.model.errors import InvalidParams, MediadError

TYPE_CHECKING = False  # Importing typing would slow the command line down.
if TYPE_CHECKING:
    from collections.abc import Iterator, Mapping, Sequence
    from typing import Any

Json = dict[str, "Any"]
Call = tuple[str, "Mapping[str, Any] | None"]

MOST_EVENTS = 4096


class Request:
    """One message: a single call or a batch. It knows its reply from anyone else's."""

    def __init__(self, calls: Sequence[Call], ids: Iterator[int], *, is_batch: bool) -> None:
        self.ids = [next(ids) for _ in calls]
        items = [
            {"jsonrpc": "2.0", "id": id_, "method": method, "params": dict(params or {})}
            for id_, (method, params) in zip(self.ids, calls, strict=True)
        ]
        try:
            text = json.dumps(items if is_batch else items[0], allow_nan=False, default=_plain)
        except ValueError as error:
            raise InvalidParams.at({"": str(error)}) from None
        self.encoded = text.encode()

    def outcomes(self, replies: list[Json]) -> list[Json | MediadError]:
        """Return each call's result or error, in the order of the calls."""
        by_id = {reply["id"]: reply for reply in replies}
        return [_outcome(by_id[id_]) for id_ in self.ids]


class Inbox:
    """Events that have not been read. Like the daemon's queue, it is bounded and reports loss."""

    def __init__(self) -> None:
        self._events: deque[Json] = deque(maxlen=MOST_EVENTS)
        self._lost = 0

    def __bool__(self) -> bool:
        return bool(self._events)

    def offer(self, message: Json) -> None:
        """Keep a message if it is an event."""
        if message.get("method") == "event":
            self._lost += len(self._events) == MOST_EVENTS
            self._events.append(message["params"])

    def take_all(self) -> list[Json]:
        return [self.take() for _ in range(len(self._events) + bool(self._lost))]

    def take(self) -> Json:
        lost, self._lost = self._lost, 0
        if lost:
            return {"type": "events_lost", "device": None, "lost": lost}
        return self._events.popleft()


def parse(message: bytes) -> list[Json]:
    """Return the replies in a message, or its one notification."""
    try:
        parsed = json.loads(message)
    except ValueError:
        parsed = None
    items = parsed if isinstance(parsed, list) else [parsed]
    if not items or not all(isinstance(item, dict) and "jsonrpc" in item for item in items):
        raise Unreachable(f"what answers is not mediad; it said {message[:60]!r}")
    return items


def refusal_in(replies: list[Json]) -> MediadError | None:
    """Return the error with which the daemon refused a whole message, or the connection."""
    first = replies[0]
    is_refusal = "error" in first and first.get("id") is None
    return MediadError.from_json(first["error"]) if is_refusal else None


def unwrap(outcome: Json | MediadError) -> Json:
    """Return a result, or raise an error."""
    if isinstance(outcome, MediadError):
        raise outcome
    return outcome


def _outcome(reply: Json) -> Json | MediadError:
    return MediadError.from_json(reply["error"]) if "error" in reply else dict(reply["result"])


def _plain(value: object) -> object:
    """Let a model, such as a part of an earlier result, stand in for its JSON."""
    if dump := getattr(value, "model_dump", None):
        return dump(mode="json")
    if hasattr(value, "keys") and hasattr(value, "items"):
        return dict(value.items())
    raise TypeError(f"a {type(value).__name__} cannot be sent as JSON")
