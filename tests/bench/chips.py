"""The sensors that boards of several families use. The registers are those of their drivers."""

from tests.bench import bayer
from tests.bench.board import Chip, Flips, Rect, Registers, Size
from tests.bench.tree import clocks, link_frequencies


def little(first: int, value: int) -> dict[int, int]:
    """Return the two registers of a little-endian number."""
    return {first: value & 0xFF, first + 1: value >> 8}


def between(left: int, top: int, right: int, bottom: int) -> Rect:
    """Return the rectangle that has these first and last columns and rows."""
    return Rect(left, top, right - left + 1, bottom - top + 1)


def centred(size: Size, within: Rect) -> Rect:
    width, height = size
    left, top = (within.width - width) // 2, (within.height - height) // 2
    return Rect(within.left + left, within.top + top, width, height)


def flip_bits(value: int) -> Flips:
    """Read the usual register for flips: bit 0 mirrors, and bit 1 turns upside down."""
    return bool(value & 1), bool(value & 2)


def omnivision_array(r: Registers) -> Rect:
    """Return what an OmniVision sensor reads of its whole array."""
    return between(*map(r.big, (0x3800, 0x3802, 0x3804, 0x3806)))


def omnivision_exposure(r: Registers) -> float:
    return r.big(0x3500, 3) / 16


def omnivision_gain(r: Registers) -> float:
    return r.big(0x350A) / 16


def decibels(value: float) -> float:
    return 10 ** (value / 20)


def _ov5640_clock(r: Registers) -> float | None:
    if r[0x300E] != 0x18:
        return None
    bytes_a_pixel = 1 if r[0x501F] == 3 else 2  # On a parallel bus. Only raw data has one.
    return 24e6 / (r[0x3037] & 0xF) * r[0x3036] / (r[0x3035] >> 4) / 4 / bytes_a_pixel


CCI = "v4l2-cci CONFIG_V4L2_CCI_I2C=m"
WITH_CCI = "CONFIG_V4L2_CCI_I2C=m"

IMX219 = Chip(
    name="imx219",
    compatible="sony,imx219",
    address=0x10,
    modules=(CCI, f"imx219 {WITH_CCI}"),
    properties=clocks("xclk", hz=24_000_000),
    endpoint=link_frequencies(456_000_000),
    pinned={0x0000: 0x02, 0x0001: 0x19},
    sizes=((1920, 1080), (1640, 1232), (640, 480)),
    streaming=lambda r: r[0x0100] == 1,
    size=lambda r: (r.big(0x016C), r.big(0x016E)),
    line_length=lambda r: r.big(0x0162),
    frame_length=lambda r: r.big(0x0160),
    pixel_clock=lambda _: 182_400_000,  # Binning does not change it, whatever the control says.
    window=lambda r: between(*map(r.big, (0x0164, 0x0168, 0x0166, 0x016A))),
    flips=lambda r: flip_bits(r[0x0172]),
    bayer=lambda r: bayer.shifted("RGGB", *flip_bits(r[0x0172])),
    exposure=lambda r: r.big(0x015A),
    gain=lambda r: 256 / (256 - r[0x0157]),
)

IMX290 = Chip(
    name="imx290",
    compatible="sony,imx290lqr",
    address=0x1A,
    modules=(CCI, f"imx290 {WITH_CCI}"),
    properties=clocks("xclk", hz=37_125_000) + "clock-frequency = <37125000>;",
    endpoint=link_frequencies(445_500_000, 297_000_000),
    initial={0x3000: 1, 0x3002: 1},  # In standby.
    sizes=((1920, 1080), (1280, 720)),
    streaming=lambda r: r[0x3000] == r[0x3002] == 0,
    size=lambda r: (r.little(0x3472), r.little(0x3418)),
    line_length=lambda r: r.little(0x301C),
    frame_length=lambda r: r.little(0x3018, 3),
    window=lambda r: centred((r.little(0x3472), r.little(0x3418)), Rect(12, 8, 1920, 1080)),
    flips=lambda r: flip_bits(r[0x3007])[::-1],
    exposure=lambda r: r.little(0x3018, 3) - r.little(0x3020, 3) - 1,
    gain=lambda r: decibels(0.3 * r[0x3014]),
    slack=1,  # A flip moves the window, to keep the order of the colours.
)

OV5640 = Chip(
    name="ov5640",
    compatible="ovti,ov5640",
    address=0x3C,
    modules=("ov5640",),
    properties=clocks("xclk", hz=24_000_000),
    pinned={0x300A: 0x56, 0x300B: 0x40},
    sizes=((1920, 1080), (1280, 720), (640, 480)),
    # 0x300E chooses the bus. The parallel one is started by waking the chip.
    streaming=lambda r: r[0x300E] == 0x45 or (r[0x300E] == 0x18 and r[0x3008] == 0x02),
    size=lambda r: (r.big(0x3808), r.big(0x380A)),
    line_length=lambda r: r.big(0x380C),
    frame_length=lambda r: r.big(0x380E),
    pixel_clock=_ov5640_clock,
    window=omnivision_array,
    flips=lambda r: (not r[0x3821] & 2, bool(r[0x3820] & 2)),  # Its array is mirrored.
    exposure=omnivision_exposure,
    gain=omnivision_gain,
    stretches=True,
)

ADV7282 = Chip(
    name="adv7282",
    compatible="adi,adv7282-m",
    address=0x21,
    modules=("adv7180",),
    pinned={0x10: 0x41},  # Locked to PAL.
    narrow=(0x21, 0x42, 0x44),
)


def hdmi_signal(width: int, height: int, line: int, lines: int, fps: int) -> dict[int, int]:
    """Return the registers of a TC358743 that sees a signal. Writing them raises no event."""
    sizes = little(0x8582, width) | little(0x8588, height)
    totals = little(0x858A, line) | little(0x858C, 2 * lines)
    return {0x8520: 0x9F} | sizes | totals | little(0x85A1, round(10_000 / fps))


TC358743 = Chip(
    name="tc358743",
    compatible="toshiba,tc358743",
    address=0x0F,
    modules=("tc358743",),
    properties=clocks("refclk", hz=27_000_000),
    endpoint=link_frequencies(486_000_000),
    pinned=hdmi_signal(1280, 720, 1650, 750, 60) | {0x8544: 1},  # Hotplug, as with an EDID.
    streaming=lambda r: bool(r[0x0004] & 1),  # The video buffer is enabled.
)
