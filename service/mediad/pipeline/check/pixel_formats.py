"""Which pixel formats can store a bus code: by the driver's word, or else by convention."""

import re
from functools import cache

from mediad.model.settings.video import PixelFormatList
from mediad.pipeline.state.codes import is_color
from mediad.text.names import Name
from mediad.text.vocabularies import PIXEL_FORMATS

_BYTE_ORDERS = ("YUYV", "YVYU", "UYVY", "VYUY", "RGB565", "RGB565X")
_YUV = r"YUYV|YVYU|UYVY|VYUY|NV\d\d.*|[AX]?(?:YUV|YVU|VUY).*|Y21\d|P01\dM?"
_BAYER = r"S(?P<order>[RGB]{4})"

# A pattern of bus codes, and patterns of the pixel formats that store them, plainest first.
_CONVENTIONS = {
    _BAYER + r"10_(?P<law>ALAW8|DPCM8)_.*": ["S{order}10{law}"],
    _BAYER + r"(?P<bits>\d+)_.*": [
        "S{order}{bits}",
        "S{order}{bits}P|IPU3_S{order}{bits}",
        "S{order}16|PISP_COMP._{order}",
    ],
    r"Y8_1X8": ["GREY"],
    r"Y(?P<bits>1\d)_.*": ["Y{bits}", "Y{bits}(?:P|BPACK|_BE)|IPU3_Y{bits}|Y16"],
    r"(?P<order>YUYV|YVYU|UYVY|VYUY)\d+_.*": ["{order}", _YUV, "GREY"],
    r"(?:A?YUV|VUY|UYYVYY)\d+_.*": ["YUYV", _YUV, "GREY"],
    r"(?:RGB|BGR)565_2X8_BE": ["RGB565X", "RGB565"],
    r"(?:RGB|BGR)565_.*": ["RGB565X?"],
    r"RGB(?P<bits>444|555)_.*": ["[AX]?RGB{bits}X?"],
    r"(?P<order>RGB|BGR|GBR|RBG)888_.*": ["{order}24", "(?:RGB|BGR)24", "[AXRGB]{{3,4}}32"],
    r"ARGB8888_.*": ["ARGB32", "[AXRGB]{{3,4}}32"],
    r"JPEG_1X8": ["M?JPEG"],
    r"META_(?P<bits>\d+)": ["GENERIC_(?:CSI2_)?{bits}"],
}


@cache
def conventional(code: Name) -> tuple[Name, ...]:
    """Return the pixel formats that drivers usually store `code` as; none if we cannot tell."""
    for codes, patterns in _CONVENTIONS.items():
        if match := re.fullmatch(codes, str(code)):
            filled = (pattern.format(**match.groupdict()) for pattern in patterns)
            names = (
                x for pattern in filled for x in PIXEL_FORMATS.names if re.fullmatch(pattern, x)
            )
            return tuple(dict.fromkeys(names))
    return ()


def may_convert(code: Name, pixelformat: Name, offered: PixelFormatList | None) -> bool:
    """Whether a node that has no IO_MC, and so cannot say, might convert to `pixelformat`."""
    if offered and offered.by_code:
        return False
    if storable(code, offered) == []:  # It converts or is of no use, as behind a raw ISP pad.
        return True
    # Many DMA engines convert between RGB and YUV.
    return is_color(code) and is_color(pixelformat)


def storable(code: Name, offered: PixelFormatList | None) -> list[Name] | None:
    """Return the pixel formats in which a node can store `code`, or None if there is no telling."""
    names = [found.pixelformat for found in offered.formats] if offered else []
    if offered and offered.by_code:
        return names
    usual = conventional(code)
    if usual and usual[0] in names:  # A node that has the bus's order of bytes seldom swaps them.
        names = [name for name in names if name == usual[0] or name not in _BYTE_ORDERS]
    return [name for name in usual if name in names or not names] if usual else None
