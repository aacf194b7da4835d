"""A profile as text. Written over an older TOML file, it keeps that file's comments and layout."""

import json
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Table

from mediad.model.daemon.profiles import Profile

_LONGEST_INLINE = 72
_ADDRESS = ("entity", "pad", "stream", "target", "type", "source", "sink")


def renderings(profile: Profile, suffix: str, old: str = "") -> Iterator[str]:
    """Yield ways to write a profile, best first. The caller checks that one reads back."""
    document = _document(profile)
    if suffix.lower() == ".json":
        yield json.dumps(document, indent=2, ensure_ascii=False) + "\n"
        return
    for start in dict.fromkeys([old, ""]):
        with suppress(TOMLKitError, ValueError):  # It cannot edit every layout that TOML allows.
            edited = tomlkit.parse(start)
            _update_table(edited, document, may_nest=True)
            yield tomlkit.dumps(edited)


def _document(profile: Profile) -> dict[str, Any]:
    document: dict[str, Any] = {"version": profile.version, "device": profile.device}
    document |= profile.model_dump()
    if config := document.get("config"):
        document["config"] = {x: items for x, items in config.items() if items and x != "version"}
    return document


def _update_table(table: Any, values: dict[str, Any], may_nest: bool) -> None:
    for key in [key for key in table if key not in values]:
        del table[key]
    for key, value in values.items():
        old = table.get(key)
        if isinstance(old, dict) and isinstance(value, dict):
            _update_table(old, value, isinstance(old, Table))
        elif isinstance(old, list) and _is_tables(value):
            _update_tables(old, value)
        elif old is None or not _is_same(old, value):
            table[key] = _item(value, key) if may_nest else _inline(value)


def _update_tables(tables: Any, values: list[dict[str, Any]]) -> None:
    """Pair settings by what they set, so that a comment stays with its subject."""
    may_nest = isinstance(tables, AoT)
    addresses = [_address(value) for value in values]
    for index, value in enumerate(values):
        while index < len(tables) and _address(tables[index]) not in addresses[index:]:
            del tables[index]
        if index < len(tables) and _address(tables[index]) == addresses[index]:
            _update_table(tables[index], value, may_nest)
        else:
            tables.insert(index, _table(value) if may_nest else _inline(value))
    while len(tables) > len(values):
        del tables[len(values)]


def _address(setting: Any) -> list[object]:
    return [setting.get(key) or None for key in _ADDRESS]


def _is_same(old: Any, value: object) -> bool:
    plain = old.unwrap() if hasattr(old, "unwrap") else old
    return json.dumps(plain) == json.dumps({} if value is None else value)  # As 1 is not true.


def _is_tables(value: object) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _item(value: Any, key: str) -> Any:
    """Lay a value out so that a change to it makes a short diff."""
    is_long = len(json.dumps(value)) > _LONGEST_INLINE
    if isinstance(value, dict) and (is_long or key in ("config", "plan")):
        return _table(value)
    if _is_tables(value) and key not in ("routes", "planes"):
        return AoT([_table(item) for item in value])
    return _inline(value).multiline(is_long) if _is_tables(value) else _inline(value)


def _table(values: dict[str, Any]) -> Table:
    table = tomlkit.table()
    _update_table(table, values, may_nest=True)
    return table


def _inline(value: Any) -> Any:
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(_inline, value))
        return array
    if value is None or isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _inline(item) for key, item in (value or {}).items()})
        return table
    if isinstance(value, str):  # tomlkit would use escapes that only TOML 1.1 has.
        return tomlkit.value(json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f"))
    return value
