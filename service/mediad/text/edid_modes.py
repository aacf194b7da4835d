"""The modes that an EDID offers, as VESA's E-EDID and CTA-861 encode them."""

from collections.abc import Iterator

from mediad.text import write
from mediad.text.edid import BLOCK_SIZE, CTA_TAG, blocks

_SD, _PAL, _HD, _FULL_HD, _UHD = "720x480", "720x576", "1280x720", "1920x1080", "3840x2160"
VICS = {
    1: "640x480p59.94",
    **dict.fromkeys((2, 3), f"{_SD}p59.94"),
    **dict.fromkeys((6, 7), "1440x480i59.94"),
    **dict.fromkeys((17, 18), f"{_PAL}p50"),
    **dict.fromkeys((21, 22), "1440x576i50"),
    **{vic: f"{_HD}p{x}" for vic, x in {4: 60, 19: 50, 41: 100, 47: 120}.items()},
    **{vic: f"{_HD}p{x}" for vic, x in enumerate((24, 25, 30), 60)},
    **{vic: f"{_FULL_HD}i{x}" for vic, x in {5: 60, 20: 50}.items()},
    **{vic: f"{_FULL_HD}p{x}" for vic, x in {16: 60, 63: 120, 64: 100}.items()},
    **{vic: f"{_FULL_HD}p{x}" for vic, x in enumerate((50, 24, 25, 30), 31)},
    **{vic: f"{_UHD}p{x}" for vic, x in enumerate((24, 25, 30, 50, 60), 93)},
    **{vic: f"4096x2160p{x}" for vic, x in enumerate((24, 25, 30, 50, 60), 98)},
}
"""The usual ones of CTA-861's numbered modes."""

_ESTABLISHED = (
    "720x400p70 720x400p88 640x480p59.94 640x480p67 640x480p72 640x480p75 800x600p56 800x600p60 "
    "800x600p72 800x600p75 832x624p75 1024x768i87 1024x768p60 1024x768p70 1024x768p75 "
    "1280x1024p75 1152x870p75"
)
_ASPECTS = ((16, 10), (4, 3), (5, 4), (16, 9))
_DESCRIPTOR = 18
_VIDEO_BLOCK = 2


def modes(edid: bytes) -> list[str]:
    """Name the modes, the preferred one first. Whatever cannot be read is passed over."""
    base, *extensions = [x for x in blocks(edid) if len(x) == BLOCK_SIZE] or [bytes(BLOCK_SIZE)]
    found = [*_detailed(base[54:126])]
    for block in (x for x in extensions if x[0] == CTA_TAG and x[2] >= 4):
        found += [*_numbered(block[4 : block[2]]), *_detailed(block[block[2] : -1])]
    for width, rest in zip(base[38:54:2], base[39:54:2], strict=True):
        if width > 1:
            across, down, pixels = *_ASPECTS[rest >> 6], (width + 31) * 8
            found.append(f"{pixels}x{pixels * down // across}p{(rest & 0x3F) + 60}")
    bits = int.from_bytes(base[35:38])
    found += [name for bit, name in enumerate(_ESTABLISHED.split()) if bits >> (23 - bit) & 1]
    return list(dict.fromkeys(found))


def _numbered(data_blocks: bytes) -> Iterator[str]:
    while data_blocks:
        tag, length = divmod(data_blocks[0], 32)
        for code in data_blocks[1 : 1 + length] if tag == _VIDEO_BLOCK else ():
            vic = code - 128 if 128 < code <= 192 else code  # The top bit marks a native mode.
            yield VICS.get(vic, f"VIC {vic}")
        data_blocks = data_blocks[1 + length :]


def _detailed(descriptors: bytes) -> Iterator[str]:
    for start in range(0, len(descriptors) - _DESCRIPTOR + 1, _DESCRIPTOR):
        x = descriptors[start : start + _DESCRIPTOR]
        fields = 1 + (x[17] >> 7)
        if clock := int.from_bytes(x[:2], "little"):
            yield write.timings(
                {
                    "pixelclock": clock * 10_000,
                    "interlaced": fields == 2,
                    "width": x[2] | x[4] >> 4 << 8,
                    "hsync": x[3] | (x[4] & 0xF) << 8,  # Only the blanking's sum matters here.
                    "height": (x[5] | x[7] >> 4 << 8) * fields,
                    "vsync": (x[6] | (x[7] & 0xF) << 8) * fields + fields - 1,
                }
            )
