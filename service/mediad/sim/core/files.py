"""Open files: the dispatch of their ioctls, and their queues of events."""

import ctypes
import errno
import select
import threading
import time
from collections.abc import Callable, Mapping
from typing import Any

from mediad.sim.core.base import failure
from mediad.sim.core.board import Board
from mediad.sim.core.graph import Entity
from mediad.uapi.common import timespec
from mediad.uapi.events import V4L2_EVENT, V4L2_EVENT_SUB_FL, v4l2_event, v4l2_event_subscription
from mediad.uapi.videodev import VIDIOC

Ioctls = Mapping[int, Callable[[Any, Any], None]]
"""Handlers by request number. Each takes the open file and the argument."""


class File:
    """An open node. Its methods run under its board's lock."""

    gone_errno = errno.ENODEV

    def __init__(self, board: Board, ioctls: Ioctls) -> None:
        self.board = board
        self.ioctls = ioctls
        self.gone = False
        self.waiters: set[threading.Event] = set()

    def ioctl(self, request: int, argument: Any) -> None:
        if self.gone:
            raise failure(self.gone_errno)
        handler = self.ioctls.get(request)
        if handler is None:
            raise failure(errno.ENOTTY)
        handler(self, argument)

    def sets_active_state(self, request: int, argument: Any) -> bool:
        """Tell whether an ioctl asks to change the device, rather than to read or try."""
        return False

    def poll(self, wanted: int) -> int:
        return 0

    def ready_at(self) -> float | None:
        """Return when the passing of time alone will change `poll`, on the monotonic clock."""
        return None

    def wake(self) -> None:
        for waiter in self.waiters:
            waiter.set()

    def close(self) -> None:
        self.wake()


class EntityFile(File):
    """An open V4L2 node. Like the kernel's, it keeps one pending event for each subscription."""

    def __init__(self, board: Board, entity: Entity, ioctls: Ioctls) -> None:
        super().__init__(board, ioctls)
        self.entity = entity
        self._subscriptions: dict[tuple[int, int], int] = {}
        self._pending: dict[tuple[int, int], v4l2_event] = {}
        self._sequence = 0
        entity.files.add(self)

    def close(self) -> None:
        self.entity.files.discard(self)
        super().close()

    def poll(self, wanted: int) -> int:
        if self.gone:
            return select.POLLERR | select.POLLHUP | select.POLLPRI
        return select.POLLPRI if self._pending else 0

    def offer(self, event: v4l2_event, cause: object = None) -> None:
        """Queue an event if it is subscribed to, merged with one that is still unread."""
        key = (event.type, event.id)
        flags = self._subscriptions.get(key)
        if flags is None or (cause is self and not flags & V4L2_EVENT_SUB_FL.ALLOW_FEEDBACK):
            return
        queued = v4l2_event.from_buffer_copy(event)
        if unread := self._pending.pop(key, None):
            queued.u.ctrl.changes |= unread.u.ctrl.changes  # Both payloads begin with it.
        queued.sequence = self._sequence
        queued.timestamp = timespec(*divmod(time.monotonic_ns(), 10**9))
        self._sequence += 1
        self._pending[key] = queued
        self.wake()

    def subscribe(self, wish: v4l2_event_subscription) -> None:
        if not self.entity.event_types:
            raise failure(errno.ENOTTY)
        control = self.entity.controls.get(wish.id) if wish.type == V4L2_EVENT.CTRL else None
        if wish.type not in self.entity.event_types or (
            wish.type == V4L2_EVENT.CTRL and not control
        ):
            raise failure(errno.EINVAL)
        if (wish.type, wish.id) not in self._subscriptions:
            self._subscriptions[wish.type, wish.id] = wish.flags
            if control and wish.flags & V4L2_EVENT_SUB_FL.SEND_INITIAL:
                self.offer(control.initial_event())

    def dequeue(self, answer: v4l2_event) -> None:
        if not self._pending:
            raise failure(errno.ENOENT if self.entity.event_types else errno.ENOTTY)
        event = self._pending.pop(next(iter(self._pending)))
        event.pending = len(self._pending)
        fill(answer, event)


EVENT_IOCTLS: Ioctls = {
    VIDIOC.SUBSCRIBE_EVENT: EntityFile.subscribe,
    VIDIOC.DQEVENT: EntityFile.dequeue,
}


def broadcast(entity: Entity, event: v4l2_event, cause: EntityFile | None = None) -> None:
    for file in entity.files:
        file.offer(event, cause)


def fill(answer: ctypes.Structure, value: ctypes.Structure) -> None:
    """Overwrite a whole argument."""
    ctypes.memmove(ctypes.addressof(answer), ctypes.addressof(value), ctypes.sizeof(value))
