"""The arguments of v4l2-ctl's options, such as `width=640,height=480`."""

import re
from collections.abc import Mapping

from mediad.pipeline.settings.base import Fields

IMAGE_KEYS = {
    **{key: key for key in ("width", "height", "field", "colorspace")},
    "xfer": "xfer_func",
    "ycbcr": "ycbcr_enc",
    "quantization": "quantization",
}
_NAMES = ("xfer_func", "ycbcr_enc", "file")  # Such as 709, which is not the number 709.


def read_image(text: str) -> Fields:
    """Read the fields of a format, of a video node or of a pad."""
    return read_pairs(re.sub(r"\bxfer=rec(?=709)", "xfer=", text), IMAGE_KEYS)


def split_place(fields: Fields) -> tuple[Fields, Fields]:
    """Separate the pad and the stream from the rest."""
    place = {"pad": fields.pop("pad", 0), "stream": fields.pop("stream", 0)}
    return place, fields


def read_pairs(text: str, keys: Mapping[str, str] | None = None) -> Fields:
    """`keys` gives our field for each of v4l2-ctl's labels that differs."""
    pairs: Fields = {}
    for pair in text.removesuffix(",").split(","):
        label, equals, value = (part.strip() for part in pair.partition("="))
        if not equals:
            raise ValueError(f"expected name=value in place of {pair[:60]!r}")
        number = re.fullmatch(r"-?(?:(0[0-7]{0,22})|[1-9][0-9]{0,19}|0x[0-9a-fA-F]{1,16})", value)
        key = (keys or {}).get(label, label)
        base = 8 if number and number[1] else 0  # As strtol has it, 010 is 8.
        pairs[key] = int(value, base) if number and key not in _NAMES else value
    return pairs


def write_pairs(fields: Fields, keys: Mapping[str, str]) -> str:
    """Write those of `fields` that have a label in `keys`."""
    return ",".join(f"{label}={fields[key]}" for label, key in keys.items() if key in fields)
