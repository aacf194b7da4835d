"""The habits of one device's drivers."""

from collections import defaultdict
from collections.abc import Iterable
from fnmatch import fnmatchcase

from mediad.model.device.habits import Habit
from mediad.model.device.topology import Device, Entity
from mediad.text.bus_codes import KernelCodes


class Habits:
    """Those of `habits` that hold for a device's driver and kernel."""

    def __init__(self, habits: Iterable[Habit], device: Device) -> None:
        self._by_kind: dict[str, list[Habit]] = defaultdict(list)
        for habit in habits:
            if holds_on(habit, device):
                self._by_kind[habit.kind].append(habit)
        own = self._by_kind.get("bus_code", ())
        self.bus_codes = KernelCodes({x.name: x.number for x in own if x.name and x.number})

    def __contains__(self, kind: str) -> bool:
        return kind in self._by_kind

    def find(self, kind: str, entity: Entity, pad: int | None = None) -> Habit | None:
        """Return an entity's habit of some kind. Of several, the last that was read wins."""
        habits = (x for x in reversed(self._by_kind.get(kind, ())) if x.pad == pad)
        return next((habit for habit in habits if matches(entity.name, habit.entity)), None)


def holds_on(habit: Habit, device: Device) -> bool:
    kernel = _numbers(device.driver_version)
    return (
        matches(device.driver, habit.driver)
        and not (habit.since and kernel < _numbers(habit.since))
        and not (habit.before and kernel >= _numbers(habit.before))
    )


def matches(name: str, globs: Iterable[str]) -> bool:
    return any(fnmatchcase(name.casefold(), glob.casefold()) for glob in globs)


def _numbers(version: str) -> list[int]:
    return [int(part) for part in version.split(".")]
