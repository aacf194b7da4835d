"""What a bus code or a pixel format says of the data in it."""

import re
from functools import cache

from mediad.model.settings.formats import Format
from mediad.model.settings.video import VideoResult
from mediad.text.names import Name

UNNAMED = 0
"""The code that a dump calls "unknown". No real code is 0."""

NOBODYS_CODE = "AHSV8888_1X32"
"""No camera hardware has it, so a driver that says yes to it says yes to all."""

_SENSOR_DATA = 0x7002  # Embedded data, in Raspberry Pi's kernels.
_MOST_EMBEDDED_LINES = 8
_FAMILIES = {
    "yuv": r"[AX]?(?:YUV|YVU|VUY|YUYV|YVYU|UYVY|VYUY|UYYVYY|YDYU|NV\d).*",
    "rgb": r"[AX]?(?:RGB|BGR|GBR|RBG).*",
    "grey": r"Y\d.*|GREY",
    "jpeg": r"M?JPEG.*",
}


@cache
def family(name: Name) -> str | None:
    """Return "yuv", "rgb", "grey", "jpeg" or a Bayer order such as "SRGGB", if we can tell."""
    if bayer := re.match(r"S[RGB]{4}", str(name)):
        return bayer[0]
    return next((key for key, names in _FAMILIES.items() if re.fullmatch(names, str(name))), None)


def is_bayer(name: Name) -> bool:
    return family(name) not in (None, *_FAMILIES)


def is_color(name: Name) -> bool:
    return family(name) in ("yuv", "rgb")


def depth(name: Name) -> str:
    """Return the bits of a Bayer code's or pixel format's samples, such as "10"."""
    return re.split(r"\D", str(name)[5:])[0]


def kind(name: Name) -> str | None:
    """Return "color", "bayer", "grey" or "jpeg", if we can tell."""
    return "color" if is_color(name) else "bayer" if is_bayer(name) else family(name)


def reordered(code: Name, horizontal: bool, vertical: bool) -> Name:
    """Return the Bayer code that a sensor's flips make of another."""
    if not is_bayer(code):
        return code
    order = str(code)[1:5]
    return f"S{''.join(order[n ^ horizontal ^ 2 * vertical] for n in range(4))}{str(code)[5:]}"


def with_order_of(code: Name, other: Name) -> Name:
    """Return a code with the Bayer order of another, if both have one."""
    return f"{family(other)}{str(code)[5:]}" if is_bayer(code) and is_bayer(other) else code


def is_blank(image: Format) -> bool:
    """Whether a pad is still all zeros, as some start. A dump shows statistics that way too."""
    return image.code == UNNAMED and not image.width


def is_metadata_format(image: Format) -> bool:
    """Whether a pad carries embedded data, statistics or parameters, and no picture."""
    code = image.code
    if code == "FIXED" or isinstance(code, int):
        return code == _SENSOR_DATA or image.height <= _MOST_EMBEDDED_LINES
    return code.startswith("META")


def embedded_bytes(image: Format) -> int:
    """Return the size of embedded data that comes with no lines, or else 0."""
    return image.width * image.height if image.code == _SENSOR_DATA else 0


def is_metadata(queue: VideoResult) -> bool:
    return str(queue.type).startswith("meta")
