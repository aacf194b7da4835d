"""v4l2-ctl's command line. The arguments of the options that set are read by their rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from mediad.mediactl import Json
from mediad.mediactl.options import check_device
from mediad.pipeline.settings.table import ROWS

_ROW_OF = {option: row for row in ROWS.values() for option in row.from_options}
_WITH_VALUE = (*_ROW_OF, "device", "media-bus-info", "out-device", "get-ctrl")
_SHORT = {
    "d": "device",
    "z": "media-bus-info",
    "e": "out-device",
    "C": "get-ctrl",
    "v": "set-fmt-video",
    "x": "set-fmt-video-out",
    "c": "set-ctrl",
    "s": "set-standard",
    "i": "set-input",
    "p": "set-parm",
    "k": "concise",
    "w": "wrapper",
    "h": "help",
    "A": "list-devices",
    "D": "info",
    "l": "list-ctrls",
    "L": "list-ctrls-menus",
    "V": "get-fmt-video",
    "X": "get-fmt-video-out",
    "S": "get-standard",
    "P": "get-parm",
    "I": "get-input",
    "n": "list-inputs",
}
_READS = re.compile(
    r"(?:get|list|query|try|help|show)(?:-.*)?|all|info(?:-edid)?|log-status|version"
)
_CAPTURES = re.compile(r"stream-.*")
_HAVE_NO_EFFECT = re.compile(
    r"verbose|silent|concise|wrapper|sleep|out-device|(?:fix|keep)-edid-checksums?|\w+-for-event"
)


@dataclass
class Request:
    """What one command asks of one node."""

    node: str = "/dev/video0"
    bus_info: str | None = None
    """With this, `node` may be an entity's name."""
    changes: list[tuple[str, Json]] = field(default_factory=list)
    """Settings less their entity, each with its section."""
    reads: list[tuple[str, str]] = field(default_factory=list)
    """Options, by their long names, with their arguments."""
    captures: bool = False
    left_out: list[str] = field(default_factory=list)

    def change(self, option: str, argument: str) -> None:
        row = _ROW_OF[option]
        self.changes.append((row.section, row.from_options[option](argument)))


def read(arguments: list[str]) -> Request:
    request = Request()
    for option, value in _options(arguments):
        if option == "device":
            check_device(value)
            request.node = f"/dev/video{value}" if value.isdigit() else value
        elif option == "media-bus-info":
            request.bus_info = f"/dev/media{value}" if value.isdigit() else value
        elif option in _ROW_OF:
            request.change(option, value)
        elif _READS.fullmatch(option):
            request.reads.append((option, value))
        elif _CAPTURES.fullmatch(option):
            request.captures = True
        elif not _HAVE_NO_EFFECT.fullmatch(option):
            request.left_out.append(f"--{option}" if option else value)
    return request


def _options(arguments: list[str]) -> Iterator[tuple[str, str]]:
    """Yield each option's long name and its argument. A word of no option has no name."""
    words = arguments[::-1]
    while words:
        word = words.pop()
        if long := re.fullmatch(r"--([\w-]+)(?:=(.*))?", word, re.DOTALL):
            name, value = _whole_name(long[1]), long[2]
        elif word[:1] == "-" and (name := _SHORT.get(word[1:2], "")):
            value = word[2:] or None
            if value and name not in _WITH_VALUE:  # Several in one word.
                words.append(f"-{value}")
                value = None
        else:
            name, value = "", word
        # v4l2-ctl has no operands, so a word that is no option is an argument.
        is_needed = name in _WITH_VALUE and name != "clear-edid"
        if value is None and words and (is_needed or not words[-1].startswith("-")):
            value = words.pop()
        yield name, value or ""


def _whole_name(given: str) -> str:
    """Complete an abbreviation, as getopt does."""
    fitting = [name for name in _WITH_VALUE if name.startswith(given)]
    return fitting[0] if len(fitting) == 1 and len(given) > 2 else given
