"""The codes and sizes that vimc knows."""

from mediad.sim.core.base import clamp
from mediad.sim.core.images import Format, Sizes
from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.image import V4L2_COLORSPACE, V4L2_FIELD
from mediad.uapi.pixel_formats import V4L2_PIX_FMT as PIXEL

SIZES = Sizes(16, 4096, 16, 2160)
DEFAULT = Format(640, 480, CODE.RGB888_1X24, colorspace=V4L2_COLORSPACE.SRGB)

_ORDERS = ("SBGGR", "SGBRG", "SGRBG", "SRGGB")
_PLAIN_DEPTHS = ("8_1X8", "10_1X10", "12_1X12")
_ALL_DEPTHS = ("8_1X8", "10_1X10", "10_ALAW8_1X8", "10_DPCM8_1X8", "12_1X12")
_RGB_BUSES = ("1X24", "2X12_BE", "2X12_LE", "3X8", "1X7X4_SPWG", "1X7X4_JEIDA", "1X32_PADHI")

BGR_CODES = [CODE.BGR888_1X24, CODE.BGR888_3X8]
RGB_CODES = [CODE[f"RGB888_{bus}"] for bus in _RGB_BUSES]
PLAIN_BAYER_CODES = [CODE[order + depth] for depth in _PLAIN_DEPTHS for order in _ORDERS]

_COLOR_FORMATS: dict[int, int] = {
    **dict.fromkeys(BGR_CODES, PIXEL.BGR24),
    **dict.fromkeys([*RGB_CODES, CODE.GBR888_1X24], PIXEL.RGB24),
    CODE.ARGB8888_1X32: PIXEL.ARGB32,
}
_BAYER_FORMATS: dict[int, int] = {
    CODE[order + depth]: PIXEL[order + "".join(depth.split("_")[:-1])]
    for depth in _ALL_DEPTHS
    for order in _ORDERS
}
COLOR_CODES = list(_COLOR_FORMATS)
ALL_CODES = [*_COLOR_FORMATS, *_BAYER_FORMATS]

PIXEL_FORMAT_OF = {0: PIXEL.BGR24, **_COLOR_FORMATS, **_BAYER_FORMATS}
"""By bus code. vimc takes code 0 for BGR, since that is what pads its table."""


def fitted(wish: Format) -> Format:
    """Adjust the size, field and colorimetry as every entity of vimc does."""
    return wish.with_colorimetry(wish)._replace(
        width=clamp(wish.width, SIZES.min_width, SIZES.max_width) & ~1,
        height=clamp(wish.height, SIZES.min_height, SIZES.max_height) & ~1,
        field=wish.field or V4L2_FIELD.NONE,
    )
