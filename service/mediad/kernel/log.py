"""The lines that one device's drivers write to the kernel's log, where most causes are.

The log's timestamps come from a clock that no program can read, so we keep a place in it instead:
`skip` moves that to the end before a job. Nothing is read unless the job fails.
"""

import re
from collections import deque
from collections.abc import Callable, Iterator
from functools import cached_property

from mediad.kernel.system import Found, Log, System
from mediad.model.device.graph import Graph
from mediad.text.quoting import printable

MOST_RECENT_LINES = 8
MOST_LINES = 200
LONGEST_LINE = 240

_CHIP_ADDRESS = re.compile(r"\b\d+-[0-9a-f]{4}\b|\b[0-9a-f]{4,}\.[\w-]+|\bspi\d+\.\d+")
_USB_INTERFACE = re.compile(r"^(\d+-[\d.]+):\d+\.\d+$")


class DriverLog:
    """For one thread. It has no lines if we may not read the log."""

    def __init__(self, system: System, found: Found, graph: Callable[[], Graph]) -> None:
        self._system = system
        self._found = found
        self._graph = graph
        self._recent: list[str] = []

    @cached_property
    def _log(self) -> Log | None:
        return self._system.open_log()

    @property
    def is_readable(self) -> bool:
        return self._log is not None

    def skip(self) -> None:
        """Have `recent` start from now."""
        if self._log:
            self._log.skip()
            self._recent = []

    def recent(self) -> list[str]:
        """Return the last lines since `skip`, each once."""
        self._recent = [*dict.fromkeys([*self._recent, *self._read()])][-MOST_RECENT_LINES:]
        return self._recent

    def since_boot(self) -> list[str]:
        """Return the last lines of all that the kernel still has."""
        if self._log:
            self._log.rewind()
        return list(deque(self._read(), MOST_LINES))

    def close(self) -> None:
        if log := vars(self).pop("_log", None):
            log.close()

    def _read(self) -> Iterator[str]:
        """dev_err starts a line with "DRIVER DEVICE: ", and v4l2_err with an entity's name."""
        if not self._log or not (lines := self._log.read()):
            return
        entities = self._graph().topology.entities
        names = {entity.name for entity in entities}
        nodes = [self._found.path, *(entity.node for entity in entities if entity.node)]
        chips = {_chip(name) for node in nodes for name in self._system.device_names(node)}
        chips |= {x for name in names for x in _CHIP_ADDRESS.findall(name)}  # Some have no node.
        for line in lines:
            author, is_signed, _ = line.partition(": ")
            if is_signed and (author in names or _chip(author.partition(" ")[2]) in chips):
                yield printable(line)[:LONGEST_LINE]


def with_lines(message: str, lines: list[str]) -> str:
    """Add the log's lines, if there are any, to a message."""
    return (
        f"{message.rstrip('.')}. The kernel's log says: {' | '.join(lines)}" if lines else message
    )


def _chip(device_name: str) -> str:
    """A webcam's driver signs with whichever of its USB interfaces is at hand."""
    return _USB_INTERFACE.sub(r"\1", device_name)
