"""The habits of one device's drivers."""

from collections.abc import Iterable

from mediad.drivers.rules import Rule, matches
from mediad.model.device.habits import EntityHabits
from mediad.model.device.topology import Entity
from mediad.text.bus_codes import KernelCodes


class Habits:
    """Made of the rules that hold on a device. Of two rules for one value, the later wins."""

    def __init__(self, rules: Iterable[Rule]) -> None:
        self._rules: list[Rule] = []
        self._by_name: dict[str, EntityHabits] = {}
        self._usual = EntityHabits()
        for rule in rules:
            if rule.key == "bus_codes":
                self._usual = rule.applied_to(self._usual)
            else:
                self._rules.append(rule)
        self.bus_codes = KernelCodes({k: x for k, x in self._usual.bus_codes.items() if x})

    def of(self, entity: Entity) -> EntityHabits:
        record = self._by_name.get(entity.name)
        if record is None:
            record = self._usual
            for rule in self._rules:
                if matches(entity.name, rule.match.entity):
                    record = rule.applied_to(record)
            self._by_name[entity.name] = record
        return record
