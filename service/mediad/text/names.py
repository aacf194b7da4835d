"""The API's names for the kernel's constants: the kernel's own, less their prefix."""

from collections.abc import Iterable, Mapping
from enum import IntEnum

from mediad.text.quoting import quoted, suggestion
from mediad.text.typography import plain

Name = str | int
"""A constant's name, or its number where we know no name."""


class Vocabulary:
    """Translates one family of constants between names and numbers."""

    def __init__(
        self,
        what: str,
        *families: type[IntEnum],
        bits: int = 32,
        lower_case: bool = True,
        aliases: Mapping[str, str] | None = None,
    ) -> None:
        self.what = what
        self.maximum = (1 << bits) - 1
        self._names: dict[int, str] = {}
        self._numbers: dict[str, int] = {}
        for family in families:
            for name, member in family.__members__.items():
                self._names.setdefault(int(member), name.lower() if lower_case else name)
                for spelling in (name, f"{family.__name__}_{name}"):
                    self._numbers.setdefault(spelling.upper(), int(member))
        for alias, name in (aliases or {}).items():
            self._numbers.setdefault(alias.upper(), self._numbers[name.upper()])

    @property
    def names(self) -> list[str]:
        return list(self._names.values())

    def name(self, number: int) -> Name:
        return self._names.get(number, number)

    def number(self, value: Name) -> int:
        """Take a name in any case, with or without its prefix, or a number. Raises ValueError."""
        if isinstance(value, str):
            if (known := self._numbers.get(value.upper())) is not None:  # As nearly all are.
                return known
            known = self._numbers.get(plain(value).upper().replace("-", "_").replace(".", "_"))
            value = self._parse(value) if known is None else known
        if not 0 <= value <= self.maximum:
            raise ValueError(f"a {self.what} is a name, or a number from 0 to {self.maximum}")
        return value

    def flag_names(self, mask: int) -> list[Name]:
        """Name each bit that is set in `mask`."""
        return [self.name(1 << bit) for bit in range(mask.bit_length()) if mask >> bit & 1]

    def mask(self, flags: Iterable[Name]) -> int:
        mask = 0
        for flag in flags:
            mask |= self.number(flag)
        return mask

    def _parse(self, text: str) -> int:
        try:
            return int(plain(text), 0)
        except ValueError:
            hint = suggestion(text, self.names)
            raise ValueError(f"unknown {self.what} {quoted(text[:80])}; {hint}") from None
