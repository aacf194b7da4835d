"""On which line of a JSON or TOML document each value stands, which neither parser tells.

The document is known to be well formed, so it is enough to follow its brackets and keys. A JSON
object reads like a TOML inline table, and one walk serves both.
"""

import json
import re
import tomllib
from collections import Counter, deque
from collections.abc import Iterator, Sequence

Location = tuple[str | int, ...]
"""The keys and indexes that lead to a value."""

_TOKEN = re.compile(
    r"""\#.* | "{3}(?:\\[\s\S]|[^\\])*?"{3,5} | '{3}[\s\S]*?'{3,5} | "(?:\\.|[^\\"])*" | '[^']*'
    | [][{}=:,.] | [^][{}=:,.\s#"']+""",
    re.VERBOSE,
)


def location_of(path: str) -> Location:
    """Take apart a path such as `formats[0].pad`."""
    return tuple(key or int(index) for index, key in re.findall(r"\[(\d{1,9})\]|([^.[]+)", path))


def line_of(text: str, location: Sequence[str | int]) -> int:
    """Return the line of a value or, if it is missing, of the nearest one that encloses it."""
    lines = {_folded(place): line for place, line in reversed(list(_Walk(text).document()))}
    enclosing = (_folded(location[:length]) for length in range(len(location), 0, -1))
    return next((lines[place] for place in enclosing if place in lines), 1)


def line_of_repeated_key(text: str) -> int:
    """Return the line on which a JSON document first gives a key again."""
    seen = set()
    for location, line in _Walk(text).document():
        if location in seen:
            return line
        seen.add(location)
    return 1


def _folded(location: Sequence[str | int]) -> Location:
    return tuple(key.lower() if isinstance(key, str) else key for key in location)


class _Walk:
    def __init__(self, text: str) -> None:
        self._tokens: deque[tuple[str, int]] = deque()
        line, position = 1, 0
        for match in _TOKEN.finditer(text):
            line, position = line + text.count("\n", position, match.start()), match.start()
            if not match[0].startswith("#"):
                self._tokens.append((match[0], line))
        self._is_json = self._next == "{"
        self._table_counts: Counter[Location] = Counter()

    def document(self) -> Iterator[tuple[Location, int]]:
        """Yield every location with its line, in the order of the text."""
        if self._is_json:
            yield from self._value(())
            return
        table: Location = ()
        while self._tokens:
            if self._next == "[":
                line, table = self._line, self._header()
                yield from ((table[: end + 1], line) for end in range(len(table)))
            else:
                yield from self._pair(table)

    @property
    def _next(self) -> str:
        return self._tokens[0][0] if self._tokens else ""

    @property
    def _line(self) -> int:
        return self._tokens[0][1] if self._tokens else 0

    def _take(self) -> str:
        return self._tokens.popleft()[0] if self._tokens else ""

    def _skip(self, token: str) -> bool:
        return self._next == token and bool(self._take())

    def _header(self) -> Location:
        self._skip("[")
        is_array = self._skip("[")
        keys = self._keys()
        table: Location = ()
        for depth, key in enumerate(keys, 1):
            table += (key,)
            self._table_counts[table] += is_array and depth == len(keys)
            if count := self._table_counts[table]:
                table += (count - 1,)
        while self._skip("]"):
            pass
        return table

    def _keys(self) -> list[str]:
        token = self._take()
        key = json.loads(token) if self._is_json else next(iter(tomllib.loads(f"{token} = 0")))
        return [key, *self._keys()] if self._skip(".") else [key]

    def _pair(self, location: Location) -> Iterator[tuple[Location, int]]:
        line = self._line
        for key in self._keys():
            location += (key,)
            yield location, line
        self._take()  # The "=" or ":".
        yield from self._value(location)

    def _value(self, location: Location) -> Iterator[tuple[Location, int]]:
        if self._skip("{"):
            while self._tokens and not self._skip("}"):
                yield from self._pair(location)
                self._skip(",")
        elif self._skip("["):
            index = 0
            while self._tokens and not self._skip("]"):
                yield (*location, index), self._line
                yield from self._value((*location, index))
                index += self._skip(",")
        else:  # A float or a date is several tokens.
            line = self._line
            self._take()
            while self._line == line and self._next not in (",", "]", "}"):
                self._take()
