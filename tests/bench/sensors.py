"""Sensors that each work in a way of their own, and a lens."""

from dataclasses import replace
from pathlib import Path

from tests.bench import bayer
from tests.bench.board import Chip, Flips, Rect, Registers, Size
from tests.bench.chips import (
    CCI,
    WITH_CCI,
    between,
    centred,
    decibels,
    flip_bits,
    omnivision_array,
    omnivision_exposure,
    omnivision_gain,
)
from tests.bench.tree import clocks, link_frequencies

SONY_LINE_CLOCK = 74_250_000
"""What Sony's HMAX registers count."""

IMX335 = Chip(
    name="imx335",
    compatible="sony,imx335",
    address=0x1A,
    modules=(CCI, f"imx335 {WITH_CCI}"),
    properties=clocks("inclk", hz=24_000_000),
    endpoint=link_frequencies(594_000_000),
    initial={0x3000: 1},  # In standby.
    sizes=((2592, 1944), (1312, 972)),
    streaming=lambda r: r[0x3000] == 0,
    # When it bins, a margin of 12 pixels is added to the halved line.
    size=lambda r: (
        r.little(0x302E) // 2 + 12 if r[0x3018] == 1 else r.little(0x302E),
        r.little(0x3056),
    ),
    line_length=lambda r: r.little(0x3034),
    frame_length=lambda r: r.little(0x3030, 3),
    fps=lambda r: SONY_LINE_CLOCK / r.little(0x3034) / r.little(0x3030, 3),
    window=lambda r: centred((2624 if r[0x3018] == 1 else 2592, 1944), Rect(0, 0, 2624, 1944)),
    flips=lambda r: (False, bool(r[0x304F])),
    exposure=lambda r: r.little(0x3030, 3) - r.little(0x3058, 3),
    gain=lambda r: decibels(0.3 * r.little(0x30E8)),
)


def _imx296_window(r: Registers) -> Rect:
    return Rect(*map(r.little, range(0x3310, 0x3318, 2))) if r[0x3300] else Rect(0, 0, 1456, 1088)


def _imx296_size(r: Registers) -> Size:
    *_, width, height = _imx296_window(r)
    return width >> bool(r[0x300D] & 0x20), height >> bool(r[0x300D] & 0x02)


IMX296 = Chip(
    name="imx296",
    compatible="sony,imx296lq",
    address=0x1A,
    modules=("imx296",),
    properties=clocks("inck", hz=37_125_000),
    initial={0x3000: 1, 0x300A: 1},  # In standby.
    sizes=((1456, 1088), (800, 600)),
    streaming=lambda r: r[0x3000] == r[0x300A] == 0,
    size=_imx296_size,
    line_length=lambda r: r.little(0x3014),
    frame_length=lambda r: r.little(0x3010, 3),
    fps=lambda r: SONY_LINE_CLOCK / r.little(0x3014) / r.little(0x3010, 3),
    window=_imx296_window,
    # It adds 14.26 us to the lines from its shutter's to the frame's last.
    exposure=lambda r: r.little(0x3010, 3) - r.little(0x308D, 3) + 14.26 / 14.815,
    gain=lambda r: decibels(0.1 * r.little(0x3204)),
)


def _mt9m114_window(r: Registers) -> Rect:
    return between(*map(r.big, (0xC802, 0xC800, 0xC806, 0xC804)))


def _mt9m114_size(r: Registers) -> Size:
    """Return what its pixel array sends to its image processor."""
    *_, width, height = _mt9m114_window(r)
    return width >> bool(r.big(0xC834) & 0x30), height >> bool(r.big(0xC834) & 0x300)


MT9M114 = Chip(
    name="mt9m114",
    compatible="onnn,mt9m114",
    address=0x48,
    modules=(CCI, "aptina-pll", f"mt9m114 {WITH_CCI}"),
    properties=clocks("extclk", hz=24_000_000),
    endpoint=link_frequencies(96_000_000),  # On a parallel bus.
    # Its id, a command register that says "done", and the state that follows a reset.
    pinned={0x0000: 0x24, 0x0001: 0x81, 0x0080: 0x80, 0x0081: 0, 0xDC01: 0x52},
    entity="mt9m114 pixel array {client}",
    sizes=((1280, 960), (1280, 720), (640, 480)),
    streaming=lambda r: r[0xDC00] == 0x28,
    size=_mt9m114_size,
    line_length=lambda r: r.big(0xC814),
    frame_length=lambda r: r.big(0xC812),
    pixel_clock=lambda r: r.big(0xC808, 4),
    # Its firmware stretches frames that would come faster than the greatest rate allowed.
    fps=lambda r: min(r.big(0xC808, 4) / r.big(0xC814) / r.big(0xC812), r.big(0xC88C) / 256),
    window=_mt9m114_window,
    flips=lambda r: flip_bits(r.big(0xC834)),
    exposure=lambda r: r.big(0xC83C),
    gain=lambda r: r.big(0xC836) / 32,
)


