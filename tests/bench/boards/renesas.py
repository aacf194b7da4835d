"""Renesas R-Car, with the ADV7482 of its reference boards, and RZ/G2L."""

from dataclasses import replace

from tests.bench.board import Board, Chip, Registers
from tests.bench.chips import OV5640
from tests.bench.tree import CSI, clocks, ports

# The ADV7482 has an I2C address for each page of its registers.
IO, HDMI, SDP, TXA, TXB = 0x70, 0x34, 0x79, 0x4A, 0x48
PAGES = (IO, HDMI, SDP, TXA, TXB, 0x22, 0x26, 0x30, 0x31, 0x32, 0x36, 0x41)
AIN7_PORT, HDMI_PORT, TXA_PORT, TXB_PORT = 7, 8, 10, 11
CSI20, CSI40 = 0, 2


def big(numbers):
    """Return the registers of some big-endian numbers."""
    return {at + n: byte for at, x in numbers.items() for n, byte in enumerate(x.to_bytes(2))}


# Locked to 1280x720 at 60 Hz: its size, its porches and syncs, its clock and its polarities.
SIGNAL = big({0x07: 0xA000 | 1280, 0x09: 720, 0x20: 110, 0x22: 40, 0x24: 220})
SIGNAL |= big({0x2A: 2 * 5, 0x2E: 2 * 5, 0x32: 2 * 20, 0x51: int(74.25 * 128)}) | {0x05: 0x30}


def sends(io, page):
    return Registers(io.bus, page)[0x00] & 0xA0 == 0x20


def txa_is_analog(io):
    return bool(io[0x10] & 0x08)


HDMI_INPUT = Chip(
    name="adv7482",
    compatible="adi,adv7482",
    address=IO,
    modules=("adv748x",),
    entity="adv748x {client} hdmi",
    streaming=lambda io: sends(io, TXA) and not txa_is_analog(io),
)
ANALOG_INPUT = replace(
    HDMI_INPUT,
    entity="adv748x {client} afe",
    streaming=lambda io: sends(io, TXB) or (sends(io, TXA) and txa_is_analog(io)),
)


def adv7482(tree):
    """Add the chip, which sees PAL and 720p60, and return its two outputs."""
    (txa, from_txa), (txb, from_txb) = tree.wire(), tree.wire(CSI.replace("<1 2>", "<1>"))
    ends = {AIN7_PORT: "endpoint {};", HDMI_PORT: "endpoint {};", TXA_PORT: txa(), TXB_PORT: txb()}
    registers = Registers(tree.bus_name(), IO)
    node = tree.chip_node(HDMI_INPUT, ports(ends), registers, ANALOG_INPUT)
    tree.i2c(registers.bus, node, pinned={HDMI: SIGNAL, SDP: {0x10: 0x41}}, narrow=PAGES)
    return from_txa, from_txb


def rcar(tree):
    """Add two CSI-2 receivers, and two VINs that reach both. Only the first VIN has a scaler."""
    tree.need("rcar-csi2")
    vins = {0: "", 1: ""}
    for number, source in zip((CSI40, CSI20), adv7482(tree), strict=True):
        outputs = ""
        for vin in vins:
            near, far = tree.wire("")
            outputs += near(vin)
            vins[vin] += far(number)
        body = tree.resets("csi2") + ports({0: source(), 1: outputs})
        (base,), _ = tree.block("csi2", "renesas,r8a7796-csi2", body)
        tree.tick(base + 0x78, 1)  # The clock lane and the data lanes are stopped.
        tree.tick(base + 0x7C, 0xF)
    for vin, inputs in vins.items():
        tree.block("video", "renesas,vin-r8a7796", f"renesas,id = <{vin}>;" + ports({1: inputs}))


def rzg2l(tree, source):
    tree.need("rzg2l-csi2")
    near, far = tree.wire("")
    body = clocks("system", "video") + tree.resets("presetn", "cmn-rstb")
    (base,), _ = tree.block("csi2", "renesas,rzg2l-csi2", body + ports({0: source(), 1: near(0)}))
    tree.tick(base, 0x400)  # It has four lanes.
    body = clocks("video") + tree.resets("presetn", "aresetn")
    (base,), _ = tree.block("video", "renesas,rzg2l-cru", body + ports({1: far(0)}))
    tree.tick(base + 0x114, 1)  # Its transfers have stopped.


BOARDS = [
    Board(
        "salvator-x",
        "Renesas R-Car M3, HDMI and analog input",
        "rcar-vin",
        rcar,
        kernels=("newest",),
        has_routes=False,
        # v4l2_pipeline_link_notify miscounts an open node that has two links from one receiver.
        known_warnings=("pipeline_pm_power_one",),
    ),
    Board(
        "rzg2l",
        "Renesas RZ/G2L",
        "rzg2l-cru",
        lambda tree: rzg2l(tree, tree.chip(OV5640)),
        kernels=("newest",),
        has_routes=False,
    ),
]
