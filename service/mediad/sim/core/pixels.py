"""The pixel formats that simulated drivers offer: their layouts, and frames in them."""

from collections.abc import Iterable
from typing import NamedTuple

from mediad.sim.core.images import Format, Plane
from mediad.sim.core.views import GAMMA, Color, View
from mediad.uapi.image import V4L2_COLORSPACE, V4L2_QUANTIZATION, V4L2_YCBCR_ENC
from mediad.uapi.pixel_formats import V4L2_PIX_FMT


class _Layout(NamedTuple):
    bytes_per_pixel: int
    description: str


_BAYER_ROWS = {"BGGR": "BGBG/GRGR", "GBRG": "GBGB/RGRG", "GRBG": "GRGR/BGBG", "RGGB": "RGRG/GBGB"}
_BAYER_KINDS = {
    "8": _Layout(1, "8-bit Bayer {}"),
    "10": _Layout(2, "10-bit Bayer {}"),
    "12": _Layout(2, "12-bit Bayer {}"),
    "10ALAW8": _Layout(1, "8-bit Bayer {} (A-law)"),
    "10DPCM8": _Layout(1, "8-bit Bayer {} (DPCM)"),
}
_LAYOUTS: dict[int, _Layout] = {
    V4L2_PIX_FMT.BGR24: _Layout(3, "24-bit BGR 8-8-8"),
    V4L2_PIX_FMT.RGB24: _Layout(3, "24-bit RGB 8-8-8"),
    V4L2_PIX_FMT.ARGB32: _Layout(4, "32-bit ARGB 8-8-8-8"),
    V4L2_PIX_FMT.UYVY: _Layout(2, "UYVY 4:2:2"),
    V4L2_PIX_FMT.NV12M: _Layout(1, "Y/UV 4:2:0 (N-C)"),
    **{
        V4L2_PIX_FMT[f"S{order}{kind}"]: _Layout(size, description.format(rows))
        for order, rows in _BAYER_ROWS.items()
        for kind, (size, description) in _BAYER_KINDS.items()
    },
}
_BYTE_ORDERS = {"BGR24": "BGR", "RGB24": "RGB", "ARGB32": "ARGB", "UYVY": "UYVY"}
_UNKNOWN = _Layout(0, "")


def describe(pixelformat: int) -> str:
    return _LAYOUTS.get(pixelformat, _UNKNOWN).description


def planes_of(image: Format) -> list[Plane]:
    """Lay an image out without padding. The sizes are 0 for a format that is not known here."""
    line = image.width * _LAYOUTS.get(image.code, _UNKNOWN).bytes_per_pixel
    planes = [Plane(line * image.height, line)]
    if image.code == V4L2_PIX_FMT.NV12M:
        line += line % 2
        planes.append(Plane(line * ((image.height + 1) // 2), line))
    return planes


def encode(view: View, image: Format, plane: int) -> bytes:
    """Return one plane of a frame that shows `view`, as `planes_of` lays it out."""
    if image.code not in _LAYOUTS:
        return b""
    name, layout = V4L2_PIX_FMT(image.code).name, planes_of(image)[plane]
    if name.startswith("S"):
        return _mosaic(view, image, name[1:5], int(name[5:]) if name[5:].isdigit() else 8)
    order = _BYTE_ORDERS.get(name) or ("Y", "UV")[plane]
    # Pixels that share their chroma are drawn as one.
    groups = -(-layout.bytesperline // len(order))
    lines = layout.sizeimage // layout.bytesperline
    palette, pixels = view.draw(groups, lines)
    levels = [_levels(color, image) for color in palette]
    frame = bytearray(len(order) * len(pixels))
    for place, letter in enumerate(order):
        frame[place :: len(order)] = pixels.translate(_table(x[letter] for x in levels))
    starts = range(0, len(frame), groups * len(order))
    return b"".join(frame[start : start + layout.bytesperline] for start in starts)


def _mosaic(view: View, image: Format, order: str, depth: int) -> bytes:
    palette, pixels = view.draw(*image.size)
    gamma, size = GAMMA if view.is_light else 1, -(-depth // 8)
    stride = size * image.width
    frame = bytearray(stride * image.height)
    for place, letter in enumerate(order):
        first_line, column = divmod(place, 2)
        values = [round(x["RGB".index(letter)] ** gamma * (2**depth - 1)) for x in palette]
        for byte in range(size):
            table = _table(value >> 8 * byte & 255 for value in values)
            for line in range(first_line, image.height, 2):
                found = pixels[line * image.width + column : (line + 1) * image.width : 2]
                start = line * stride + column * size + byte
                frame[start : (line + 1) * stride : 2 * size] = found.translate(table)
    return bytes(frame)


def _levels(color: Color, image: Format) -> dict[str, float]:
    """Return each component of a colour, in the image's range and encoding."""
    red, green, blue = color
    is_709 = image.ycbcr_enc == V4L2_YCBCR_ENC["709"] or (
        not image.ycbcr_enc and image.colorspace == V4L2_COLORSPACE.REC709
    )
    of_red, of_blue = (0.2126, 0.0722) if is_709 else (0.299, 0.114)
    luma = of_red * red + (1 - of_red - of_blue) * green + of_blue * blue
    is_full = image.quantization == V4L2_QUANTIZATION.FULL_RANGE or (
        not image.quantization and image.colorspace == V4L2_COLORSPACE.JPEG
    )
    black, span, swing = (0, 255, 127) if is_full else (16, 219, 112)
    rgb_black, rgb_span = (
        (16, 219) if image.quantization == V4L2_QUANTIZATION.LIM_RANGE else (0, 255)
    )
    return {
        **{letter: rgb_black + rgb_span * part for letter, part in zip("RGB", color, strict=True)},
        "A": 255,
        "Y": black + span * luma,
        "U": 128 + swing * (blue - luma) / (1 - of_blue),
        "V": 128 + swing * (red - luma) / (1 - of_red),
    }


def _table(values: Iterable[float]) -> bytes:
    return bytes(map(round, values)).ljust(256, b"\0")
