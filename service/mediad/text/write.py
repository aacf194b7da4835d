"""Each notation, written from the API's JSON, or from `vars` of a model."""

from mediad.text import Json
from mediad.text.quoting import quoted

_COLORIMETRY = ("colorspace", "ycbcr_enc", "quantization", "xfer_func")


def constant(value: str | int) -> str:
    """A constant that has no name is best known in hex."""
    return value if isinstance(value, str) else f"{value:#06x}"


def pad(place: Json) -> str:
    stream = f"/{place['stream']}" if place.get("stream") else ""
    return f"{quoted(place['entity'])}:{place['pad']}{stream}"


def link(ends: Json) -> str:
    return f"{pad(ends['source'])} -> {pad(ends['sink'])}"


def size(fields: Json) -> str:
    return f"{fields.get('width', '*')}x{fields.get('height', '*')}"


def image(fields: Json) -> str:
    """The code or pixel format, and the size, of a whole format or of a part of one."""
    parts = [constant(fields[key]) for key in ("code", "pixelformat") if key in fields]
    return "/".join(parts + [size(fields)] * bool(fields.get("width") or fields.get("height")))


def attributes(fields: Json) -> str:
    """The rest of a format, less what goes without saying."""
    is_picture = fields.get("width") != 0  # Metadata has no fields to speak of.
    usual = {"field": "none" if is_picture else "any"} | dict.fromkeys(_COLORIMETRY, "default")
    return " ".join(f"{k}={fields[k]}" for k, v in usual.items() if fields.get(k, v) != v)


def full_image(fields: Json) -> str:
    return f"{image(fields)} {attributes(fields)}".strip()


def rect(fields: Json) -> str:
    corner = "({left},{top})/".format_map(fields) if {"left", "top"} <= fields.keys() else ""
    return corner + size(fields)


def fraction(fields: Json) -> str:
    return "{numerator}/{denominator}".format_map(fields)


def interval(fields: Json) -> str:
    rate = fields["numerator"] and fields["denominator"] / fields["numerator"]
    return fraction(fields) + (f" ({round(rate, 2):g} fps)" if rate else "")


def route(ends: Json) -> str:
    return " -> ".join(
        f"{ends[f'{x}_pad']}/{ends.get(f'{x}_stream', 0)}" for x in ("sink", "source")
    )


def timings(fields: Json) -> str:
    rate = round(fields.get("rate") or refresh_rate(fields), 2)
    return f"{size(fields)}{'i' if fields.get('interlaced') else 'p'}{f'{rate:g}' if rate else ''}"


def frame_size(fields: Json) -> tuple[int, int]:
    """The width and height of some timings, with their blanking."""

    def total(size: str, *prefixes: str) -> int:
        parts = (x + part for x in prefixes for part in ("frontporch", "sync", "backporch"))
        return sum(fields.get(key, 0) for key in (size, *parts))

    return total("width", "h"), total("height", "v", *["il_v"] * bool(fields.get("interlaced")))


def refresh_rate(fields: Json) -> float:
    """Frames a second, or fields a second if the timings are interlaced."""
    width, height = frame_size(fields)
    pictures = 2 if fields.get("interlaced") else 1
    return pictures * fields.get("pixelclock", 0) / (width * height) if width and height else 0.0
