"""Running mediad-ctl in the test's own process, which in the guest is many times faster."""

import io
import os
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest.mock import patch

from mediad.cli.ctl.main import main
from mediad.kernel.media import MediaDevice
from mediad.mediactl.printing import Listing, device_text
from mediad.pipeline.state.reading import read_state
from mediad.sim.system import Simulator
from mediad.text.spelling import kernel_bytes


class Outcome(NamedTuple):
    status: int
    output: str
    errors: str


def text_of(raw):
    return raw.decode("utf-8", "surrogateescape")


def mediad_ctl(daemon, *arguments, stdin=""):
    output, errors = io.TextIOWrapper(io.BytesIO()), io.StringIO()
    with (
        patch.dict(os.environ, MEDIAD_SOCKET=str(daemon.socket), MEDIAD_URL=""),
        patch.object(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode()))),
        redirect_stdout(output),
        redirect_stderr(errors),
    ):
        status = main(list(arguments))
    return Outcome(status, text_of(output.buffer.getvalue()), errors.getvalue())


def state_of(board):
    """Plug a board into a simulator of its own, and read it."""
    system = Simulator([board])
    return read_state(MediaDevice(system, system.discover()[0]))


def dump_of(state):
    """Return what `media-ctl -p` prints for a DeviceState."""
    fields = state.model_dump(mode="json")
    return text_of(kernel_bytes(device_text(fields["device"]) + Listing(fields).text()))
