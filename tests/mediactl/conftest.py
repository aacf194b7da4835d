import pytest

from mediad.sim.demo import demo_boards
from tests.support.ctl import dump_of, state_of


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