def _ov56_size(r: Registers) -> Size:
    return r.big(0x3808), r.big(0x380A)


def _ov56_window(r: Registers) -> Rect:
    """The OV5647 and OV5693 skip pixels in odd and even steps, and then drop a margin."""
    across, down = ((sum(divmod(r[steps], 16)) + 1) // 2 for steps in (0x3814, 0x3815))
    width, height = _ov56_size(r)
    left, top, *size = centred((width * across, height * down), omnivision_array(r))
    return Rect(left - 16, top - 6, *size)


def _ov5647_flips(r: Registers) -> Flips:
    return not r[0x3821] & 2, bool(r[0x3820] & 2)  # Its array is mirrored.


# Its TRY crop does not follow its TRY format. Its flips, which 6.12 lacks, change the order of its
# colours without MODIFY_LAYOUT.
OV5647 = Chip(
    name="ov5647",
    compatible="ovti,ov5647",
    address=0x36,
    modules=(CCI, f"ov5647 {WITH_CCI}"),
    properties=clocks("xclk", hz=25_000_000),
    pinned={0x300A: 0x56, 0x300B: 0x47},
    sizes=((1920, 1080), (1296, 972), (640, 480)),
    streaming=lambda r: r[0x0100] == 1 and r[0x4202] == 0,
    size=_ov56_size,
    line_length=lambda r: r.big(0x380C),
    frame_length=lambda r: r.big(0x380E),
    pixel_clock=lambda r: 25e6 * r[0x3036] / 30,
    window=_ov56_window,
    flips=_ov5647_flips,
    # In 6.12 its image processor mirrors too.
    bayer=lambda r: "BGGR" if r[0x3821] & 4 else bayer.shifted("GBRG", *_ov5647_flips(r)),
    exposure=omnivision_exposure,
    gain=omnivision_gain,
    slack=16,  # The driver counts the array's margin twice in the crop of 1920x1080.
)

# It takes any crop, and bins each way on its own.
OV5693 = Chip(
    name="ov5693",
    compatible="ovti,ov5693",
    address=0x36,
    modules=(CCI, f"ov5693 {WITH_CCI}"),
    properties=clocks("xvclk", hz=19_200_000),
    endpoint=link_frequencies(419_200_000),
    pinned={0x300A: 0x56, 0x300B: 0x90},
    sizes=((1920, 1080), (1296, 972)),
    streaming=lambda r: r[0x0100] == 1,
    size=_ov56_size,
    line_length=lambda r: r.big(0x380C),
    frame_length=lambda r: r.big(0x380E),
    window=_ov56_window,
    flips=lambda r: (bool(r[0x3821] & 2), bool(r[0x3820] & 2)),
    exposure=omnivision_exposure,
    gain=omnivision_gain,
)

# It starts with both flips on, and its modes differ in their pixel clocks.
IMX258 = Chip(
    name="imx258",
    compatible="sony,imx258",
    address=0x1A,
    modules=(CCI, f"imx258 {WITH_CCI}"),
    properties=clocks("inck", hz=24_000_000),
    endpoint=link_frequencies(636_000_000, 321_000_000),
    pinned={0x0016: 0x02, 0x0017: 0x58},
    sizes=((1920, 1080), (1048, 780)),
    streaming=lambda r: r[0x0100] == 1,
    size=lambda r: (r.big(0x034C), r.big(0x034E)),
    line_length=lambda r: r.big(0x0342),
    frame_length=lambda r: r.big(0x0340),
    window=lambda r: between(*map(r.big, range(0x0344, 0x034C, 2))),
    flips=lambda r: flip_bits(r[0x0101]),
    bayer=lambda r: bayer.shifted("RGGB", *flip_bits(r[0x0101])),
    exposure=lambda r: r.big(0x0202),
    gain=lambda r: 512 / (512 - r.big(0x0204)),
)

LENS_ADDRESS = 0x0C


def with_lens(tree, chip: Chip) -> Chip:
    """Add an AK7375 on a bus of its own, and return the sensor that it focuses."""
    tree.need("ak7375")
    label = tree.label("lens")
    node = f'{label}: lens@c {{ compatible = "asahi-kasei,ak7375"; reg = <{LENS_ADDRESS}>; }};'
    tree.i2c(tree.bus_name(), node, narrow=[LENS_ADDRESS])
    return replace(chip, properties=f"{chip.properties} lens-focus = <&{label}>;")


def lens_position(entity: str) -> int:
    """Return where the lens with this entity's name has been told to be."""
    client = Path("/sys/bus/i2c/devices", entity.split()[-1])
    return Registers((client / "of_node").resolve().parent.name, LENS_ADDRESS).big(0) >> 4
