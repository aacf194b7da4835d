"""Raspberry Pi: Unicam up to the Pi 4, and the RP1's camera front end on the Pi 5."""

from tests.bench.board import Board
from tests.bench.chips import ADV7282, IMX219, TC358743
from tests.bench.tree import clocks, port


def unicam(tree, source):
    body = f'reg-names = "unicam", "cmi"; {clocks("lp", "vpu")} brcm,num-data-lanes = <2>;'
    (base, _), (line,) = tree.block("unicam", "brcm,bcm2835-unicam", body + port(source()), regs=2)
    tree.tick(base + 0x104, 1, 2, when=(base, 1), interrupt=line)  # Frame start, frame end.


def rp1_cfe(tree, source):
    tree.block("csi", "raspberrypi,rp1-cfe", clocks("cfe") + port(source()), regs=4)


BOARDS = [
    Board(
        "pi-imx219",
        "Raspberry Pi 4, camera",
        "bcm2835-unicam",
        lambda tree: unicam(tree, tree.chip(IMX219)),
        sample=True,
    ),
    Board(
        "pi-hdmi",
        "Raspberry Pi 4, HDMI input",
        "bcm2835-unicam",
        lambda tree: unicam(tree, tree.chip(TC358743)),
    ),
    Board(
        "pi-analog",
        "Raspberry Pi 4, analog input",
        "bcm2835-unicam",
        lambda tree: unicam(tree, tree.chip(ADV7282)),
    ),
    Board(
        "pi5-imx219",
        "Raspberry Pi 5, camera",
        "rp1-cfe",
        lambda tree: rp1_cfe(tree, tree.chip(IMX219)),
        kernels=("newest",),
    ),
    Board(
        "pi5-hdmi",
        "Raspberry Pi 5, HDMI input",
        "rp1-cfe",
        lambda tree: rp1_cfe(tree, tree.chip(TC358743)),
        kernels=("newest",),
    ),
]
