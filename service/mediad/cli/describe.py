"""The API's values in a few words, mostly spelled as `syntax` reads them."""

from __future__ import annotations

from mediad.cli.output import counted
from mediad.text.quoting import quoted

TYPE_CHECKING = False  # Importing typing would slow the command line down.
if TYPE_CHECKING:
    from collections.abc import Iterable

    from mediad.client.messages import Json

_COLORIMETRY = ("colorspace", "ycbcr_enc", "quantization", "xfer_func")
_MOST_ELEMENTS = 8
_EDID_BLOCK_DIGITS = 256


def constant(value: str | int) -> str:
    """A constant that has no name is best known in hex."""
    return value if isinstance(value, str) else f"{value:#06x}"


def constants(values: Iterable[str | int]) -> str:
    return ", ".join(map(constant, values))


def pad(place: Json) -> str:
    stream = f"/{place['stream']}" if place.get("stream") else ""
    return f"{quoted(place['entity'])}:{place['pad']}{stream}"


def link(ends: Json) -> str:
    return f"{pad(ends['source'])} -> {pad(ends['sink'])}"


def link_state(found: Json) -> str:
    flags = (flag for flag in ("immutable", "dynamic") if found.get(flag))
    return ", ".join(["enabled" if found["enabled"] else "disabled", *flags])


def image(fields: Json) -> str:
    """The code or pixel format, and the size, of a whole format or of a part of one."""
    parts = [constant(fields[key]) for key in ("code", "pixelformat") if key in fields]
    if fields.get("width") or fields.get("height"):
        parts.append(f"{fields.get('width', '*')}x{fields.get('height', '*')}")
    return "/".join(parts)


def attributes(fields: Json) -> str:
    """The rest of a format, less what goes without saying."""
    is_picture = fields.get("width") != 0  # Metadata has no fields to speak of.
    usual = {"field": "none" if is_picture else "any"} | dict.fromkeys(_COLORIMETRY, "default")
    return " ".join(f"{k}={fields[k]}" for k, v in usual.items() if fields.get(k, v) != v)


def full_image(fields: Json) -> str:
    return f"{image(fields)} {attributes(fields)}".strip()


def sizes(ranges: Iterable[Json]) -> str:
    def one(size: Json) -> str:
        least, most = (f"{size[f'{x}_width']}x{size[f'{x}_height']}" for x in ("min", "max"))
        return least if least == most else f"{least} to {most}"

    return ", ".join(map(one, ranges))


def rect(fields: Json) -> str:
    corner = "({left},{top})/".format_map(fields) if {"left", "top"} <= fields.keys() else ""
    return f"{corner}{fields.get('width', '*')}x{fields.get('height', '*')}"


def interval(fraction: Json) -> str:
    numerator, denominator = fraction["numerator"], fraction["denominator"]
    rate = f" ({round(denominator / numerator, 2):g} fps)" if numerator and denominator else ""
    return f"{numerator}/{denominator}{rate}"


def route(ends: Json) -> str:
    sink, source = (f"{ends[f'{x}_pad']}/{ends.get(f'{x}_stream', 0)}" for x in ("sink", "source"))
    return f"{sink} -> {source}{'' if ends.get('active', True) else ' [0]'}"


def refresh_rate(fields: Json) -> float:
    """Frames a second, or fields a second if the timings are interlaced."""

    def blanking(prefix: str) -> int:
        return sum(fields.get(prefix + part, 0) for part in ("frontporch", "sync", "backporch"))

    pictures = 2 if fields.get("interlaced") else 1
    width = fields.get("width", 0) + blanking("h")
    height = fields.get("height", 0) + blanking("v") + (pictures - 1) * blanking("il_v")
    return pictures * fields.get("pixelclock", 0) / (width * height) if width and height else 0.0


def timings(fields: Json) -> str:
    rate = f"{round(refresh_rate(fields), 2) or '':.7}".removesuffix(".0")
    return f"{image(fields) or '0x0'}{'i' if fields.get('interlaced') else 'p'}{rate}"


def megahertz(hertz: int) -> str:
    return f"{hertz / 1e6:g} MHz"


def plain(value: object) -> str:
    """A control's value, or any one field's. A long one is cut short."""
    if isinstance(value, list):
        rest = f",... ({len(value)} values)" if len(value) > _MOST_ELEMENTS else ""
        return ",".join(map(plain, value[:_MOST_ELEMENTS])) + rest
    if isinstance(value, dict):
        if "numerator" in value:
            return interval(value)
        return route(value) if "sink_pad" in value else assignments(value)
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
    words = {"formats": image, "video": image, "selections": rect, "timings": timings}
    text = words.get(section, assignments)(fields)
    return text or assignments(fields)
