"""Steer the test driver from a test inside the guest. driver/README.md describes each knob."""

from pathlib import Path

from mediad.sim import knobs
from mediad.sim.knobs import HdmiSource
from tests.guest import kernel

__all__ = ["DRIVER", "MODULE", "HdmiSource", "Knobs"]

MODULE = "mediad_test"
DRIVER = "mediad-test"
DEBUGFS = Path("/sys/kernel/debug")
PLATFORM_DRIVER = Path("/sys/bus/platform/drivers") / DRIVER


class Knobs(knobs.Knobs):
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

    def succeeded(self) -> set[int]:
        """Return the ioctls that have succeeded since the board was bound."""
        return {int(line, 0) for line in (DEBUGFS / self.name / "succeeded").read_text().split()}

    def unbind(self) -> None:
        """Remove the board, even while its nodes are open. This does not wait for udev."""
        (PLATFORM_DRIVER / "unbind").write_text(self.name)

    def bind(self) -> None:
        """Bring the board back in its first state. This does not wait for udev."""
        (PLATFORM_DRIVER / "bind").write_text(self.name)
