"""The boards of `mediad serve --demo`."""

from mediad.sim.core.board import Board
from mediad.sim.drivers.testboard.board import TestBoard
from mediad.sim.drivers.vimc.board import Vimc


def demo_boards() -> list[Board]:
    """Return a twin of vimc and a twin of our test driver."""
    return [Vimc(), TestBoard()]


def lifelike(boards: list[Board]) -> list[Board]:
    """Add what a user expects of a board, and our test driver lacks."""
    for board in boards:
        if isinstance(board, TestBoard):
            board.lifelike = True
    return boards
