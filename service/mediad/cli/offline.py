"""A saved `media-ctl -p`, served inside this process by the daemon's own code."""

import asyncio
import logging
import tempfile
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing
from pathlib import Path

from mediad.cli import output
from mediad.cli.files import read_file
from mediad.cli.status import BadInput
from mediad.client.bridge import Bridge
from mediad.client.connection import Connection
from mediad.client.streams import Stream
from mediad.model.daemon.server import Limits
from mediad.rpc import dispatch
from mediad.rpc.service import Service
from mediad.rpc.session import Session
from mediad.sim.dumps import load_boards
from mediad.sim.system import Simulator


def open_dump(path: str) -> Connection:
    """Return a connection to the devices in a dump, which "-" reads from standard input."""
    log, notes = logging.getLogger("mediad"), _Notes(logging.WARNING)
    log.addHandler(notes)
    try:
        system = _from_standard_input() if path == "-" else Simulator(load_boards(Path(path)))
    except ValueError as error:
        raise BadInput(str(error)) from None
    finally:
        log.removeHandler(notes)
    return Connection(Bridge(_serve(system)))


def _from_standard_input() -> Simulator:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "stdin")
        copy.write_bytes(read_file("-"))
        try:
            return Simulator(load_boards(copy))
        except ValueError as error:
            raise ValueError(str(error).replace(str(copy), "standard input")) from None


@asynccontextmanager
async def _serve(system: Simulator) -> AsyncIterator[Stream]:
    replies: asyncio.Queue[bytes] = asyncio.Queue()

    async def send(message: bytes) -> None:
        dispatch.handle(message, session, lambda reply: replies.put_nowait(reply or b""))

    async with Service(system, Limits()) as service:
        with closing(Session(service, "the command line")) as session:
            yield Stream(send, replies.get)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        output.complain(record.getMessage())
