"""Rockchip's first ISP, which the i.MX8M Plus has too."""

from tests.bench.board import Board
from tests.bench.boards.imx import csis
from tests.bench.chips import IMX219, OV5640
from tests.bench.sensors import IMX258, OV5647, OV5693
from tests.bench.tree import PARALLEL, clocks, ports

CLOCKS = clocks("isp", "aclk", "hclk")


def rk3399(tree, *sources):
    inputs = ports({0: "".join(source(n) for n, source in enumerate(sources))})
    body = f'{CLOCKS} phys = <&glue>; phy-names = "dphy"; {inputs}'
    tree.block("isp", "rockchip,rk3399-cif-isp", body)


def imx8mp_isp(tree, source):
    power = 'power-domains = <&glue>, <&glue>; power-domain-names = "isp", "csi2";'
    body = f"{CLOCKS} fsl,blk-ctrl = <&{tree.syscon()} 0>; {power}"
    tree.block("isp", "fsl,imx8mp-isp", body + ports({1: source(more=PARALLEL)}))


BOARDS = [
    Board(
        "rk3399",
        "Rockchip RK3399",
        "rockchip-isp1",
        lambda tree: rk3399(tree, tree.chip(IMX219), tree.chip(OV5640)),
        sample=True,
        rebinds=True,
    ),
    Board(
        "rk3399-raw",
        "Rockchip RK3399, three raw sensors",
        "rockchip-isp1",
        lambda tree: rk3399(tree, *map(tree.chip, (OV5647, OV5693, IMX258))),
        has_routes=False,
    ),
    Board(
        "imx8mp-isp",
        "i.MX8M Plus, ISP",
        "rockchip-isp1",
        lambda tree: imx8mp_isp(tree, csis(tree, tree.chip(IMX219))),
    ),
]
