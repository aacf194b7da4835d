"""Ready-made EDIDs for HDMI receivers, by name. Each is an EDID 1.3 with one CTA-861 block."""

from mediad.text.edid import BLOCK_SIZE, CTA_TAG, HEADER, with_checksums
from mediad.text.typography import plain

_BASIC = (4, 19, 3, 2, 18, 17, 1)  # 720p, 480p and 576p, and the VGA that CTA-861 demands.
_SLOW = (34, 33, 32)  # 1080p at 30, 25 and 24.
_UHD = (95, 94, 93)

# The pixel clock in 10 kHz; then across and down, the size, front porch, sync and back porch.
_EDIDS = {
    "720p60": (_BASIC, 7425, (1280, 110, 40, 220), (720, 5, 5, 20)),
    "1080p30": ((*_SLOW, *_BASIC), 7425, (1920, 88, 44, 148), (1080, 4, 5, 36)),
    "1080p50": ((31, *_SLOW, *_BASIC), 14850, (1920, 528, 44, 148), (1080, 4, 5, 36)),
    "1080p60": ((16, 31, *_SLOW, *_BASIC), 14850, (1920, 88, 44, 148), (1080, 4, 5, 36)),
    "2160p30": ((*_UHD, 16, 31, *_SLOW, *_BASIC), 29700, (3840, 176, 88, 296), (2160, 8, 10, 72)),
    "2160p60": (
        (97, 96, *_UHD, 16, 31, *_SLOW, *_BASIC),
        *(59400, (3840, 176, 88, 296), (2160, 8, 10, 72)),
    ),
}
_V4L2_CTL_TYPES = {"hdmi": "1080p60", "hdmi-4k-300mhz": "2160p30", "hdmi-4k-600mhz": "2160p60"}
_LANES = dict.fromkeys(("720p60", "1080p30"), "; fits two CSI-2 lanes of a TC358743")
_LANES["1080p50"] = "; fits two CSI-2 lanes of a TC358743 as UYVY"

NAMES = {
    name + suffix: f"Up to {mode}, {sound}{_LANES.get(mode, '')}"
    for name, mode in ({x: x for x in _EDIDS} | _V4L2_CTL_TYPES).items()
    for suffix, sound in (("", "without audio"), ("-audio", "with stereo audio"))
}
"""Each name, and what it offers."""

_MILLIMETRES = (800, 450)
_HDMI_1_CLOCK = 34000  # Above it, a source must scramble, as HDMI 2.0 has it.


def ready_made(name: str) -> bytes | None:
    """Return the EDID of one of `NAMES`, in any letter case."""
    if (name := plain(name).lower()) not in NAMES:
        return None
    mode = name.removesuffix("-audio")
    has_audio, mode = mode != name, _V4L2_CTL_TYPES.get(mode, mode)
    vics, clock, across, down = _EDIDS[mode]
    product = 2 * list(_EDIDS).index(mode) + has_audio + 1  # Sources remember a sink by this.
    base = [
        HEADER,
        b"\x31\xd8" + product.to_bytes(2, "little") + bytes(4),  # "LNX", and no serial number.
        bytes([0, 2020 - 1990, 1, 3]),
        bytes([0x80, *(x // 10 for x in _MILLIMETRES), 120, 0x0E]),  # Digital, gamma 2.2, sRGB.
        bytes.fromhex("ee91a3544c99260f5054"),  # sRGB's primaries.
        b"\x20\0\0" + b"\1\1" * 8,  # Of the PC's modes, only VGA.
        _detailed_timings(clock, across, down),
        _descriptor(0xFC, f"HDMI {mode}".encode()),
        _descriptor(0xFD, bytes([23, 61, 15, 136 if clock > 15000 else 68, -(-clock // 1000), 0])),
        b"\0\0\0\x10" + bytes(14),
        b"\1\0",  # One extension, and room for the checksum.
    ]
    return with_checksums(b"".join(base) + _cta_block(vics, clock, has_audio))


def _detailed_timings(clock: int, across: tuple[int, ...], down: tuple[int, ...]) -> bytes:
    (width, hfront, hsync, _), (height, vfront, vsync, _) = across, down
    return b"".join(
        [
            clock.to_bytes(2, "little"),
            _twelve_bits(width, sum(across[1:])),
            _twelve_bits(height, sum(down[1:])),
            bytes([hfront & 0xFF, hsync, vfront << 4 | vsync, hfront >> 8 << 6]),
            _twelve_bits(*_MILLIMETRES),
            b"\0\0\x1e",  # No borders; separate, positive syncs.
        ]
    )


def _twelve_bits(first: int, second: int) -> bytes:
    return bytes([first & 0xFF, second & 0xFF, first >> 8 << 4 | second >> 8])


def _descriptor(tag: int, content: bytes) -> bytes:
    return bytes([0, 0, 0, tag, 0]) + (content + b"\n").ljust(13)[:13]


def _cta_block(vics: tuple[int, ...], clock: int, has_audio: bool) -> bytes:
    hdmi = b"\x03\x0c\0\x10\0\0" + bytes([-(-min(clock, _HDMI_1_CLOCK) // 500)])  # At 1.0.0.0.
    if _UHD[0] in vics:
        hdmi += b"\x20\0\x60\1\2\3"  # HDMI 1.4 has its own numbers for those three.
    data_blocks = [
        (2, bytes(vics)),
        *[(1, b"\x09\x07\x07"), (4, b"\1\0\0")] * has_audio,  # Two channels of PCM, left and right.
        (3, hdmi),
        *[(3, b"\xd8\x5d\xc4\1" + bytes([-(-clock // 500), 0x80, 0]))] * (clock > _HDMI_1_CLOCK),
        (7, b"\0\xca"),  # The source chooses the quantization range, and nothing is overscanned.
    ]
    data = b"".join(bytes([tag << 5 | len(x)]) + x for tag, x in data_blocks)
    features = 0xB1 | 0x40 * has_audio  # Underscan, YCbCr 4:4:4 and 4:2:2, and one native mode.
    return (bytes([CTA_TAG, 3, 4 + len(data), features]) + data).ljust(BLOCK_SIZE, b"\0")
