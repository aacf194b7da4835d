"""The seam between mediad and a kernel: the few system calls that it makes.

Linux and the simulator both implement it. Failures are `OSError`s with the kernel's errno.
"""

import ctypes
from typing import NamedTuple, Protocol

Argument = ctypes.Structure | ctypes.c_int | ctypes.c_uint32 | ctypes.c_uint64 | None


class Found(NamedTuple):
    """A media node, as discovery sees it without opening it."""

    path: str
    """The node, such as /dev/media0."""
    location: str
    """Where the hardware sits, such as fe801000.csi. It survives reboots and reloads."""
    incarnation: str
    """Differs each time that the device is registered, and in each boot."""


class Poller(Protocol):
    """poll(2) over open nodes, which another thread can interrupt."""

    def register(self, fd: int, events: int) -> None: ...

    def unregister(self, fd: int) -> None: ...

    def wait(self, timeout: float | None) -> list[tuple[int, int]]:
        """Return the ready (fd, events) pairs; none after `timeout` seconds or a `wake`."""

    def wake(self) -> None:
        """End the current `wait`, or the next one if none is under way."""

    def close(self) -> None: ...


class Log(Protocol):
    """A place in the kernel's log."""

    def skip(self) -> None:
        """Go to the end."""

    def rewind(self) -> None: ...

    def read(self) -> list[str]:
        """Return the kernel's own lines from here on, and go past them."""

    def close(self) -> None: ...


class System(Protocol):
    """A kernel with media devices. Any thread may call it."""

    simulated: bool

    def discover(self) -> list[Found]: ...

    def incarnation(self, path: str) -> str | None:
        """Return the `Found.incarnation` of the media node now at `path`, if there is one."""

    def node_path(self, major: int, minor: int) -> str | None:
        """Return the path of a character device, or None if the kernel has no such device."""

    def open(self, path: str) -> int:
        """Open a node for reading and writing, non-blocking."""

    def close(self, fd: int) -> None: ...

    def ioctl(self, fd: int, request: int, argument: Argument) -> None:
        """Run an ioctl, which reads and updates `argument` in place, even if it fails."""

    def read_buffer(self, fd: int, offset: int, length: int) -> bytes:
        """Copy the start of the video buffer that mmap(2) finds at `offset`."""

    def lock(self, fd: int) -> None:
        """Take the lock that libcamera takes on a media node, or fail with EAGAIN."""

    def unlock(self, fd: int) -> None: ...

    def lock_holder(self, fd: int) -> str | None:
        """Describe who holds that lock, such as "cam (pid 41)", if we can see it."""

    def holders(self, path: str) -> list[str]:
        """Describe in that way the other programs that have a node open, as far as we can see."""

    def poller(self) -> Poller: ...

    def open_log(self) -> Log | None:
        """Return None if we may not read it."""

    def device_names(self, path: str) -> list[str]:
        """Return what the log calls a node and the hardware behind it, such as 10-0010."""

    def firmware_path(self, path: str) -> str | None:
        """Return where the device tree or ACPI has the hardware behind a node, if it does."""
