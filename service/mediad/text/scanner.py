"""A cursor over typed text, on which every notation is read."""

import re
from collections.abc import Iterable

from mediad.text.quoting import printable, quoted, suggestion
from mediad.text.typography import straight


class TextError(ValueError):
    """Text cannot be read. `column` counts from 1."""

    def __init__(self, why: str, text: str = "", position: int = 0) -> None:
        super().__init__(why)
        self.text, self.column = text, position + 1

    def pointer(self) -> str:
        """Return the text, and under it a mark at the column."""
        line = re.sub(r"\s", " ", self.text)
        before = printable(line[max(self.column - 100, 0) : self.column - 1])
        return f"  {before}{printable(line[self.column - 1 :][:100])}\n  {' ' * len(before)}^"


class Scanner:
    """Any white space may come before a token, and neither letter case nor typesetting counts."""

    is_strict = False
    """Whether what a person may leave out is required, as media-ctl requires it."""

    def __init__(self, text: str) -> None:
        self.text, self._straight, self._at = text, straight(text), 0

    @property
    def at(self) -> int:
        """Where the next token starts."""
        while self._straight[self._at : self._at + 1].isspace():
            self._at += 1
        return self._at

    def is_done(self) -> bool:
        return self.at == len(self.text)

    def peek(self, pattern: str, *, as_given: bool = False) -> str:
        text = self.text if as_given else self._straight
        found = re.compile(pattern, re.IGNORECASE | re.ASCII).match(text, self.at)
        return found[0] if found else ""

    def match(self, pattern: str, *, as_given: bool = False) -> str:
        found = self.peek(pattern, as_given=as_given)
        self._at += len(found)
        return found

    def take(self, token: str) -> bool:
        if self._straight[self.at : self._at + len(token)].lower() == token:
            self._at += len(token)
            return True
        return token == "->" and self.take("\N{RIGHTWARDS ARROW}")

    def expect(self, token: str) -> bool:
        if not self.take(token):
            raise self.error(f'expected "{token}"')
        return True

    def optional(self, token: str) -> bool:
        return self.expect(token) if self.is_strict else self.take(token)

    def number(self) -> int:
        if not (digits := self.match("[0-9]{1,20}")):
            raise self.error("expected a number")
        if int(digits) >= 2**32:
            raise self.error(f"{digits} does not fit in 32 bits")
        return int(digits)

    def error(self, why: str, at: int | None = None) -> TextError:
        return TextError(why, self.text, self.at if at is None else at)

    def unknown(self, what: str, word: str, known: Iterable[str], at: int) -> TextError:
        return self.error(f"unknown {what} {quoted(word[:80])}; {suggestion(word, known)}", at)
