"""The files of habits: those that come with mediad, and a folder for a vendor's kernel."""

import logging
from functools import cache
from pathlib import Path

from mediad.drivers.habits import Habits, holds_on, matches
from mediad.model.device.habits import AppliedHabit, BrokenFile, Habit, HabitFile, HabitList
from mediad.model.device.topology import Device, Topology
from mediad.model.files import FileProblem, parse_model, read_file
from mediad.text.bus_codes import BUS_CODES
from mediad.text.quoting import printable

log = logging.getLogger(__name__)

SHIPPED = Path(__file__).with_name("data")


class Catalogue:
    """Every habit that is known. A file in `folder` replaces a shipped one of the same name."""

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder
        self.reload()

    def reload(self) -> None:
        """Read the folder again. A file with a mistake is left out, and the others still hold."""
        local, broken = {}, []
        for path in _files_in(self._folder) if self._folder else ():
            found = _read(path)
            if isinstance(found, HabitFile):
                local[path] = found
                for name in filter(None, (habit.name for habit in found.habit)):
                    BUS_CODES.admit(name)  # Requests are validated before their device is known.
            else:
                broken.append(BrokenFile(file=printable(str(path)), problems=list(found)))
                log.error("%s is not used: %s", broken[-1].file, "; ".join(map(str, found)))
        self._local, self._broken = local, broken
        self._of_device: dict[Device, Habits] = {}

    def of(self, device: Device) -> Habits:
        known = self._of_device
        if device not in known:
            known[device] = Habits((habit for _, habit in self._all()), device)
        return known[device]

    def explain(self, device: Device, topology: Topology) -> HabitList:
        """Say which habits hold on a device, for which entities, and which file says so."""
        applied = []
        for path, habit in self._all():
            named = [x.name for x in topology.entities if matches(x.name, habit.entity)]
            if named and holds_on(habit, device):
                applied.append(
                    AppliedHabit(
                        habit=habit.model_dump(),
                        meaning=habit.meaning,
                        file=printable(str(path)),
                        entities=[] if habit.entity == ["*"] else named,
                    )
                )
        return HabitList(habits=applied, broken=self._broken)

    def _all(self) -> list[tuple[Path, Habit]]:
        replaced = {path.name.lower() for path in self._local}
        files = {path: x for path, x in _shipped().items() if path.name not in replaced}
        return [(path, habit) for path, x in (files | self._local).items() for habit in x.habit]


@cache
def _shipped() -> dict[Path, HabitFile]:
    files = {path: _read(path) for path in _files_in(SHIPPED)}
    return {path: found for path, found in files.items() if isinstance(found, HabitFile)}


def _files_in(folder: Path) -> list[Path]:
    return sorted(folder.glob("[!.]*.[tT][oO][mM][lL]"))


def _read(path: Path) -> HabitFile | tuple[FileProblem, ...]:
    try:
        return parse_model(HabitFile, read_file(path), path.name)
    except ValueError as error:
        return (FileProblem(message=str(error)),)
