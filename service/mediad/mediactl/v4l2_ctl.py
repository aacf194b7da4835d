"""The options of v4l2-ctl that go with a media-ctl script. Their arguments are the rows'."""

import re
from collections.abc import Iterator

from mediad.mediactl import Json
from mediad.pipeline.settings.table import ROWS

_SHORT = {"d": "device", "v": "set-fmt-video", "x": "set-fmt-video-out", "c": "set-ctrl"}
_SHORT |= {"s": "set-standard", "i": "set-input", "p": "set-parm"}
_ONLY_READS = re.compile(r"--(?:(?:get|list|query)-.*|all|info|log-status|verbose)|-[ACDLSVl]")
_ROW_OF = {option: row for row in ROWS.values() for option in row.from_options}


def read(arguments: list[str]) -> tuple[str, list[tuple[str, Json]], list[str]]:
    """Return a command's node, its settings by their section, and the options that are neither."""
    node, changes, left_out = "/dev/video0", [], []
    for option, value in _options(arguments):
        if option == "device":
            node = f"/dev/video{value}" if value.isdigit() else value
        elif row := _ROW_OF.get(option):
            changes.append((row.section, row.from_options[option](value)))
        else:
            left_out.append(option)
    return node, changes, left_out


def _options(arguments: list[str]) -> Iterator[tuple[str, str]]:
    """Yield the options that we know with their values, and any other word that may matter."""
    words, only_reads = iter(arguments), False
    for word in words:
        if word.startswith("-"):  # Any other word belongs to the option before it.
            only_reads = bool(_ONLY_READS.fullmatch(word))
        if only_reads:
            continue
        if match := re.fullmatch(r"--([\w-]+)(?:=(.*))?|-(\w)(.+)?", word, re.DOTALL):
            name, value = match[1] or _SHORT.get(match[3], ""), match[2] or match[4]
            if name == "device" or name in _ROW_OF:
                yield name, value or next(words, "")
                continue
        yield word, ""
