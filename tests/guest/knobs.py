"""Steer the test driver from a test inside the guest. driver/README.md describes each knob.

Ioctls are given by number. A `with` block puts its knobs back when it ends, unless the board has
gone in the meantime.
"""

import errno
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from enum import IntEnum
from pathlib import Path

from tests.guest import kernel

MODULE = "mediad_test"
DRIVER = "mediad-test"
DEBUGFS = Path("/sys/kernel/debug")
PLATFORM_DRIVER = Path("/sys/bus/platform/drivers") / DRIVER

AT_REST = {"fail_errno": errno.EIO, "client_caps": 0xFFFFFFFF}  # The others rest at 0.


class HdmiSource(IntEnum):
    """What is plugged into the HDMI receiver."""

    NONE = 0
    UNSTABLE = 1
    OUT_OF_RANGE = 2
    P720 = 3
    P1080 = 4


class Knobs:
    """The knobs of one instance of the loaded driver."""

    def __init__(self, instance: int = 0):
        if not DEBUGFS.is_mount():
            kernel.run("mount", "-t", "debugfs", "debugfs", DEBUGFS)
        self.name = f"{DRIVER}.{instance}"
        self.bus_info = f"platform:{self.name}"

    def read(self, knob: str) -> int:
        """Read a counter: calls, sets, in_flight, max_in_flight or fail_nth."""
        return int((DEBUGFS / self.name / knob).read_text(), 0)

    def write(self, **values: int) -> None:
        """Write knobs by their files' names, in the order given."""
        for knob, value in values.items():
            (DEBUGFS / self.name / knob).write_text(str(int(value)))

    @contextmanager
    def holding(self, **values: int) -> Iterator[None]:
        """Write knobs for the length of a block."""
        self.write(**values)
        try:
            yield
        finally:
            with suppress(FileNotFoundError):
                self.write(**{knob: AT_REST.get(knob, 0) for knob in reversed(values)})

    def reset_counters(self) -> None:
        """Count calls, sets and max_in_flight from now."""
        self.write(calls=0, sets=0, max_in_flight=0)

    def succeeded(self) -> set[int]:
        """Return the ioctls that have succeeded since the board was bound."""
        return {int(line, 0) for line in (DEBUGFS / self.name / "succeeded").read_text().split()}

    def delaying(self, milliseconds: int, ioctl: int = 0) -> AbstractContextManager[None]:
        """Delay every ioctl, or one. Calls that are still waiting go on when the block ends."""
        return self.holding(delay_ioctl=ioctl, delay_ms=milliseconds)

    def failing(
        self, nth: int = 1, error: int = errno.EIO, ioctl: int = 0, forever: bool = False
    ) -> AbstractContextManager[None]:
        """Fail the nth ioctl from now. A one-off has struck once `read("fail_nth")` is 0."""
        return self.holding(fail_ioctl=ioctl, fail_errno=error, fail_forever=forever, fail_nth=nth)

    @contextmanager
    def refusing(self, *ioctls: int) -> Iterator[None]:
        """Answer ENOTTY to these ioctls, as a kernel from before them does."""
        with self.holding(refuse=0):
            for ioctl in ioctls:
                self.write(refuse=ioctl)
            yield

    def media_version(self, major: int, minor: int) -> AbstractContextManager[None]:
        """Report this version. Before 4.19, G_TOPOLOGY has no pad indexes."""
        return self.holding(media_version=major << 16 | minor << 8)

    def granting(self, client_caps: int) -> AbstractContextManager[None]:
        """Grant no client capabilities but these."""
        return self.holding(client_caps=client_caps)

    def old_routing(self) -> AbstractContextManager[None]:
        """Accept only the routing struct from before `len_routes`."""
        return self.holding(old_routing=True)

    def endless(self, ioctl: int) -> AbstractContextManager[None]:
        """Never end this enumeration."""
        return self.holding(endless=ioctl)

    def plug_hdmi(self, source: HdmiSource) -> None:
        """Switch the HDMI source."""
        self.write(hdmi_source=source)

    def plug_analog(self, standard: int) -> None:
        """Switch the standard that the decoder detects; 0 is no signal."""
        self.write(analog_source=standard)

    def complete(self) -> None:
        """Bind a deferred sensor and create delayed nodes."""
        self.write(complete=True)

    def unbind(self) -> None:
        """Remove the board, even while its nodes are open. This does not wait for udev."""
        (PLATFORM_DRIVER / "unbind").write_text(self.name)

    def bind(self) -> None:
        """Bring the board back in its first state. This does not wait for udev."""
        (PLATFORM_DRIVER / "bind").write_text(self.name)
