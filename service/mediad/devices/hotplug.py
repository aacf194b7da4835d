"""Noticing that devices may have come or gone. An event is only a hint to scan again."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

log = logging.getLogger(__name__)

HotplugMode = Literal["auto", "udev", "kernel", "poll", "none"]

POLL_SECONDS = 1.0
_SUBSYSTEMS = ("media", "video4linux")


def available_mode() -> HotplugMode:
    """Choose the best source of events. In a container, the others open but stay silent."""
    with suppress(OSError):
        # The kernel sends its events only to the first user namespace, which maps every id.
        if Path("/proc/self/uid_map").read_text().split() != ["0", "0", "4294967295"]:
            return "poll"
    return "udev" if Path("/run/udev/control").exists() else "kernel"


class Hotplug:
    """Calls `hint` on the event loop. Start it before the first scan, so that nothing is missed."""

    def __init__(self, mode: HotplugMode, hint: Callable[[], None]) -> None:
        self.mode: HotplugMode = available_mode() if mode == "auto" else mode
        self._hint = hint
        self._loop = asyncio.get_running_loop()
        self._monitors: list[Any] = []
        self._timer: asyncio.TimerHandle | None = None
        try:
            # udev's events come after it has set permissions, but do not cross into another
            # network namespace. The kernel's do, so we take both.
            for source in {"udev": ("udev", "kernel"), "kernel": ("kernel",)}.get(self.mode, ()):
                self._listen(source)
        except (ImportError, OSError) as error:
            log.warning("polling for devices, as there are no %s events: %s", self.mode, error)
            self.close()
            self.mode = "poll"
        if self.mode == "poll":
            self._poll()

    def close(self) -> None:
        while self._monitors:
            self._loop.remove_reader(self._monitors.pop().fileno())
        if self._timer:
            self._timer.cancel()

    def _listen(self, source: str) -> None:
        import pyudev  # It raises ImportError without libudev, which polling does not need.

        monitor = pyudev.Monitor.from_netlink(pyudev.Context(), source)
        for subsystem in _SUBSYSTEMS:
            monitor.filter_by(subsystem)
        monitor.start()
        self._monitors.append(monitor)
        self._loop.add_reader(monitor.fileno(), self._drain, monitor)

    def _drain(self, monitor: Any) -> None:
        try:
            if not list(iter(lambda: monitor.poll(0), None)):
                return
        except OSError as error:  # The socket has overflowed, so anything may have happened.
            log.debug("lost hotplug events: %s", error)
        self._hint()

    def _poll(self) -> None:
        self._hint()
        self._timer = self._loop.call_later(POLL_SECONDS, self._poll)
