"""poll(2) over simulated files."""

import select
import threading
import time
from collections.abc import Callable

from mediad.sim.core.files import File

_ALWAYS_REPORTED = select.POLLERR | select.POLLHUP


class SimulatedPoller:
    """Sleeps until a file stirs it, or until the next frame is due."""

    def __init__(self, find: Callable[[int], File | None]) -> None:
        self._find = find
        self._wanted: dict[int, int] = {}
        self._stirred = threading.Event()
        self._woken = False

    def register(self, fd: int, events: int) -> None:
        self._wanted[fd] = events

    def unregister(self, fd: int) -> None:
        del self._wanted[fd]

    def wake(self) -> None:
        self._woken = True
        self._stirred.set()

    def close(self) -> None:
        self._wanted.clear()

    def wait(self, timeout: float | None) -> list[tuple[int, int]]:
        deadline = None if timeout is None else time.monotonic() + timeout
        watched: set[File] = set()
        try:
            while True:
                self._stirred.clear()
                ready, due = self._look(watched)
                now = time.monotonic()
                if self._woken:
                    self._woken = False
                    return ready
                if ready or (deadline is not None and now >= deadline):
                    return ready
                due += [] if deadline is None else [deadline]
                self._stirred.wait(min(due) - now if due else None)
        finally:
            for file in watched:
                with file.board.lock:
                    file.waiters.discard(self._stirred)

    def _look(self, watched: set[File]) -> tuple[list[tuple[int, int]], list[float]]:
        """Return the files that are ready and the times at which others will be."""
        ready, due = [], []
        for fd, wanted in self._wanted.copy().items():
            file = self._find(fd)
            if file is None:
                ready.append((fd, select.POLLNVAL))
                continue
            with file.board.lock:
                watched.add(file)
                file.waiters.add(self._stirred)
                if (moment := file.ready_at()) is not None:  # First, or a frame could slip between.
                    due.append(moment)
                if events := file.poll(wanted) & (wanted | _ALWAYS_REPORTED):
                    ready.append((fd, events))
        return ready, due
