"""NXP's i.MX7 and i.MX8."""

from tests.bench.board import Board, Refusal
from tests.bench.chips import IMX219, IMX290, OV5640
from tests.bench.tree import CELLS, FAST, PARALLEL, clocks, port, ports


def csis(tree, source):
    """Add a CSI-2 receiver, and return its output.

    It never forgets a sensor that was unbound, and refuses the next (mipi_csis_link_setup).
    """
    tree.need("imx-mipi-csis")
    near, far = tree.wire("")
    body = clocks("pclk", "wrap", "phy", "axi") + f"clock-frequency = <{FAST}>;"
    tree.block("csis", "fsl,imx8mm-mipi-csi2", body + ports({0: source(), 1: near()}))
    return far


def video_mux(tree, *sources):
    """Add a multiplexer, and return its output."""
    tree.need("mux-mmio", "video-mux")
    (near, far), mux = tree.wire(""), tree.label("mux")
    control = 'compatible = "mmio-mux"; #mux-control-cells = <1>; mux-reg-masks = <0x14 0x10>;'
    tree.block("gpr", "syscon simple-mfd", f"{mux}: mux-controller {{ {control} }};", irqs=0)
    ends = [end() for end in (*sources, near)]
    each = "".join(f"port@{n} {{ reg = <{n}>; {end} }};" for n, end in enumerate(ends))
    tree.add(f'csi-mux {{ compatible = "video-mux"; mux-controls = <&{mux} 0>; {CELLS} {each} }};')
    return far


def isi(tree, *sources):
    body = clocks("axi", "apb") + f"fsl,blk-ctrl = <&{tree.syscon()}>;"
    inputs = ports({n: source() for n, source in enumerate(sources)})
    tree.block("isi", "fsl,imx8mp-isi", body + inputs, irqs=2)


def csi(tree, compatible, source):
    (base,), (line,) = tree.block("csi", compatible, clocks("mclk") + port(source()))
    # While it is enabled, its two frame buffers fill in turn.
    tree.tick(base + 0x18, 1 << 19, 1 << 20, when=(base + 0x48, 1 << 31), interrupt=line)


def imx7(tree):
    mux = video_mux(tree, tree.chip(OV5640, PARALLEL), csis(tree, tree.chip(IMX219)))
    csi(tree, "fsl,imx7-csi", mux)


STRAIGHT = "The default routes lead each input to its own pipe (mxc_isi_crossbar_init_state)"

BOARDS = [
    Board(
        "imx8mp-isi",
        "i.MX8M Plus, ISI",
        "imx8-isi",
        lambda tree: isi(tree, csis(tree, tree.chip(OV5640)), csis(tree, tree.chip(IMX290))),
        sample=True,
        refusals=(
            Refusal("ov5640 *", "mxc_isi.1.capture", STRAIGHT, streams=False),
            Refusal("imx290 *", "mxc_isi.0.capture", STRAIGHT, streams=False),
        ),
    ),
    Board(
        "imx8mm",
        "i.MX8M Mini",
        "imx7-media-csi",
        lambda tree: csi(tree, "fsl,imx8mm-csi fsl,imx7-csi", csis(tree, tree.chip(OV5640))),
    ),
    Board("imx7", "i.MX7, with a multiplexer", "imx7-media-csi", imx7),
]
