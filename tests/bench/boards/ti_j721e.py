"""TI's AM62 and J721E: Cadence's CSI-2 receiver, also behind an FPD-Link deserialiser."""

from tests.bench import bayer
from tests.bench.board import Board, Chip, Refusal, Registers
from tests.bench.chips import IMX219, OV5640, between, flip_bits
from tests.bench.tree import BUS, CELLS, clocks, link_frequencies, port, ports, strings

HUB, FIRST_SERIALISER, FIRST_ALIAS, HUB_OUTPUT = 0x3D, 0x44, 0x4A, 4

STATE, OFF, STANDBY, STREAMING = 0x0028, 1, 2, 3
VD66GY = Chip(
    name="vd66gy",
    compatible="st,vd66gy",
    address=0x10,
    modules=("vd56g3",),
    properties=clocks("xclk", hz=24_000_000),
    endpoint=link_frequencies(402_000_000),
    # Its id, revision and colour filter, and three commands that are acknowledged at once.
    pinned={0x00: 0x03, 0x01: 0x56, 0x03: 0x31, 0x1A: 1, 0x0200: 0, 0x0201: 0, 0x0202: 0},
    initial={STATE: OFF},
    # It cannot see its power go, so while idle it reports both idle states in turn.
    reactions={
        (STATE, OFF): (STATE, STANDBY),
        (STATE, STANDBY): (STATE, OFF),
        (0x0201, 1): (STATE, STREAMING),
        (0x0202, 1): (STATE, STANDBY),
    },
    sizes=((1024, 768), (640, 480)),
    streaming=lambda r: r[STATE] == STREAMING,
    size=lambda r: (
        (r.little(0x0460) - r.little(0x045E) + 1) >> r[0x047E],
        (r.little(0x0464) - r.little(0x0462) + 1) >> r[0x047E],
    ),
    line_length=lambda _: 1236,  # Its driver never changes it.
    frame_length=lambda r: r.little(0x0458),
    window=lambda r: between(*map(r.little, (0x045E, 0x045A, 0x0460, 0x045C))),
    flips=lambda r: flip_bits(r[0x0302]),
    bayer=lambda r: bayer.shifted("GRBG", *flip_bits(r[0x0302])),
    exposure=lambda r: r.little(0x044E),
    gain=lambda r: 32 / (32 - r[0x044D]),
)


def j721e(tree, source, contexts=1):
    tree.need("cdns-csi2rx")
    bridge = tree.window()
    tree.tick(bridge, 0x44)  # It has four lanes and four streams.
    child = (
        f'csi-bridge@{bridge:x} {{ compatible = "ti,j721e-csi2rx", "cdns,csi2rx";'
        f' reg = <0 {bridge:#x} 0 0x1000>; phys = <&glue>; phy-names = "dphy";'
        f" {clocks('sys_clk', 'p_clk', *(f'pixel_if{n}_clk' for n in range(4)))}"
        f" {ports({0: source()})} }};"
    )
    dma = f"dmas = {', '.join(tree.dma_channel() for _ in range(contexts))};"
    dma += f"dma-names = {strings(f'rx{n}' for n in range(contexts))};"
    tree.block("ticsi2rx", "ti,j721e-csi2rx-shim", f"{dma} {BUS} {child}", irqs=0)


def fpdlink(tree, *chips):
    """Add a DS90UB960 with a DS90UB953 and a sensor on each input, and return its output."""
    tree.need("i2c-atr", "ds90ub953", "ds90ub960")
    (near, far), bus = tree.wire(), tree.bus_name()
    ends, links = {HUB_OUTPUT: near(more=link_frequencies(800_000_000))}, ""
    pinned = {HUB: {0x01: 0, 0x4D: 3, 0x4E: 4}}  # Out of reset, and locked.
    initial, reactions = {}, {}
    for n, chip in enumerate(chips):
        (sensor_out, serialiser_in), (serialiser_out, hub_in) = tree.wire(), tree.wire("")
        ends[n], serialiser, alias = hub_in(), FIRST_SERIALISER + n, FIRST_ALIAS + n
        pinned |= {serialiser: {0x01: 0, 0x03: 8}, alias: chip.pinned}
        initial[alias], reactions[alias] = chip.initial, chip.reactions
        sensor = tree.chip_node(chip, port(sensor_out(more=chip.endpoint)), Registers(bus, alias))
        links += (
            f"link@{n} {{ reg = <{n}>; i2c-alias = <{serialiser}>; ti,rx-mode = <3>;"
            ' serializer { compatible = "ti,ds90ub953-q1"; gpio-controller; #gpio-cells = <2>;'
            f" #clock-cells = <0>; {ports({0: serialiser_in(), 1: serialiser_out()})}"
            f" i2c {{ {CELLS} {sensor} }}; }}; }};"
        )
    hub = (
        f'deser@{HUB:x} {{ compatible = "ti,ds90ub960-q1"; reg = <{HUB}>;'
        f" {clocks('refclk', hz=25_000_000)} i2c-alias-pool = <0x4a 0x4b 0x4c 0x4d>;"
        f" {ports(ends)} links {{ {CELLS} {links} }}; }};"
    )
    narrow = [HUB, *range(FIRST_SERIALISER, FIRST_SERIALISER + len(chips))]
    tree.i2c(bus, hub, pinned=pinned, initial=initial, reactions=reactions, narrow=narrow)
    return far


ONE_ROUTE = "The only default route is from input 0 to context 0 (ub960_init_state)"

BOARDS = [
    Board("am62", "TI AM62", "j721e-csi2rx", lambda tree: j721e(tree, tree.chip(IMX219))),
    Board(
        "am62-fpdlink",
        "TI AM62, FPD-Link",
        "j721e-csi2rx",
        lambda tree: j721e(tree, fpdlink(tree, OV5640, OV5640)),
        refusals=(
            Refusal(
                "*",
                "*",
                "The OV5640's driver has no get_frame_desc (ub960_get_frame_desc)",
                foreseen=False,
            ),
        ),
    ),
    Board(
        "am62-two-cameras",
        "TI AM62, two cameras on FPD-Link",
        "j721e-csi2rx",
        lambda tree: j721e(tree, fpdlink(tree, VD66GY, VD66GY), contexts=2),
        kernels=("newest",),
        refusals=(
            Refusal("vd66gy-1", "*", ONE_ROUTE, streams=False),
            Refusal("*", "* context 1", ONE_ROUTE, streams=False),
        ),
    ),
]
