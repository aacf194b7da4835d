"""Qualcomm's camera subsystem."""

from tests.bench.board import Board
from tests.bench.chips import IMX290, OV5640
from tests.bench.tree import clocks, ports, strings

CSI_CLOCKS = [f"csi{n}{part}" for n in (0, 1) for part in ("_ahb", "", "_phy", "_pix", "_rdi")]
CLOCKS = ["top_ahb", "ispif_ahb", "csiphy0_timer", "csiphy1_timer", *CSI_CLOCKS]
CLOCKS += ["ahb", "vfe0", "csi_vfe0", "vfe_ahb", "vfe_axi"]
INTERRUPTS = ["csiphy0", "csiphy1", "csid0", "csid1", "ispif", "vfe0"]
REGISTERS = [*INTERRUPTS, "csiphy0_clk_mux", "csiphy1_clk_mux", "csi_clk_mux"]
# Each part's register that asks for a reset, its status register, and the bits that say "done".
RESETS = {
    "csid0": (0xC, 0x68, 1 << 11),
    "csid1": (0xC, 0x68, 1 << 11),
    "ispif": (0x8, 0x21C, 1 << 27),
    "vfe0": (0xC, 0x38, 0x800000F1),
}


def camss(tree, *sources):
    body = clocks(*CLOCKS) + f"power-domains = <&glue>; reg-names = {strings(REGISTERS)};"
    body += f"interrupt-names = {strings(INTERRUPTS)};"
    body += ports({n: source() for n, source in enumerate(sources)})
    bases, lines = tree.block(
        "camss", "qcom,msm8916-camss", body, regs=len(REGISTERS), irqs=len(INTERRUPTS)
    )
    base, line = dict(zip(REGISTERS, bases, strict=True)), dict(zip(INTERRUPTS, lines, strict=True))
    for status in (0x2C0, 0x2D0, 0x2D4, 0x2D8):
        tree.tick(base["ispif"] + status, 0xF)  # Idle.
    tree.tick(base["vfe0"] + 0x3C, 0xE0000100)  # Frame start, and halted.
    for part, (reset, status, done) in RESETS.items():
        asked = (base[part] + reset, 0xFFFFFFFF)
        tree.tick(base[part] + status, done, when=asked, interrupt=line[part])


BOARDS = [
    Board(
        "db410c",
        "DragonBoard 410c",
        "qcom-camss",
        lambda tree: camss(tree, tree.chip(OV5640), tree.chip(IMX290)),
        # When video_start_streaming fails partway, it leaves the sub-devices that it started on.
        known_warnings=("call_s_stream",),
    ),
]
