"""TI's camera adaptation layer."""

from tests.bench.board import Board
from tests.bench.sensors import IMX296
from tests.bench.tree import clocks, ports

CONTEXTS = 8


def cal(tree, source):
    tree.need("ti-cal CONFIG_VIDEO_TI_CAL_MC=y")
    body = f'reg-names = "cal_top", "cal_rx_core0"; ti,camerrx-control = <&{tree.syscon()} 0>;'
    body += clocks("fck") + ports({0: source()})
    (base, _), (line,) = tree.block("cal", "ti,am654-cal", body, regs=2)
    tree.tick(base + 0x004, 0xA3C90469)  # What it is made of.
    tree.tick(base + 0x304, 1 << 29 | 1 << 25)  # The PHY is out of reset, and powered.
    tree.tick(base + 0x314, 0)  # Its lanes are stopped.
    for n in range(CONTEXTS):
        # While a context is in use, its frames end and start.
        in_use = (base + 0x330 + 4 * n, 0xFFFFFFFF)
        tree.tick(base + 0x34, 1 << n, when=in_use)
        tree.tick(base + 0x44, 1 << n, when=in_use, interrupt=line)


BOARDS = [
    Board(
        "am654",
        "TI AM654",
        "ti-cal",
        lambda tree: cal(tree, tree.chip(IMX296)),
        kernels=("newest",),
    ),
]
