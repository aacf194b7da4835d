"""Rockchip's camera interface, which stores pictures without an ISP."""

from tests.bench.board import Board, Refusal
from tests.bench.chips import OV5640
from tests.bench.sensors import IMX335, with_lens
from tests.bench.tree import PARALLEL, clocks, ports

STREAMS = 4


def csi2_host(tree, source):
    """Add Synopsys's CSI-2 receiver, and return its output."""
    tree.need("dw-mipi-csi2rx")
    near, far = tree.wire("")
    body = clocks("pclk") + "phys = <&glue>;" + ports({0: source(), 1: near()})
    tree.block("csi", "rockchip,rk3568-mipi-csi2", body, irqs=0)
    return far


def rk3568(tree):
    parallel, serial = tree.chip(OV5640, PARALLEL), tree.chip(with_lens(tree, IMX335))
    body = clocks("aclk", "hclk", "dclk", "iclk") + tree.resets("arst")
    body += ports({0: parallel(), 1: csi2_host(tree, serial)()})
    (base,), (line,) = tree.block("vicap", "rockchip,rk3568-vicap", body)
    # While an input is enabled, its frames end.
    tree.tick(base + 0x08, 0)
    tree.tick(base + 0x08, 1, when=(base, 1), interrupt=line)
    tree.tick(base + 0x128, 0)
    for n in range(STREAMS):
        tree.tick(base + 0x128, 0x100 << 2 * n, when=(base + 0x80 + 8 * n, 1), interrupt=line)


BOARDS = [
    Board(
        "rk3568",
        "Rockchip RK3568, with a lens",
        "rockchip-cif",
        rk3568,
        kernels=("newest",),
        refusals=(
            Refusal(
                "*",
                "rkcif-mipi0-id[123]",
                "Node N takes stream N, and the sensor sends only 0 (rkcif_stream_link_validate)",
            ),
        ),
    ),
]
