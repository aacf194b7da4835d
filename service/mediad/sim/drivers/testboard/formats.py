"""The codes and limits that the test board's entities share."""

from collections.abc import Sequence

from mediad.sim.core.base import clamp
from mediad.sim.core.images import Format, Sizes
from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.image import V4L2_COLORSPACE, V4L2_FIELD
from mediad.uapi.media import MEDIA_PAD_FL

NEEDED_SINK = MEDIA_PAD_FL.SINK | MEDIA_PAD_FL.MUST_CONNECT
DEFAULT = Format(640, 480, CODE.UYVY8_1X16, colorspace=V4L2_COLORSPACE.SRGB)
SIZES = Sizes(16, 4096, 16, 4096)

# Within a depth, bit 0 of the position is a horizontal flip and bit 1 a vertical one.
BAYER_CODES: list[int] = [
    CODE[order + depth]
    for depth in ("8_1X8", "10_1X10")
    for order in ("SRGGB", "SGRBG", "SGBRG", "SBGGR")
]
KNOWN_CODES = [CODE.UYVY8_1X16, CODE.UYVY8_2X8, CODE.RGB888_1X24, *BAYER_CODES]


def pick(offered: Sequence[int], wish: int) -> int:
    return wish if wish in offered else offered[0]


def fitted(wish: Format, codes: Sequence[int], sizes: Sizes = SIZES) -> Format:
    """Return the default format with as much of the wished code, size and field as is possible."""
    return DEFAULT._replace(
        code=pick(codes, wish.code),
        width=clamp(wish.width, sizes.min_width, sizes.max_width),
        height=clamp(wish.height, sizes.min_height, sizes.max_height),
        field=pick((V4L2_FIELD.NONE, V4L2_FIELD.INTERLACED), wish.field),
    )
