"""Slowing down whoever guesses tokens."""

import asyncio
import ipaddress
import time
from contextlib import suppress

from aiohttp import hdrs

from mediad.model.errors import Overloaded
from mediad.transport.http.responses import Refusal

FREE_FAILURES = 10
SECONDS_PER_FAILURE = 1.0
LONGEST_WAIT = 5.0
MOST_PEERS = 1024


class Failures:
    """Each wrong token costs its peer a second, of which it may owe ten.

    Beyond that the peer's right tokens wait too, or a quick answer would give them away.
    """

    def __init__(self) -> None:
        self._paid_at: dict[str, float] = {}  # The peer that failed last is last.

    def note(self, address: str | None) -> None:
        peer = _peer(address)
        self._paid_at[peer] = (
            max(self._paid_at.pop(peer, 0), time.monotonic()) + SECONDS_PER_FAILURE
        )
        if len(self._paid_at) > MOST_PEERS:
            del self._paid_at[next(iter(self._paid_at))]

    async def wait_for_turn(self, address: str | None) -> None:
        """Check the token right after this, with no `await` between, or a turn is shared."""
        deadline = time.monotonic() + LONGEST_WAIT
        while (turn := self._turn_of(address)) > time.monotonic():
            if turn > deadline:
                why = "too many wrong tokens have come from this address; try again in a moment"
                error = Overloaded(why, limit="wrong_tokens")
                raise Refusal(429, error, {hdrs.RETRY_AFTER: f"{LONGEST_WAIT:.0f}"})
            await asyncio.sleep(turn - time.monotonic())

    def _turn_of(self, address: str | None) -> float:
        paid_at = self._paid_at.get(_peer(address), 0) if self._paid_at else 0
        return paid_at - (FREE_FAILURES - 1) * SECONDS_PER_FAILURE


def _peer(address: str | None) -> str:
    """One IPv6 host may use any address of its /64."""
    with suppress(ValueError):
        ip = ipaddress.IPv6Address(address or "")
        return str(ip.ipv4_mapped or ip.packed[:8].hex())
    return address or ""
