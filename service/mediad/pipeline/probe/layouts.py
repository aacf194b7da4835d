"""Where each pixel format keeps its samples. Of a deep sample, only the top eight bits are used."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from mediad.text.names import Name


class Component(NamedTuple):
    """One of R, G, B, Y, U and V. A line is a run of groups, each of which holds a few pixels."""

    group_bytes: int
    positions: tuple[int, ...]
    """For each pixel of a group, the bit at which its sample begins, counted little-endian."""
    bits: int = 8
    big_endian: bool = False
    """The bytes of each 16-bit word are swapped."""
    plane: int = 0
    lines: int = 1
    """How many of the image's lines share a line of samples."""
    bayer_line: int | None = None
    """Which line of each pair has this colour."""

    def line_bytes(self, width: int) -> int:
        return -(-width // len(self.positions)) * self.group_bytes


class Layout(NamedTuple):
    """The components come in the order of the kind's name. Bayer's are R, G, G and B."""

    kind: Literal["rgb", "yuv", "grey", "bayer"]
    components: tuple[Component, ...]


def _packed(order: str, size: int = 1) -> Layout:
    """Samples of `size` bytes, in this order in memory."""
    letters = "RGB" if "R" in order else "YUV"
    pixels, skipped = order.count(letters[0]), 8 * size - 8
    components = []
    for letter in letters:
        places = [at for at, found in enumerate(order) if found == letter]
        positions = (8 * size * places[n * len(places) // pixels] + skipped for n in range(pixels))
        components.append(Component(size * len(order), tuple(positions)))
    return Layout("rgb" if "R" in order else "yuv", tuple(components))


def _word(fields: str, *, big_endian: bool = False) -> Layout:
    """A pixel in one word, whose fields are given from the highest bit, as in `R5G6B5`."""
    found, top = {}, 0
    for letter, bits in reversed(re.findall(r"(\D)(\d+)", fields)):
        top += int(bits)
        found[letter] = (top, min(int(bits), 8))
    components = tuple(
        Component(top // 8, (end - bits,), bits, big_endian)
        for end, bits in (found[letter] for letter in ("RGB" if "R" in found else "YUV"))
    )
    return Layout("rgb" if "R" in found else "yuv", components)


def _planar(chroma: str, across: int, down: int, size: int = 1) -> Layout:
    """A plane of Y, then `chroma`: `UV` is one plane of pairs, and `U V` is two planes."""
    skipped = 8 * size - 8
    found = {
        letter: Component(
            size * len(letters), (8 * size * at + skipped,) * across, plane=plane, lines=down
        )
        for plane, letters in enumerate(chroma.split(), 1)
        for at, letter in enumerate(letters)
    }
    return Layout("yuv", (Component(size, (skipped,)), found["U"], found["V"]))


def _bayer(order: str, samples: Component) -> Layout:
    """Each pixel takes its colours from the 2x2 cell that it is in."""
    size, positions = samples.group_bytes, samples.positions
    if len(positions) % 2:
        size, positions = 2 * size, positions + tuple(8 * size + bit for bit in positions)
    components = []
    for place in sorted(range(4), key=lambda place: "RGB".index(order[place])):
        line, column = divmod(place, 2)
        own = tuple(positions[pixel & ~1 | column] for pixel in range(len(positions)))
        components.append(Component(size, own, lines=2, bayer_line=line))
    return Layout("bayer", tuple(components))


# By the ending of a grey or Bayer format's name. CSI-2's packing puts the low bits in bytes apart.
_DEPTHS = {
    "8": Component(1, (0,)),
    **{str(depth): Component(2, (depth - 8,)) for depth in (10, 12, 14, 16)},
    "10P": Component(5, (0, 8, 16, 24)),
    "12P": Component(3, (0, 8)),
    "14P": Component(7, (0, 8, 16, 24)),
}
_BIT_TO_BIT = {"10": Component(5, (2, 12, 22, 32)), "12": Component(3, (4, 16))}
_IPU3 = Component(32, tuple(range(2, 250, 10)))


def _raw_layouts() -> Iterator[tuple[str, Layout]]:
    greys = {
        **{f"Y{depth}": samples for depth, samples in _DEPTHS.items() if depth != "8"},
        "GREY": _DEPTHS["8"],
        "Y012 Z16": _DEPTHS["16"],
        "Y16_BE": _DEPTHS["16"]._replace(big_endian=True),
        "IPU3_Y10": _IPU3,
    }
    for names, samples in greys.items():
        yield names, Layout("grey", (samples,))
    for order in ("BGGR", "GBRG", "GRBG", "RGGB"):
        for depth, samples in (_DEPTHS | {"10ALAW8": _DEPTHS["8"]}).items():
            yield f"S{order}{depth}", _bayer(order, samples)
        yield f"IPU3_S{order}10", _bayer(order, _IPU3)


_TABLE = {
    "RGB24": _packed("RGB"),
    "BGR24": _packed("BGR"),
    "BGR32 ABGR32 XBGR32": _packed("BGRx"),
    "BGRA32 BGRX32": _packed("xBGR"),
    "RGBA32 RGBX32": _packed("RGBx"),
    "RGB32 ARGB32 XRGB32": _packed("xRGB"),
    "RGB48": _packed("RGB", 2),
    "BGR48 BGR48_12": _packed("BGR", 2),
    "ABGR64_12": _packed("BGRx", 2),
    "RGB332": _word("R3G3B2"),
    "RGB444 ARGB444 XRGB444": _word("x4R4G4B4"),
    "RGBA444 RGBX444": _word("R4G4B4x4"),
    "ABGR444 XBGR444": _word("x4B4G4R4"),
    "BGRA444 BGRX444": _word("B4G4R4x4"),
    "RGB555 ARGB555 XRGB555": _word("x1R5G5B5"),
    "RGBA555 RGBX555": _word("R5G5B5x1"),
    "ABGR555 XBGR555": _word("x1B5G5R5"),
    "BGRA555 BGRX555": _word("B5G5R5x1"),
    "RGB555X ARGB555X XRGB555X": _word("x1R5G5B5", big_endian=True),
    "RGB565": _word("R5G6B5"),
    "RGB565X": _word("R5G6B5", big_endian=True),
    "RGBX1010102 RGBA1010102": _word("R10G10B10x2"),
    "ARGB2101010": _word("x2R10G10B10"),
    **{order: _packed(order) for order in ("YUYV", "YVYU", "UYVY", "VYUY")},
    "Y210 Y212 Y216": _packed("YUYV", 2),
    "YUV24": _packed("YUV"),
    "YUV48_12": _packed("YUV", 2),
    "YUV32 AYUV32 XYUV32": _packed("xYUV"),
    "VUYA32 VUYX32": _packed("VUYx"),
    "YUVA32 YUVX32": _packed("YUVx"),
    "YUV444": _word("x4Y4U4V4"),
    "YUV555": _word("x1Y5U5V5"),
    "YUV565": _word("Y5U6V5"),
    "NV12 NV12M": _planar("UV", 2, 2),
    "NV21 NV21M": _planar("VU", 2, 2),
    "NV16 NV16M": _planar("UV", 2, 1),
    "NV61 NV61M": _planar("VU", 2, 1),
    "NV24": _planar("UV", 1, 1),
    "NV42": _planar("VU", 1, 1),
    "P010 P012 P012M": _planar("UV", 2, 2, size=2),
    "YUV410": _planar("U V", 4, 4),
    "YVU410": _planar("V U", 4, 4),
    "YUV411P": _planar("U V", 4, 1),
    "YUV420 YUV420M": _planar("U V", 2, 2),
    "YVU420 YVU420M": _planar("V U", 2, 2),
    "YUV422P YUV422M": _planar("U V", 2, 1),
    "YVU422M": _planar("V U", 2, 1),
    "YUV444M": _planar("U V", 1, 1),
    "YVU444M": _planar("V U", 1, 1),
    **dict(_raw_layouts()),
}
LAYOUTS: dict[Name, Layout] = {
    name: layout for names, layout in _TABLE.items() for name in names.split()
}
PACKED_LAYOUTS: dict[Name, Layout] = {
    f"{name}{depth}": _bayer(name[1:], samples) if name != "Y" else Layout("grey", (samples,))
    for name in ("SBGGR", "SGBRG", "SGRBG", "SRGGB", "Y")
    for depth, samples in _BIT_TO_BIT.items()
}
"""How rkcif stores these formats, in spite of their names."""
JPEG_FORMATS = ("JPEG", "MJPEG")
