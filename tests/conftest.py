"""Fixtures for every suite. Natively they serve the simulator; in the guest, the real kernel."""

import os
from contextlib import ExitStack

import pytest
from hypothesis import settings

from mediad.sim.demo import demo_boards
from mediad.sim.system import Simulator
from tests.guest import kernel
from tests.guest.knobs import Knobs
from tests.support.daemon import DaemonThread

IN_GUEST = os.environ.get("MEDIAD_GUEST") == "1"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def system(request):
    """A kernel with fresh boards and the streams API on.

    The real one loads only the drivers whose fixtures, `vimc` and `board`, the test asks for.
    """
    if not IN_GUEST:
        yield Simulator(demo_boards())
        return
    from mediad.kernel.linux import Linux

    with ExitStack() as stack:
        stack.enter_context(kernel.streams(True))
        for fixture, module in {"vimc": "vimc", "board": "mediad_test"}.items():
            if fixture in request.fixturenames:
                stack.enter_context(kernel.loaded(module))
        yield Linux()


@pytest.fixture
def daemon(system):
    with DaemonThread(system) as running:
        yield running


@pytest.fixture
def vimc(daemon):
    """A connection whose calls go to vimc, or to its twin."""
    return daemon.connect(device="vimc")


@pytest.fixture
def board(daemon):
    """A connection whose calls go to the test driver, or to its twin."""
    return daemon.connect(device="mediad-test")


@pytest.fixture
def knobs(system, board):
    """The knobs of `board`."""
    return Knobs() if IN_GUEST else system.boards[1].knobs
