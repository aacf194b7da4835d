"""What a name or a glob means, however it was typed or pasted."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase

from mediad.text import Json, cameras
from mediad.text.spelling import short_name
from mediad.text.typography import plain


def control_name(label: str) -> str:
    """Spell a control's label as v4l2-ctl does: "Gain, Automatic" is gain_automatic."""
    return "_".join(re.findall("[a-z0-9]+", label.lower()))


def fits(name: str, pattern: str) -> bool:
    """Whether a name is `pattern`, or fits it as a glob, in any letter case."""
    name, pattern = plain(name).casefold(), plain(pattern).casefold()
    return name == pattern or fnmatchcase(name, pattern)


def entities(selector: str | int, every: Sequence[Json]) -> list[Json]:
    """Return what a selector means: an exact name, else an id, a node, a glob or a camera."""
    if isinstance(selector, int):
        return [x for x in every if x["id"] == selector]
    if exact := [x for x in every if x["name"] == selector]:
        return exact
    text = plain(selector)
    if text.isascii() and text.isdigit():
        return entities(int(text), every)
    return (
        [x for x in every if x["node"] == text]
        or named(text, every)
        or [x for x in every if cameras.means(text, x.get("camera"))]
    )


def named(pattern: str, every: Sequence[Json]) -> list[Json]:
    """Match names alone: whole or as media-ctl cuts them, then as a glob, then in any case."""
    text = plain(pattern)
    return (
        [x for x in every if text in (plain(x["name"]), plain(short_name(x["name"])))]
        or [x for x in every if fnmatchcase(x["name"], text)]
        or [x for x in every if fits(x["name"], text)]
    )
