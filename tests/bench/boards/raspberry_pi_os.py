"""Raspberry Pi's own kernel, as the test drivers in `vendors/raspberrypi` imitate it.

The IMX219 and the TC358743 have mainline's drivers there too.
"""

from dataclasses import replace

from tests.bench import bayer, chips, sensors
from tests.bench.board import Board, Chip, Rect, Refusal, Registers
from tests.bench.chips import between, flip_bits
from tests.bench.tree import clocks, link_frequencies, port

MOUNTING = "rotation = <180>; orientation = <2>;"


def _sony_window(r: Registers) -> Rect:
    """A binned mode may drop a margin at each side of what was read."""
    left, top, width, height = between(*map(r.big, range(0x0344, 0x034C, 2)))
    margin = 2 * r.big(0x0408)
    return Rect(left + margin, top, width - 2 * margin, height)


IMX477 = Chip(
    name="imx477",
    compatible="sony,imx477",
    address=0x1A,
    modules=("pios-sensors",),
    properties=clocks("xclk", hz=24_000_000) + MOUNTING,
    endpoint=link_frequencies(450_000_000),
    pinned={0x0016: 0x04, 0x0017: 0x77},
    sizes=((2028, 1520), (2028, 1080), (1332, 990)),
    streaming=lambda r: r[0x0100] == 1,
    size=lambda r: (r.big(0x034C), r.big(0x034E)),
    line_length=lambda r: r.big(0x0342),
    frame_length=lambda r: r.big(0x0340) << r[0x3100],
    window=_sony_window,
    flips=lambda r: flip_bits(r[0x0101]),
    bayer=lambda r: bayer.shifted("RGGB", *flip_bits(r[0x0101])),
    exposure=lambda r: r.big(0x0202) << r[0x3100],
    gain=lambda r: 1024 / (1024 - r.big(0x0204)),
)
IMX708 = replace(
    IMX477,
    name="imx708",
    compatible="sony,imx708",
    properties=clocks("inclk", hz=24_000_000) + MOUNTING,
    pinned={0x0016: 0x07, 0x0017: 0x08},
    entity="imx708*",
    sizes=((2304, 1296), (1536, 864)),
)
IMX296 = replace(
    sensors.IMX296,
    modules=("pios-imx296",),
    flips=lambda r: flip_bits(r[0x300E])[::-1],
    bayer=lambda r: bayer.shifted("RGGB", *flip_bits(r[0x300E])[::-1]),
)
OV5647 = replace(sensors.OV5647, modules=("pios-sensors",))
ADV7282 = replace(chips.ADV7282, modules=("pios-adv7180",))
# In legacy mode no ioctl can take it out of its first mode (__subdev_set_format).
STUCK_IMX219 = replace(chips.IMX219, sizes=((3280, 2464),))


def camera(tree, chip: Chip):
    """Add a source, and the lens of a Camera Module 3."""
    if chip is IMX708:
        tree.need("pios-dw9807")
        label, address = tree.label("lens"), sensors.LENS_ADDRESS
        node = f'{label}: lens@c {{ compatible = "dongwoon,dw9817-vcm"; reg = <{address}>; }};'
        tree.i2c(tree.bus_name(), node, narrow=[address])
        chip = replace(chip, properties=f"{chip.properties} lens-focus = <&{label}>;")
    return port(tree.chip(chip)())


def _board(name: str, title: str, receiver: str, wiring, **more) -> Board:
    return Board(
        f"pios-{name}",
        f"Raspberry Pi OS, imitated: {title}",
        receiver,
        wiring,
        kernels=("6.12",),
        vendor="raspberrypi",
        has_routes=False,
        quick=name not in THOROUGH,
        **more,
    )


def pi4(name: str, chip: Chip, *, legacy: bool = False) -> Board:
    compatible = "brcm,bcm2835-unicam" + "-legacy" * legacy
    body = f"{clocks('lp', 'vpu')} brcm,num-data-lanes = <2>;"
    # A start that waited for the embedded node is stopped as if it had happened.
    empty_stop = ("call_s_stream", "__media_pipeline_stop") * (chip in (IMX708, IMX477))
    return _board(
        f"pi4-{'legacy' if legacy else 'mc'}-{name}",
        f"Pi 4 in {'legacy' if legacy else 'media-controller'} mode",
        "pios-unicam",
        lambda tree: tree.block("csi", compatible, body + camera(tree, chip), regs=2),
        node_drives_source=legacy,
        known_warnings=empty_stop,
    )


def pi5(name: str, chip: Chip) -> Board:
    def wiring(tree):
        tree.block("csi", "raspberrypi,rp1-cfe", clocks("cfe") + camera(tree, chip), regs=4)

    front_end = "The front end runs only while its config node is fed (cfe_start_streaming)"
    return _board(
        f"pi5-{name}",
        "Pi 5",
        "pios-cfe",
        wiring,
        refusals=(
            Refusal("*", "rp1-cfe-fe_*", front_end),
            Refusal("*", "rp1-cfe-csi2_ch[23]", "No link leads to their sinks (csi2_pad_set_fmt)"),
        ),
        unfed_pads=(("csi2", 6), ("csi2", 7)),
        # The sensor is stopped even if it still waited for a node (cfe_stop_streaming).
        known_warnings=("call_s_stream",),
    )


THOROUGH = {"pi4-mc-imx708", "pi4-mc-tc358743", "pi4-legacy-imx477", "pi5-imx708"}
SOURCES = {
    "imx708": IMX708,
    "imx477": IMX477,
    "imx219": chips.IMX219,
    "tc358743": chips.TC358743,
    "imx296": IMX296,
    "ov5647": OV5647,
}
LEGACY = {"imx477": IMX477, "imx219": STUCK_IMX219, "tc358743": chips.TC358743, "adv7282m": ADV7282}
BOARDS = [
    *(pi4(name, chip) for name, chip in (SOURCES | {"adv7282m": ADV7282}).items()),
    *(pi4(name, chip, legacy=True) for name, chip in LEGACY.items()),
    *(pi5(name, chip) for name, chip in SOURCES.items()),
]
