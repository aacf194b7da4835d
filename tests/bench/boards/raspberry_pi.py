"""Raspberry Pi: Unicam up to the Pi 4, and the RP1's camera front end on the Pi 5."""

from tests.bench.board import Board, Refusal
from tests.bench.chips import ADV7282, IMX219, TC358743
from tests.bench.tree import clocks, port


def unicam(tree, source):
    body = f'reg-names = "unicam", "cmi"; {clocks("lp", "vpu")} brcm,num-data-lanes = <2>;'
    (base, _), (line,) = tree.block("unicam", "brcm,bcm2835-unicam", body + port(source()), regs=2)
    tree.tick(base + 0x104, 1, 2, when=(base, 1), interrupt=line)  # Frame start, frame end.


def rp1_cfe(tree, source):
    tree.block("csi", "raspberrypi,rp1-cfe", clocks("cfe") + port(source()), regs=4)


FRONT_END = Refusal(
    "*",
    "rp1-cfe-fe-*",
    "The front end runs only while its config node is fed (cfe_start_streaming)",
)
ONE_ROUTE = Refusal(
    "*",
    "rp1-cfe-csi2-ch[23]",
    "The only default route leads to channel 0 (csi2_init_state)",
    streams=False,
)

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
        refusals=(Refusal("*", "*", "Unicam takes no 2X8 code (unicam_image_formats)"),),
    ),
    Board(
        "pi5-imx219",
        "Raspberry Pi 5, camera",
        "rp1-cfe",
        lambda tree: rp1_cfe(tree, tree.chip(IMX219)),
        refusals=(FRONT_END, ONE_ROUTE),
        kernels=("newest",),
    ),
    Board(
        "pi5-hdmi",
        "Raspberry Pi 5, HDMI input",
        "rp1-cfe",
        lambda tree: rp1_cfe(tree, tree.chip(TC358743)),
        refusals=(
            FRONT_END,
            ONE_ROUTE,
            Refusal(
                "*",
                "*",
                "The TC358743's driver tells no link frequency (cfe_get_source_link_freq)",
                foreseen=False,
            ),
        ),
        # cfe_start_streaming then unwinds but returns 0, so the pipeline is stopped twice.
        known_warnings=("__media_pipeline_stop",),
        kernels=("newest",),
    ),
]
