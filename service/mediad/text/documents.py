"""JSON and TOML files as people write them. Standard library only, for the command line's sake."""

import json
import re

from mediad.text.encoding import decode_document
from mediad.text.quoting import printable, quoted

TYPE_CHECKING = False  # Importing typing would slow the command line down.
if TYPE_CHECKING:
    from typing import Any

_DEEPEST_FIELD = 8
_TOML_PLACE = re.compile(r"(.*) \(at line (\d+), column (\d+)\)")


class _RepeatedKey(Exception):
    pass


def parse_document(content: bytes, name: str) -> "dict[str, Any]":
    """Read JSON or TOML, whichever the file's `name` says, or else its first character.

    Raises ValueError with the line. The caller adds the name.
    """
    text = decode_document(content)
    try:
        document = _parse_json(text) if is_json(text, name) else _parse_toml(text)
    except RecursionError:
        raise ValueError("line 1: the values are nested too deeply") from None
    if not isinstance(document, dict):
        raise ValueError("line 1: the file must hold one object, in { and }")
    return document


def normalized(value: "Any", key: str = "", depth: int = 0) -> "Any":
    """Take a config's field names in any letter case, and TOML's `{}` for a button's null."""
    if depth > _DEEPEST_FIELD:
        return value
    if isinstance(value, list):
        return [normalized(item, "", depth + 1) for item in value]
    if not isinstance(value, dict):
        return value
    if key == "controls":
        return {name: None if given == {} else given for name, given in value.items()}
    table: dict[str, Any] = {}
    for name, given in value.items():
        field = name if name.lower() in value or name.lower() in table else name.lower()
        table[field] = normalized(given, field, depth + 1)
    return table


def is_json(text: str, name: str) -> bool:
    """Whether a document is JSON, and not TOML."""
    name = name.lower()
    return name.endswith(".json") or (not name.endswith(".toml") and text.lstrip().startswith("{"))


def _parse_json(text: str) -> object:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise _syntax_error(error.msg, text, error.lineno, error.colno) from None
    except _RepeatedKey as error:
        from mediad.text.lines import line_of_repeated_key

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
        what = printable(str(error))
        if found := _TOML_PLACE.fullmatch(what):
            raise _syntax_error(found[1], text, int(found[2]), int(found[3])) from None
        last_line = text.rstrip().count("\n") + 1
        raise ValueError(f"line {last_line}: {what}") from None


def _syntax_error(what: str, text: str, line: int, column: int) -> ValueError:
    """Name the usual causes, some of which cannot be seen in an editor."""
    start = sum(len(earlier) + 1 for earlier in text.split("\n")[: line - 1]) + column - 1
    rest = text[start:]
    if not text.strip():
        what = "the file is empty"
    elif rest.startswith("```"):
        what = "this is a Markdown fence; remove it"
    elif rest.startswith(("#", "//", "/*")):
        what += "; JSON has no comments, and TOML's start with #"
    elif rest.startswith(("}", "]")) and text[:start].rstrip().endswith(","):
        what += "; remove the comma before it"
    elif not rest[:1].isascii():
        from unicodedata import name

        what += f"; replace the {name(rest[0], 'character').lower()} with plain ASCII"
    return ValueError(f"line {line}, column {column}: {what}")
