"""A video node's buffers.

No thread makes frames. Frame n ends n + 1 periods after STREAMON, so a buffer is promised its
frame when it is queued, and is done once the clock has passed that.
"""

import errno
import time
from collections import deque
from typing import NamedTuple

from mediad.sim.core.base import clamp, failure

_MIN_BUFFERS, _MAX_BUFFERS = 2, 32


class Frame(NamedTuple):
    buffer: int
    sequence: int
    time: float


class Queue:
    """The buffers of one node. With `counts_drops`, a missed frame uses up a sequence number."""

    def __init__(self, period: float, *, counts_drops: bool) -> None:
        self.owner: object = None
        self.count = 0
        self.sequences: dict[int, int] = {}
        """The frame that each buffer held when it was last taken."""
        self.period = period
        self._counts_drops = counts_drops
        self._started: float | None = None
        self._waiting: list[int] = []
        self._promised: deque[Frame] = deque()
        self._next_frame = self._filled = 0

    @property
    def streaming(self) -> bool:
        return self._started is not None

    def allocate(self, owner: object, count: int) -> None:
        if self.streaming:
            raise failure(errno.EBUSY)
        self.count = count and clamp(count, _MIN_BUFFERS, _MAX_BUFFERS)
        self.owner = owner if count else None
        self._waiting.clear()

    def put(self, buffer: int) -> None:
        queued = buffer in self._waiting or any(f.buffer == buffer for f in self._promised)
        if queued or buffer >= self.count:
            raise failure(errno.EINVAL)
        self._waiting.append(buffer)
        self._promise()

    def take(self) -> Frame:
        if not self.streaming:
            raise failure(errno.EINVAL)
        if not self.has_frame():
            raise failure(errno.EAGAIN)
        frame = self._promised.popleft()
        self.sequences[frame.buffer] = frame.sequence
        return frame

    def ready_at(self) -> float | None:
        return self._promised[0].time if self._promised else None

    def has_frame(self) -> bool:
        return bool(self._promised) and self._promised[0].time <= time.monotonic()

    def start(self) -> None:
        self._started = time.monotonic()
        self._next_frame = self._filled = 0
        self._promise()

    def stop(self) -> None:
        self._started = None
        self._waiting.clear()
        self._promised.clear()

    def _promise(self) -> None:
        if self._started is None:
            return
        passed = int((time.monotonic() - self._started) / self.period)
        for buffer in self._waiting:
            frame = max(self._next_frame, passed)
            sequence = frame if self._counts_drops else self._filled
            self._promised.append(
                Frame(buffer, sequence, self._started + (frame + 1) * self.period)
            )
            self._next_frame = frame + 1
            self._filled += 1
        self._waiting.clear()
