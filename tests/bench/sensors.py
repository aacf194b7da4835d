"""Sensors that each work in a way of their own, and a lens."""

from dataclasses import replace
from pathlib import Path

from tests.bench.board import Chip, Registers, Size
from tests.bench.chips import CCI, WITH_CCI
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
)


def _imx296_size(r: Registers) -> Size:
    width, height = (r.little(0x3314), r.little(0x3316)) if r[0x3300] else (1456, 1088)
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
)


def _mt9m114_size(r: Registers) -> Size:
    """Return what its pixel array sends to its image processor."""
    width, height = r.big(0xC806) - r.big(0xC802) + 1, r.big(0xC804) - r.big(0xC800) + 1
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
    # Its firmware stretches frames that would come faster than the greatest rate allowed.
    fps=lambda r: min(r.big(0xC808, 4) / r.big(0xC814) / r.big(0xC812), r.big(0xC88C) / 256),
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
