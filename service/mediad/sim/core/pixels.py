"""The layouts and descriptions of the pixel formats that simulated drivers offer."""

from typing import NamedTuple

from mediad.sim.core.images import Format, Plane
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
