"""The boards of `mediad serve --demo`."""

from mediad.sim.core.board import Board
from mediad.sim.drivers.testboard.board import TestBoard
from mediad.sim.drivers.vimc.board import Vimc


def demo_boards() -> list[Board]:
    """Return a twin of vimc and a twin of our test driver."""
    return [Vimc(), TestBoard()]


def with_source_switch(boards: list[Board]) -> list[Board]:
    """Let the demo's user change the HDMI source, or unplug it, through a control."""
    for board in boards:
        if isinstance(board, TestBoard):
            board.source_switch = True
    return boards
