"""Microchip's image sensor controller."""

from dataclasses import replace

from tests.bench.board import Board
from tests.bench.sensors import MT9M114
from tests.bench.tree import PARALLEL, clocks, port

FRAME_DONE = 1 << 8


def isc(tree, chip):
    # The sensor runs on the controller's clock, and so probes after it. The other order fails.
    label = tree.label("isc")
    tree.need("microchip-isc-common")
    source = tree.chip(replace(chip, properties=f"clocks = <&{label}>;"), PARALLEL)
    body = clocks("hclock", hz=24_000_000)
    body += f'#clock-cells = <0>; clock-output-names = "isc-mck"; {port(source())}'
    (base,), (line,) = tree.block("isc", "microchip,sama7g5-isc", body, label=label)
    tree.tick(base + 0x20, 2)  # The sensor's clock runs.
    tree.tick(base + 0x30, FRAME_DONE)
    tree.tick(base + 0x34, FRAME_DONE, when=(base + 0x28, FRAME_DONE), interrupt=line)


BOARDS = [
    Board(
        "sama7g5",
        "Microchip SAMA7G5",
        "microchip-xisc",
        lambda tree: isc(tree, MT9M114),
        kernels=("newest",),
        has_routes=False,
    )
]
