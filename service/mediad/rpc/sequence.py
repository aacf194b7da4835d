"""The order of one client's calls.

A device's worker keeps its own calls in order. A call that connects, or saves or applies a profile,
may also touch files and several devices. So it runs alone: after the client's earlier calls have
ended, and before its later ones begin.
"""

from collections import deque
from collections.abc import Callable


class Sequence:
    """Each call that is begun here must be followed by one `end`, perhaps at once."""

    def __init__(self) -> None:
        self._waiting: deque[tuple[Callable[[], None], bool]] = deque()
        self._running = 0
        self._is_alone = False
        self._is_advancing = False

    def add(self, begin: Callable[[], None], *, alone: bool) -> None:
        self._waiting.append((begin, alone))
        self._advance()

    def end(self) -> None:
        self._running -= 1
        if self._waiting:
            self._advance()

    def _advance(self) -> None:
        if self._is_advancing:  # A call has ended at once; a long batch of them must not recurse.
            return
        self._is_advancing = True
        try:
            while self._waiting and not (self._running and (self._is_alone or self._waiting[0][1])):
                begin, self._is_alone = self._waiting.popleft()
                self._running += 1
                begin()
        finally:
            self._is_advancing = False
