"""The demo daemon, whose test board sticks in an ioctl while the last line of input was "stall"."""

import os
import sys

from mediad.sim.demo import demo_boards
from mediad.sim.system import Simulator
from tests.support.daemon import DaemonThread

boards = demo_boards()
with DaemonThread(Simulator(boards)) as daemon:
    os.symlink(daemon.socket, sys.argv[1])
    for line in sys.stdin:
        boards[1].knobs.write(delay_ms=50_000 if line == "stall\n" else 0)
        print("done", flush=True)
