"""NXP's i.MX6, with the staging driver of its image processing unit. It is a 32-bit machine."""

from tests.bench.board import Board
from tests.bench.chips import TC358743
from tests.bench.tree import CELLS, clocks

CONTROL = 0x20_0000
"""Where the unit's own registers start."""


def numbered_port(number, endpoint, label=""):
    return f"{label and label + ': '}port@{number} {{ reg = <{number}>; {endpoint} }};"


def csi2(tree, source):
    """Add the CSI-2 receiver, and return the output of its first virtual channel."""
    near, far = tree.wire("")
    body = clocks("dphy", "ref", "pix", hz=27_000_000) + CELLS
    body += numbered_port(0, source()) + numbered_port(1, near())
    (base,), _ = tree.block("mipi", "fsl,imx6-mipi-csi2", body, irqs=0)
    tree.tick(base + 0x14, 0x5F0)  # The lanes are at rest, and the clock runs.
    return far


def ipu(tree, source):
    tree.need("imx-ipu-v3", "imx-media-common", "imx6-media-csi", "imx6-mipi-csi2")
    csi = tree.label("csi")
    body = f"{clocks('bus', 'di0', 'di1')} resets = <&glue 0>; {CELLS}"
    (base,), (line, _) = tree.block(
        "ipu", "fsl,imx6q-ipu", body + numbered_port(0, source(), csi), irqs=2, size=0x40_0000
    )
    control = base + CONTROL
    tree.tick(control + 0xDC, 0)  # Its memories are reset.
    # Each channel whose interrupt is enabled ends a frame.
    tree.tick(control + 0x200, 0xFFFFFFFF, when=(control + 0x3C, 0xFFFFFFFF), interrupt=line)
    tree.add(f'capture {{ compatible = "fsl,imx-capture-subsystem"; ports = <&{csi}>; }};')


# The driver takes only a source that has get_mbus_config, which few sensors' drivers do.
BOARDS = [
    Board(
        "imx6",
        "i.MX6 Quad, HDMI input",
        "imx6-media",
        lambda tree: ipu(tree, csi2(tree, tree.chip(TC358743))),
        kernels=("6.12",),
        architecture="armhf",
    ),
]
