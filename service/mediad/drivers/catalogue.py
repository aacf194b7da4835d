"""The files of habits: those that come with mediad, and a folder for a vendor's kernel."""

import logging
from functools import cache
from pathlib import Path
from typing import Annotated

from mediad.drivers.habits import Habits
from mediad.drivers.rules import Rule, matches, rules_of
from mediad.model.base import Result, version_up_to
from mediad.model.device.habits import BrokenFile, HabitFile, HabitList
from mediad.model.device.topology import Device, Topology
from mediad.model.files import FileProblem, parse_model, read_file
from mediad.text.bus_codes import BUS_CODES
from mediad.text.quoting import printable

log = logging.getLogger(__name__)

SHIPPED = Path(__file__).with_name("data")

_Parsed = list[Rule] | tuple[FileProblem, ...]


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
            if isinstance(found, list):
                local[path] = found
            else:
                broken.append(BrokenFile(file=printable(str(path)), problems=list(found)))
                log.error("%s is not used: %s", broken[-1].file, "; ".join(map(str, found)))
        self._local, self._broken = local, broken
        self._of_device: dict[tuple[Device, frozenset[str]], Habits] = {}
        for name in (x for _, rule in self._all() if rule.key == "bus_codes" for x in rule.value):
            BUS_CODES.admit(name)  # Requests are validated before their device is known.

    def of(self, device: Device, entities: frozenset[str]) -> Habits:
        """Return the habits of a device with these entities: the same object, until a reload."""
        known, key = self._of_device, (device, entities)
        habits = known.get(key)
        if habits is None:
            habits = known[key] = Habits(x for _, x in self._all() if x.holds_on(*key))
        return habits

    def explain(self, device: Device, topology: Topology) -> HabitList:
        """Say which habits hold on a device, for which entities, and which file says so."""
        from mediad.drivers.wording import explained  # A start does not pay for the import.

        applied, names = [], [entity.name for entity in topology.entities]
        for path, rule in self._all():
            named = [name for name in names if matches(name, rule.match.entity)]
            if named and rule.holds_on(device, names):
                applied.append(explained(rule, printable(str(path)), named))
        return HabitList(habits=applied, broken=self._broken)

    def _all(self) -> list[tuple[Path, Rule]]:
        replaced = {path.name.lower() for path in self._local}
        files = {path: x for path, x in _shipped().items() if path.name not in replaced}
        return [(path, rule) for path, rules in (files | self._local).items() for rule in rules]


class _Versioned(Result):
    version: Annotated[int, version_up_to(2)]


@cache
def _shipped() -> dict[Path, list[Rule]]:
    files = {path: _version_2(path.read_bytes(), path.name) for path in _files_in(SHIPPED)}
    return {path: found for path, found in files.items() if isinstance(found, list)}


def _files_in(folder: Path) -> list[Path]:
    return sorted(folder.glob("[!.]*.[tT][oO][mM][lL]"))


def _read(path: Path) -> _Parsed:
    try:
        content = read_file(path)
    except ValueError as error:
        return (FileProblem(message=str(error)),)
    found = parse_model(_Versioned, content, path.name)
    if isinstance(found, tuple):
        return found
    return (_version_1 if found.version == 1 else _version_2)(content, path.name)


def _version_1(content: bytes, name: str) -> _Parsed:
    from mediad.drivers.version1 import Version1File  # Only old files pay for the import.

    found = parse_model(Version1File, content, name)
    return found if isinstance(found, tuple) else [habit.rule() for habit in found.habit]


def _version_2(content: bytes, name: str) -> _Parsed:
    found = parse_model(HabitFile, content, name)
    return found if isinstance(found, tuple) else [x for y in found.match for x in rules_of(y)]
