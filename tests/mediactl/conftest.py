from pathlib import Path

import pytest

from mediad.sim.demo import demo_boards
from tests.support.ctl import dump_of, state_of

BOARDS = Path(__file__).parents[3] / "shared" / "boards"


@pytest.fixture
def boards():
    """The folder of real boards' dumps."""
    if not BOARDS.is_dir():
        pytest.skip(
            "the real boards' dumps belong to their authors, and ../shared/boards is missing"
        )
    return BOARDS


@pytest.fixture(scope="session")
def board_state():
    """The simulated test driver, as it starts."""
    return state_of(demo_boards()[1])


@pytest.fixture(scope="session")
def board_dump(board_state):
    return dump_of(board_state)


@pytest.fixture(scope="session")
def vimc_dump():
    return dump_of(state_of(demo_boards()[0]))
