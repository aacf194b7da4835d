"""The arguments of v4l2-ctl's options, such as `width=640,height=480`."""

import re
from collections.abc import Mapping

from mediad.pipeline.settings.base import Fields


def read_pairs(text: str, keys: Mapping[str, str] | None = None) -> Fields:
    """`keys` gives our field for each of v4l2-ctl's labels that differs."""
    pairs: Fields = {}
    for pair in text.removesuffix(",").split(","):
        label, equals, value = (part.strip() for part in pair.partition("="))
        if not equals:
            raise ValueError(f"expected name=value in place of {pair[:60]!r}")
        is_number = re.fullmatch(r"-?(?:0|[1-9][0-9]{0,19}|0x[0-9a-fA-F]{1,16})", value)
        pairs[(keys or {}).get(label, label)] = int(value, 0) if is_number else value
    return pairs


def write_pairs(fields: Fields, keys: Mapping[str, str]) -> str:
    """Write those of `fields` that have a label in `keys`."""
    return ",".join(f"{label}={fields[key]}" for label, key in keys.items() if key in fields)
