"""The API's values in a few words, beyond the notations of `text.write`."""

from collections.abc import Iterable

from mediad.cli.output import counted
from mediad.text import Json, write

_MOST_ELEMENTS = 8
_EDID_BLOCK_DIGITS = 256


def constants(values: Iterable[str | int]) -> str:
    return ", ".join(map(write.constant, values))


def link_state(found: Json) -> str:
    flags = (flag for flag in ("immutable", "dynamic") if found.get(flag))
    return ", ".join(["enabled" if found["enabled"] else "disabled", *flags])


def sizes(ranges: Iterable[Json]) -> str:
    def one(size: Json) -> str:
        least, most = (f"{size[f'{x}_width']}x{size[f'{x}_height']}" for x in ("min", "max"))
        return least if least == most else f"{least} to {most}"

    return ", ".join(map(one, ranges))


def route(ends: Json) -> str:
    return write.route(ends) + ("" if ends.get("active", True) else " [0]")


def megahertz(hertz: int) -> str:
    return f"{hertz / 1e6:g} MHz"


def plain(value: object) -> str:
    """A control's value, or any one field's. A long one is cut short."""
    if isinstance(value, list):
        rest = f",... ({len(value)} values)" if len(value) > _MOST_ELEMENTS else ""
        return ",".join(map(plain, value[:_MOST_ELEMENTS])) + rest
    if isinstance(value, dict):
        if "numerator" in value:
            return write.interval(value)
        return route(value) if "sink_pad" in value else assignments(value)
    if isinstance(value, float):
        return f"{value:g}"
    text = "-" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
    return text if len(text) <= 48 else f"{text[:45]}..."


def assignments(fields: Json) -> str:
    return " ".join(f"{key}={plain(value)}" for key, value in fields.items())


def setting(section: str, fields: Json) -> str:
    """The value of a setting in one of a config's sections."""
    if "detected" in (fields.get("timings"), fields.get("standard")):
        return "what is detected"
    if section == "links":
        return link_state(fields)
    if section == "routing":
        return ", ".join(map(route, fields["routes"])) or "no routes"
    if section == "edid":
        return counted(len(fields["edid"]) // _EDID_BLOCK_DIGITS, "block")
    if section in ("standards", "intervals"):
        return plain(fields[section.removesuffix("s")])
    words = {"selections": write.rect, "timings": write.timings}
    words |= dict.fromkeys(("formats", "video"), write.image)
    text = words.get(section, assignments)(fields)
    return text or assignments(fields)
