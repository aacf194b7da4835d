"""The sensors that boards of several families use. The registers are those of their drivers."""

from tests.bench.board import Chip
from tests.bench.tree import clocks, link_frequencies


def little(first: int, value: int) -> dict[int, int]:
    """Return the two registers of a little-endian number."""
    return {first: value & 0xFF, first + 1: value >> 8}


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
