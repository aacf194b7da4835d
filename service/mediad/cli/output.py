"""All printing. Text is made harmless for terminals here, so callers need not think of it."""

import json
import os
import sys
from collections.abc import Iterable, Sequence

from mediad.text.quoting import printable

_CODES = {"bold": 1, "dim": 2, "red": 31, "green": 32, "yellow": 33, "cyan": 36}
_GAP = "  "


class Styled(str):
    """Text that is bold, dim, red, green, yellow or cyan where there is a terminal to show it."""

    style: str

    def __new__(cls, text: object, style: str) -> "Styled":
        styled = super().__new__(cls, text)
        styled.style = style
        return styled


def say(*parts: object) -> None:
    """Print one line, made of `parts` with nothing between them."""
    coloured = _is_coloured()
    print("".join(_painted(part, coloured) for part in parts).rstrip(" "))


def paragraph(lead: Sequence[object], text: str) -> None:
    """Print `text` after `lead`. On a terminal it is wrapped, and stays clear of the lead."""
    margin, lines = sum(map(_width, lead)), [text]
    if sys.stdout.isatty():
        import shutil
        import textwrap

        room = max(min(shutil.get_terminal_size().columns, 100) - margin, 30)
        lines = textwrap.wrap(printable(text), room, break_on_hyphens=False) or lines
    for index, line in enumerate(lines):
        say(*([" " * margin] if index else lead), line)


def table(rows: Iterable[Sequence[object]], header: Sequence[str] = (), indent: int = 0) -> None:
    """Print rows in aligned columns. A row's last cell may overhang; empty columns are dropped."""
    for line in aligned(rows, header):
        say(" " * indent, *line)


def aligned(rows: Iterable[Sequence[object]], header: Sequence[str] = ()) -> list[list[object]]:
    """Return the lines of a table, each as parts for `say`."""
    body = [["" if cell is None else cell for cell in row] for row in rows]
    used = sorted({column for row in body for column, cell in enumerate(row) if cell != ""})
    if header and body:
        body.insert(0, [Styled(title, "dim") for title in header])
    body = [[row[column] for column in used if column < len(row)] for row in body]
    widths = [0] * len(used)
    for row in body:
        for column, cell in enumerate(row[:-1]):
            widths[column] = max(widths[column], _width(cell))
    lines = []
    for row in body:
        gaps = [
            " " * (width - _width(cell)) + _GAP for cell, width in zip(row, widths, strict=False)
        ]
        lines.append([part for pair in zip(row, gaps, strict=True) for part in pair][:-1])
    return lines


def print_json(value: object, *, one_line: bool = False) -> None:
    """Print JSON, in ASCII."""
    print(json.dumps(value, indent=None if one_line else 2).replace("\x7f", "\\u007f"))


def note(text: str) -> None:
    """Tell the user something that is not the command's result."""
    sys.stdout.flush()
    print(printable(text), file=sys.stderr)


def complain(message: str) -> None:
    """Report a failure."""
    first, *rest = message.split("\n")
    note(f"mediad: {first}")
    for line in rest:
        note(f"  {line.lstrip()}")


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _is_coloured() -> bool:
    variable = os.environ.get
    return sys.stdout.isatty() and not variable("NO_COLOR") and variable("TERM") != "dumb"


def _painted(part: object, coloured: bool) -> str:
    text = printable(str(part))
    if coloured and text and isinstance(part, Styled):
        return f"\x1b[{_CODES[part.style]}m{text}\x1b[0m"
    return text


def _width(cell: object) -> int:
    text = printable(str(cell))
    if text.isascii():
        return len(text)
    from unicodedata import combining, east_asian_width

    return sum(2 if east_asian_width(c) in "WF" else 1 for c in text if not combining(c))
