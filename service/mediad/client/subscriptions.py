"""What a client that reconnects must remember. No I/O."""

import time
from collections import deque
from collections.abc import Sequence

from mediad.client.errors import Unreachable
from mediad.client.messages import MOST_EVENTS, Call, Json, unwrap
from mediad.model.errors import MediadError, Overloaded

AWAY = (Unreachable, Overloaded)
"""How a daemon that is stopping, or is not back yet, fails a call."""
PING: Call = ("server.info", {})
"""Sent ahead of each call. Unlike the call, it can be repeated if the daemon has gone."""
RETRY_SECONDS = 0.2


class Subscriptions:
    """Each daemon numbers subscriptions anew, and the caller goes on seeing its first numbers."""

    def __init__(self) -> None:
        self.unread: deque[Json] = deque(maxlen=MOST_EVENTS)
        """Events from an earlier connection, each gap after its own."""
        self._calls: dict[int, Call] = {}
        self._numbers: dict[int, int] = {}  # Ours, by the present daemon's.
        self._last_number = 0
        self._lost_at: float | None = None

    def translate(self, calls: Sequence[Call]) -> list[Call]:
        theirs = {ours: number for number, ours in self._numbers.items()}
        return [
            (method, {**params, "subscription": theirs.get(params["subscription"], 0)})
            if method == "events.unsubscribe" and params and params.get("subscription")
            else (method, params)
            for method, params in calls
        ]

    def note(self, calls: Sequence[Call], outcomes: Sequence[Json | MediadError]) -> None:
        """Keep track of what calls have begun or ended, and renumber their results."""
        for call, result in zip(calls, outcomes, strict=True):
            if isinstance(result, MediadError):
                continue
            if call[0] == "events.subscribe":
                self._last_number += 1
                self._calls[self._last_number] = call
                self._numbers[result["subscription"]] = self._last_number
                result["subscription"] = self._last_number
            elif call[0] == "events.unsubscribe":
                result["subscriptions"] = [self._numbers[x] for x in result["subscriptions"]]
                for number in result["subscriptions"]:
                    self._calls.pop(number, None)

    def renumbered(self, event: Json) -> Json:
        return event | {"subscription": self._numbers.get(event.get("subscription", 0), 0)}

    def lose(self, unread: list[Json]) -> None:
        self.unread += map(self.renumbered, unread)
        self._lost_at = self._lost_at or time.monotonic()

    def renewal(self) -> list[Call]:
        """Return a batch that subscribes again."""
        return [*self._calls.values(), PING]

    def renewed(self, outcomes: Sequence[Json | MediadError]) -> None:
        *begun, _ = map(unwrap, outcomes)
        self._numbers = {x["subscription"]: n for x, n in zip(begun, self._calls, strict=True)}
        if self._lost_at and begun:
            seconds = time.monotonic() - self._lost_at
            message = f"the daemon was lost, and found again {seconds:.1f} s later"
            self.unread.append({"type": "events_lost", "device": None, "message": message})
        self._lost_at = None
