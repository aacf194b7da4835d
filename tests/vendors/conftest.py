from contextlib import ExitStack

import pytest

from tests.support.daemon import DaemonThread
from tests.vendors.served import Served


@pytest.fixture
def boot(tmp_path):
    """Start a daemon on a board. A second call is a reboot: only the state folder stays."""
    with ExitStack() as running:

        def boot(board, before=None):
            """`before` is what another program does to the board before the daemon starts."""
            running.close()
            served = Served(board)
            if before:
                before(served)
            daemon = DaemonThread(served.system, state_dir=tmp_path / "state")
            served.wire = running.enter_context(daemon).connect()
            return served

        yield boot
