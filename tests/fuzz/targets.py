"""What is fuzzed. Each target takes bytes, and raises if mediad mishandles them."""

import asyncio
import json
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from mediad.drivers.catalogue import Catalogue
from mediad.kernel.media import MediaDevice
from mediad.mediactl.dump import DumpError, read_dump
from mediad.mediactl.importing import import_script
from mediad.mediactl.syntax import SETTERS, Reader
from mediad.model.daemon.server import Limits
from mediad.pipeline.apply.snapshot import snapshot
from mediad.pipeline.plan.fixes import check
from mediad.rpc import dispatch
from mediad.rpc.service import Service
from mediad.rpc.session import Session
from mediad.sim.demo import demo_boards
from mediad.sim.dumps import DumpedBoard
from mediad.sim.system import Simulator
from mediad.text import matching, read
from mediad.text.edid import check_edid, read_edid, with_checksums
from mediad.text.edid_modes import modes
from mediad.text.scanner import TextError
from mediad.text.typography import as_typed, typeset_flag


def request(data):
    """Any message gets a well-formed reply that is not an internal error, and leaks no file."""
    system = Simulator(demo_boards())
    reply = json.loads(asyncio.run(_exchange(system, data)) or "[]")
    for response in reply if isinstance(reply, list) else [reply]:
        assert response.keys() in ({"jsonrpc", "id", "result"}, {"jsonrpc", "id", "error"})
        assert response.get("error", {}).get("code") != -32603, response
    assert system.open_files() == 0


async def _exchange(system, data):
    async with Service(system, Limits(call_seconds=60)) as service:
        session = Session(service, "fuzzer")
        reply = asyncio.get_running_loop().create_future()
        dispatch.handle(data, session, reply.set_result)
        await reply
        session.close()
    return reply.result()


def descriptor(data):
    """Any argument of mediad-ctl is read, or refused at a column."""
    text = data.decode(errors="surrogateescape")
    for option in SETTERS:
        try:
            Reader(text).steps(option)
        except TextError as error:
            assert 1 <= error.column <= len(text) + 1
            assert all(line.isprintable() for line in error.pointer().split("\n"))


def dump(data):
    """Any file is refused as a dump, or becomes boards that can be checked."""
    with suppress(DumpError):
        for state in read_dump(data).devices:
            system = Simulator([DumpedBoard(state, "fuzzed")])
            device = MediaDevice(system, system.discover()[0])
            check(device).model_dump_json()
            snapshot(device).model_dump_json()


def notation(data):
    """Any text is read in each notation, or refused in printable words."""
    text = data.decode(errors="surrogateescape")
    readers = (read.pad, read.size, read.rect, read.interval, read.routes, read.timings, read.image)
    for reader in readers:
        try:
            json.dumps(reader(text))
        except TextError as error:
            assert str(error).isprintable()
    words = text.split(" ")
    assert len("".join(as_typed(words))) <= len(text)
    typeset_flag(words)
    matching.entities(text, [{"id": 1, "name": "imx219 4-0010", "node": None}])


def edid(data):
    """Any file is refused as an EDID, or becomes one whose modes can be listed."""
    try:
        found = with_checksums(read_edid(data))
        check_edid(found)
    except ValueError as error:
        assert str(error).isprintable() and "fromhex" not in str(error)
    else:
        assert read_edid(found.hex(" ").encode()) == found and all(modes(found))


def script(data):
    """Any script or trace comes to a config, and to problems that can be printed."""
    imported = import_script(data.decode(errors="backslashreplace"), lambda device: _topology())
    assert all(why.isprintable() for _, why in imported.problems)


def habits(data):
    """Any file of habits is listed as broken, or a device can be checked by it."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "vendor.toml").write_bytes(data)
        catalogue = Catalogue(Path(folder))
    device = _board(catalogue)
    listed = catalogue.explain(device.info, device.graph.topology)
    listed.model_dump_json()
    if any(x.file.startswith(folder) for x in listed.habits):
        assert not listed.broken
        check(device).model_dump_json()


@cache
def _topology():
    return _board().graph.topology


def _board(catalogue=None):
    system = Simulator(demo_boards())
    return MediaDevice(system, system.discover()[1], catalogue)


TARGETS = {x.__name__: x for x in (request, descriptor, dump, notation, edid, script, habits)}
