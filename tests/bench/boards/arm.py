"""Arm's Mali-C55 ISP. It takes only 20-bit raw data, so its own pattern is the source."""

from tests.bench.board import Board
from tests.bench.tree import clocks


def mali_c55(tree):
    (base,), (line,) = tree.block(
        "isp", "arm,mali-c55", clocks("vclk", "aclk", "hclk"), size=0x40000
    )
    tree.tick(base + 0x68, 1 << 10 | 1 << 9 | 1)  # It has both scalers, and two sets of registers.
    tree.tick(base + 0xA0, 0)
    tree.tick(
        base + 0xA0, 1, when=(base + 0x9C, 1), interrupt=line
    )  # It runs while it is asked to.


BOARDS = [
    Board(
        "mali-c55",
        "Arm Mali-C55",
        "mali-c55",
        mali_c55,
        kernels=("newest",),
        other_sources=("mali-c55 tpg",),
    ),
]
