"""A rule: one value of a habit, with its match. Both versions of a file come down to these."""

from collections.abc import Callable, Collection, Iterable, Iterator
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from mediad.model.base import Model
from mediad.model.device.habits import Block, EntityHabits, Group, Match
from mediad.model.device.topology import Device

_MERGED_TABLES = ("bus_codes", "formats.pad_codes", "units")
"""A rule for one of these has one entry, and leaves the other entries alone."""


class Rule(NamedTuple):
    match: Match
    key: str
    """The path of a field of `EntityHabits`, such as `validates.fields`."""
    value: Any
    yields_to: Callable[[Any], bool] = lambda earlier: False
    """Whether an earlier rule's value stays. Only version 1 ranks its values."""

    def holds_on(self, device: Device, entities: Collection[str]) -> bool:
        match, kernel = self.match, _numbers(device.driver_version)
        needed = match.has_entity if isinstance(match, Block) else None
        unwanted = match.lacks_entity if isinstance(match, Block) else None
        return (
            matches(device.driver, match.driver)
            and not (match.since and kernel < _numbers(match.since))
            and not (match.before and kernel >= _numbers(match.before))
            and (needed is None or any(matches(name, needed) for name in entities))
            and not any(matches(name, unwanted or ()) for name in entities)
        )

    def applied_to(self, record: EntityHabits) -> EntityHabits:
        group, _, field = self.key.rpartition(".")
        holder: Model = getattr(record, group) if group else record
        earlier, value = getattr(holder, field), self.value
        if self.yields_to(earlier):
            return record
        if self.key in _MERGED_TABLES:
            value = {key: x for key, x in (earlier | value).items() if x is not None}
        changed = {group: holder.model_copy(update={field: value})} if group else {field: value}
        return record.model_copy(update=changed)


def rules_of(block: Block) -> Iterator[Rule]:
    """Yield a rule for each value that a block gives."""
    for key, value in _given(block, EntityHabits.model_fields):
        parts = [{k: x} for k, x in value.items()] if key in _MERGED_TABLES else [value]
        yield from (Rule(block, key, part) for part in parts)


def matches(name: str, globs: Iterable[str]) -> bool:
    return any(fnmatchcase(name.casefold(), glob.casefold()) for glob in globs)


def _given(model: Model, fields: Iterable[str]) -> Iterator[tuple[str, Any]]:
    for field in (x for x in fields if x in model.model_fields_set):
        if isinstance(value := getattr(model, field), Group):
            yield from ((f"{field}.{k}", x) for k, x in _given(value, type(value).model_fields))
        else:
            yield field, value


def _numbers(version: str) -> list[int]:
    return [int(part) for part in version.split(".")]
