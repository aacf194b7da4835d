"""media-ctl's command line."""

import getopt

from mediad.text.quoting import quoted
from mediad.text.typography import as_typed

_SHORT = "d:e:f:hil:prvV:R:W:"
_LONG_OF = {
    "-d": "device=",
    "-e": "entity=",
    "-f": "set-format=",
    "-h": "help",
    "-i": "interactive",
    "-l": "links=",
    "-p": "print-topology",
    "-R": "set-routes=",
    "-r": "reset",
    "-V": "set-v4l2=",
    "-v": "verbose",
    "-W": "which=",
}
_LONG_ONLY = ("get-dv=", "get-format=", "get-v4l2=", "set-dv=", "known-mbus-fmts", "print-dot")
_OLD_NAMES = {"set-format": "set-v4l2", "get-format": "get-v4l2"}


class Options:
    """The options given, by their long names. Raises getopt.GetoptError."""

    def __init__(self, arguments: list[str]) -> None:
        long = [*_LONG_OF.values(), *_LONG_ONLY, "version", "no-daemon"]
        pairs, self.stray = getopt.gnu_getopt(as_typed(arguments), _SHORT, long)
        self._values: dict[str, list[str]] = {}
        self.uses_old_setter = False
        for option, value in pairs:
            name = _LONG_OF.get(option, option).strip("-=")
            self.uses_old_setter |= name == "set-format"
            self._values.setdefault(_OLD_NAMES.get(name, name), []).append(value)

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def are_among(self, *names: str) -> bool:
        return self._values.keys() <= set(names)

    def every(self, name: str) -> list[str]:
        return self._values.get(name, [])

    def last(self, name: str) -> str | None:
        return self._values[name][-1] if name in self._values else None

    @property
    def device(self) -> str:
        """The device's path, or what else was given for it."""
        given = (self.every("device") or ["0"])[-1]
        return f"/dev/media{given}" if given.isdigit() else given


def check_device(given: str) -> None:
    """Raise ValueError if -d has swallowed the next option, whose change would be lost."""
    if given.startswith("-"):
        raise ValueError(
            f"-d is followed by {quoted(given[:60])}, not a device; is a variable empty?"
        )
