"""Comparing two formats as the kernel does, and saying how they differ."""

from mediad.model.settings.formats import COLORIMETRY, Format, Image
from mediad.pipeline.state.codes import UNNAMED

LINKED = {"code", "width", "height", "field"}
"""What the kernel compares across a link."""


def mismatched(sent: Format, expected: Format) -> list[str]:
    """Name the fields for which the kernel refuses a link between sub-devices."""
    return differing(sent, expected, "code", "width", "height") + other_field(sent, expected)


def differing(one: Image, other: Image, *keys: str) -> list[str]:
    return [key for key in keys if getattr(one, key) != getattr(other, key)]


def other_field(sent: Image, expected: Image) -> list[str]:
    return [] if expected.field == "none" else differing(sent, expected, "field")


def other_colorimetry(one: Image, other: Image) -> list[str]:
    """A default goes with anything, and a default colorspace leaves the rest open too."""
    stated = [k for k in COLORIMETRY if "default" not in (getattr(one, k), getattr(other, k))]
    return differing(one, other, *stated) if "colorspace" in stated else []


def attributes(image: Image, fields: list[str]) -> str:
    return " ".join(f"{key}:{getattr(image, key)}" for key in fields)


def spelled(image: Image, fields: list[str]) -> str:
    """Spell a format, with those of `fields` that its short form leaves out."""
    is_unnamed = isinstance(image, Format) and image.code == UNNAMED
    short = f"an unknown code at {image.width}x{image.height}" if is_unnamed else image
    more = [key for key in fields if key in ("field", *COLORIMETRY)]
    return f"{short} {attributes(image, more)}".rstrip()


def differ(fields: list[str]) -> str:
    *others, last = fields
    return f"{', '.join(others)} and {last} differ" if others else f"{last} differs"
