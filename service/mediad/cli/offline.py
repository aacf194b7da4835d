"""The daemon's own code, served inside this process: for `--no-daemon`, and for a saved dump."""

import asyncio
import logging
import os
import signal
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing
from pathlib import Path

from mediad.cli import output
from mediad.cli.status import BadInput
from mediad.client.bridge import Bridge
from mediad.client.connection import Connection
from mediad.client.streams import Stream
from mediad.daemon.errors import BadSettings
from mediad.daemon.sources import load_settings
from mediad.kernel.linux import Linux
from mediad.kernel.system import System
from mediad.model.device.state import DeviceState
from mediad.model.errors import NotFound
from mediad.rpc import dispatch
from mediad.rpc.service import Service
from mediad.rpc.session import Session
from mediad.text import Json


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.name != "mediad.devices.registry":  # Replies say why a device is missing.
            output.complain(record.getMessage())


_NOTES = _Notes(logging.WARNING)


def open_devices() -> Connection:
    """Return a connection to this machine's devices."""
    try:
        system = Linux()
    except OSError as error:
        why = f"cannot read {error.filename}: {error.strerror}"
        raise NotFound(f"{why}; mount /proc, /sys and /dev") from None
    if threading.current_thread() is threading.main_thread():
        # As after Ctrl-C, closing the connection then waits for a change that is under way.
        for number in (signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) == signal.SIG_DFL:
                signal.signal(number, signal.default_int_handler)
    return _connect(system)


def open_dump(path: str) -> Connection:
    """Return a connection to the devices in a dump, which "-" reads from standard input."""
    from mediad.cli.files import name_of, read_file
    from mediad.sim.dumps import boards_in, load_boards
    from mediad.sim.system import Simulator

    log = logging.getLogger("mediad")
    log.addHandler(_NOTES)
    try:
        if path == "-":
            boards = boards_in(read_file(path), name_of(path), "stdin")
        else:
            boards = load_boards(Path(path))
    except ValueError as error:
        raise BadInput(str(error)) from None
    finally:
        log.removeHandler(_NOTES)
    return _connect(Simulator(boards))


def open_copies(states: list[Json]) -> Connection:
    """Return a connection to simulated devices that start in these states, as dumps do."""
    from mediad.sim.dumps import DumpedBoard
    from mediad.sim.system import Simulator

    given = enumerate(map(DeviceState.model_validate, states))
    return _connect(Simulator([DumpedBoard(state, str(number)) for number, state in given]))


def _connect(system: System) -> Connection:
    return Connection(Bridge(_serve(system)))


@asynccontextmanager
async def _serve(system: System) -> AsyncIterator[Stream]:
    """Of the daemon's settings, the limits and the habits hold. Its state is left alone."""
    replies: asyncio.Queue[bytes] = asyncio.Queue()

    async def send(message: bytes) -> None:
        dispatch.handle(message, session, lambda reply: replies.put_nowait(reply or b""))

    try:
        settings = load_settings({}, os.environ, simulated=system.simulated)
    except BadSettings as error:
        raise BadInput(str(error)) from None
    log = logging.getLogger("mediad")
    log.addHandler(_NOTES)
    try:
        service = Service(system, settings.limits, habit_dir=settings.habit_dir, lasting=False)
        async with service:
            with closing(Session(service, "the command line")) as session:
                yield Stream(send, replies.get)
    finally:
        log.removeHandler(_NOTES)
