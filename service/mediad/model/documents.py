"""JSON and TOML files as people write them. Standard library only, for the command line's sake."""

import json
import re

from mediad.model.text import decode_file, printable, quoted

TYPE_CHECKING = False  # Importing typing would slow the command line down.
if TYPE_CHECKING:
    from typing import Any

_TOML_PLACE = re.compile(r"(.*) \(at (?:(line \d+, column \d+)|end of document)\)", re.DOTALL)


class _RepeatedKey(Exception):
    pass


def parse_document(content: bytes, name: str) -> "dict[str, Any]":
    """Read JSON or TOML, whichever the file's `name` says, or else its first character.

    Raises ValueError with the line. The caller adds the name.
    """
    text = decode_file(content)
    try:
        document = _parse_json(text) if is_json(text, name) else _parse_toml(text)
    except RecursionError:
        raise ValueError("line 1: the values are nested too deeply") from None
    if not isinstance(document, dict):
        raise ValueError("line 1: the file must hold one object, in { and }")
    return document


def is_json(text: str, name: str) -> bool:
    """Whether a document is JSON, and not TOML."""
    name = name.lower()
    return name.endswith(".json") or (not name.endswith(".toml") and text.lstrip().startswith("{"))


def _parse_json(text: str) -> object:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        rest = text[error.pos :]
        hint = "; JSON has no comments, but TOML has" if rest.startswith(("#", "/")) else ""
        if rest.startswith(("}", "]")) and text[: error.pos].rstrip().endswith(","):
            hint = "; remove the comma before it"
        raise ValueError(f"line {error.lineno}, column {error.colno}: {error.msg}{hint}") from None
    except _RepeatedKey as error:
        from mediad.model.lines import line_of_repeated_key

        line, key = line_of_repeated_key(text), quoted(str(error))
        raise ValueError(f"line {line}: {key} is given twice; remove one") from None


def _without_repeats(pairs: "list[tuple[str, Any]]") -> "dict[str, Any]":
    """Left alone, json would silently keep the last."""
    table = {}
    for key, value in pairs:
        if key in table:
            raise _RepeatedKey(key)
        table[key] = value
    return table


def _parse_toml(text: str) -> object:
    import tomllib  # Only those who use TOML pay for the import.

    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        found = _TOML_PLACE.fullmatch(str(error))
        what, place = found.groups() if found else (str(error), None)
        last_line = text.rstrip().count("\n") + 1
        raise ValueError(f"{place or f'line {last_line}'}: {printable(what)}") from None
