"""Knobs that make a board slow, faulty or old, for tests.

They have the same names and meanings on a simulated board and on the test driver, whose README
describes each. Ioctls are given by number. A `with` block puts its knobs back when it ends.
"""

import errno
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from enum import IntEnum

AT_REST = {"fail_errno": errno.EIO, "client_caps": 0xFFFFFFFF}  # The others rest at 0.


class HdmiSource(IntEnum):
    """What is plugged into the HDMI receiver."""

    NONE = 0
    UNSTABLE = 1
    OUT_OF_RANGE = 2
    P720 = 3
    P1080 = 4


class Knobs(ABC):
    """The knobs of one board."""

    @abstractmethod
    def read(self, knob: str) -> int:
        """Read a knob, or a counter: calls, sets, in_flight or max_in_flight."""

    @abstractmethod
    def write(self, **values: int) -> None:
        """Write knobs, in the order given."""

    @abstractmethod
    def succeeded(self) -> set[int]:
        """Return the ioctls that have succeeded since the board was bound."""

    @contextmanager
    def holding(self, **values: int) -> Iterator[None]:
        """Write knobs for the length of a block."""
        self.write(**values)
        try:
            yield
        finally:
            with suppress(FileNotFoundError):  # A real board's knobs go when it does.
                self.write(**{knob: AT_REST.get(knob, 0) for knob in reversed(values)})

    def reset_counters(self) -> None:
        """Count calls, sets and max_in_flight from now."""
        self.write(calls=0, sets=0, max_in_flight=0)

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
