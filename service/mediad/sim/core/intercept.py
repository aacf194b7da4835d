"""Every ioctl of a board passes through here: counted, delayed, failed or refused, then run."""

import errno
import threading
from collections.abc import Callable
from typing import Any, Protocol

from mediad.sim.core.base import failure
from mediad.sim.knobs import AT_REST, Knobs
from mediad.uapi.controls import V4L2_CTRL_FLAG
from mediad.uapi.media import MEDIA_ENT_ID_FLAG_NEXT, MEDIA_IOC
from mediad.uapi.subdev import VIDIOC_SUBDEV, VIDIOC_SUBDEV_6_3, v4l2_subdev_routing
from mediad.uapi.videodev import VIDIOC

_COUNTERS = ("calls", "sets", "max_in_flight")
_FAULTS = ("delay_ms", "fail_nth", "refuse", "old_routing", "endless")
_SETTINGS = ("delay_ioctl", "fail_ioctl", "fail_forever", "media_version")

_OLD_ROUTING: dict[int, int] = {old: VIDIOC_SUBDEV[old.name] for old in VIDIOC_SUBDEV_6_3}
_FIRST_IDS: dict[int, int] = {
    MEDIA_IOC.ENUM_ENTITIES: MEDIA_ENT_ID_FLAG_NEXT,
    VIDIOC.QUERY_EXT_CTRL: V4L2_CTRL_FLAG.NEXT_CTRL,
}


class File(Protocol):
    """What is needed here of an open node."""

    gone: bool

    def ioctl(self, request: int, argument: Any) -> None: ...

    def sets_active_state(self, request: int, argument: Any) -> bool: ...


class Interceptor(Knobs):
    """The knobs of a simulated board. A delayed call holds no lock, so calls can overlap."""

    def __init__(self, lock: "threading.RLock") -> None:
        self.actions: dict[str, Callable[[int], None]] = {}
        """The driver's own knobs. Each is called without the board's lock."""
        self._lock = lock
        self._changed = threading.Condition(lock)
        self._values = {"in_flight": 0}
        self._refused: set[int] = set()
        self._succeeded: set[int] = set()
        self._faulty = False
        self.reset()

    def reset(self) -> None:
        """Put every knob to rest, which ends the delays under way."""
        self._values |= dict.fromkeys((*_COUNTERS, *_FAULTS, *_SETTINGS, *AT_REST), 0)
        self.write(refuse=0, **AT_REST)
        self._succeeded.clear()

    def read(self, knob: str) -> int:
        return self._values[knob]

    def write(self, **values: int) -> None:
        for knob, value in values.items():
            if knob in self.actions:
                self.actions[knob](value)
            else:
                self._store(knob, value)

    def succeeded(self) -> set[int]:
        with self._lock:
            return set(self._succeeded)

    def run(self, file: File, request: int, argument: Any) -> None:
        values = self._values
        with self._lock:
            values["calls"] += 1
            values["sets"] += file.sets_active_state(request, argument)
            values["in_flight"] += 1
            if values["in_flight"] > values["max_in_flight"]:
                values["max_in_flight"] = values["in_flight"]
            try:
                if self._faulty:
                    self._run_with_faults(file, request, argument)
                else:
                    file.ioctl(request, argument)
                self._succeeded.add(request)
            finally:
                values["in_flight"] -= 1

    def _store(self, knob: str, value: int) -> None:
        if knob not in self._values:
            raise ValueError(f"this board has no knob {knob}")
        with self._changed:
            self._values[knob] = value
            if knob == "refuse":
                self._refused = self._refused | {value} if value else set()
            self._faulty = any(self._values[fault] for fault in _FAULTS)
            self._changed.notify_all()

    def _run_with_faults(self, file: File, request: int, argument: Any) -> None:
        values = self._values
        code = self._error_due(request)
        if values["delay_ioctl"] in (0, request):
            self._changed.wait_for(
                lambda: file.gone or not values["delay_ms"], values["delay_ms"] / 1000
            )
        if code:
            raise failure(code)
        if values["old_routing"] and request in _OLD_ROUTING:
            _run_old_routing(file, request, argument)
        elif request == values["endless"]:
            _run_endlessly(file, request, argument)
        else:
            file.ioctl(request, argument)

    def _error_due(self, request: int) -> int:
        values = self._values
        if values["fail_nth"] and values["fail_ioctl"] in (0, request):
            if values["fail_nth"] == 1:
                values["fail_nth"] = int(bool(values["fail_forever"]))
                return values["fail_errno"]
            values["fail_nth"] -= 1
        too_new = values["old_routing"] and request in _OLD_ROUTING.values()
        return errno.ENOTTY if too_new or request in self._refused else 0


def _run_old_routing(file: File, request: int, old: Any) -> None:
    """Until Linux 6.9, `num_routes` was the array's length on the way in."""
    room = old.num_routes
    query = v4l2_subdev_routing(old.which, room, old.routes, room)
    file.ioctl(_OLD_ROUTING[request], query)
    old.num_routes, old.reserved = query.num_routes, (0,) * len(old.reserved)
    if query.num_routes > room:
        raise failure(errno.ENOSPC)


def _run_endlessly(file: File, request: int, query: Any) -> None:
    """Answer an enumeration that has ended with its first item."""
    try:
        file.ioctl(request, query)
    except OSError as error:
        if error.errno != errno.EINVAL:
            raise
        if request in _FIRST_IDS:
            query.id = _FIRST_IDS[request]
        else:
            query.index = 0
        file.ioctl(request, query)
