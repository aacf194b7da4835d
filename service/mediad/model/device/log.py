"""The kernel's log."""

from mediad.model.base import Result


class KernelLog(Result):
    """What a device's drivers have written to the kernel's log."""

    readable: bool
    """Whether the daemon may read the log."""
    lines: list[str]
    """The last 200, oldest first."""
