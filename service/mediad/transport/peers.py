"""What the clients of one listener may hold between them: connections, memory and time.

A limit for each connection bounds nothing useful, because hundreds of connections can each stay
just below it. So the limits here are totals. When one is reached, it is the greediest client that
loses its connection, and not whoever happens to come next.
"""

import asyncio
import logging
import time
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Hashable

from mediad.model.daemon.server import Limits
from mediad.model.errors import InvalidRequest, MediadError, Overloaded

log = logging.getLogger(__name__)

WRITE_BUFFER_BYTES = 16 << 10
"""Beyond this many unsent bytes, a connection counts as not reading."""

_QUIET_SECONDS = 10.0
_FAREWELL_SECONDS = 2.0


class Peer(ABC):
    """One client's connection."""

    owner: Hashable = None
    """The process or token behind it, or None for a stranger."""

    @abstractmethod
    def held_bytes(self) -> int:
        """Return the size of its unread requests and unsent replies."""

    @abstractmethod
    def is_owed_replies(self) -> bool:
        """Tell whether a reply is yet to be made or sent."""

    @abstractmethod
    def drop(self, why: MediadError) -> None:
        """Say why, if that can be done at once, and disconnect. Calls under way go on."""

    @abstractmethod
    def abort(self) -> None:
        """Disconnect without a word."""


class Peers:
    """The connections of one listener."""

    def __init__(self, limits: Limits) -> None:
        self.is_closing = False
        self.refusals: Counter[str] = Counter()
        """How many clients were turned away, by the name of the limit."""
        self._limits = limits
        self._held: dict[Peer, int] = {}  # Oldest first.
        self._total = 0
        self._deadlines: dict[Peer, asyncio.TimerHandle] = {}
        self._quiet_until = 0.0

    def __len__(self) -> int:
        return len(self._held)

    def all(self) -> list[Peer]:
        return list(self._held)

    def admit(self, peer: Peer) -> bool:
        """Take a new connection, or drop it."""
        most = self._limits.connections
        if len(self._held) >= most:
            loser = self._displaced_by(peer) or peer
            why = f"mediad has its {most} connections; close idle ones"
            self._drop(loser, Overloaded(why, limit="connections"))
            if loser is peer:
                return False
        self._held[peer] = 0
        return True

    def remove(self, peer: Peer) -> None:
        self._total -= self._held.pop(peer, 0)
        self.stop_clock(peer)

    def account(self, peer: Peer) -> None:
        """Note that what a peer holds has changed."""
        self._measure(peer)
        if self._total <= self._limits.buffer_bytes:
            return
        for other in self._held:  # Nobody tells us when a write buffer shrinks.
            self._measure(other)
        while self._total > self._limits.buffer_bytes:
            why = "mediad holds too much for this connection; finish each message, and read replies"
            greediest = max(self._held, key=self._held.__getitem__)
            self._drop(greediest, Overloaded(why, limit="buffer_bytes"))

    def start_clock(self, peer: Peer) -> None:
        """Give a peer `message_seconds` to finish its message, unless its time already runs."""
        if peer in self._held and peer not in self._deadlines:
            seconds = self._limits.message_seconds
            why = f"the rest of the message did not come within {seconds:g} s"
            self._deadlines[peer] = asyncio.get_running_loop().call_later(
                seconds, self._drop, peer, InvalidRequest(why, limit="message_seconds")
            )

    def stop_clock(self, peer: Peer) -> None:
        if deadline := self._deadlines.pop(peer, None):
            deadline.cancel()

    async def flush(self) -> None:
        """Give the last replies a moment to leave."""
        deadline = time.monotonic() + _FAREWELL_SECONDS
        while time.monotonic() < deadline:
            if not any(peer.is_owed_replies() for peer in self._held):
                return
            await asyncio.sleep(0.01)

    def _measure(self, peer: Peer) -> None:
        if peer in self._held:
            held = peer.held_bytes()
            self._total += held - self._held[peer]
            self._held[peer] = held

    def _displaced_by(self, newcomer: Peer) -> Peer | None:
        """Choose the oldest stranger or, for another known client, the newest of a majority."""
        counts = Counter(peer.owner for peer in self._held)
        if counts[None]:
            return next(peer for peer in self._held if peer.owner is None)
        ((owner, count),) = counts.most_common(1)
        if newcomer.owner not in (owner, None) and count > max(len(self._held) // 2, 1):
            return next(peer for peer in reversed(self._held) if peer.owner == owner)
        return None

    def _drop(self, peer: Peer, why: MediadError) -> None:
        self.remove(peer)
        peer.drop(why)
        self.refusals[why.data["limit"]] += 1
        # Browsers leave idle connections behind, and a flood must not become one of the log.
        if peer.owner is not None and time.monotonic() >= self._quiet_until:
            self._quiet_until = time.monotonic() + _QUIET_SECONDS
            log.warning("disconnected %s: %s", peer.owner, why.message)


def too_long(limits: Limits) -> InvalidRequest:
    """Make the refusal of a message that is over the size limit."""
    why = f"a message has at most {limits.message_bytes} bytes; split it"
    return InvalidRequest(why, limit="message_bytes")
