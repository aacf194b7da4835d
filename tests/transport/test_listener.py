import asyncio
import gc
import select
import socket
from contextlib import closing

import pytest

from mediad.daemon.assembly import serving
from mediad.daemon.settings import Settings
from mediad.sim.system import Simulator


@pytest.mark.parametrize("turns", range(5))
@pytest.mark.parametrize("over_tcp", [False, True])
async def test_a_connection_that_comes_as_the_daemon_stops_is_closed(tmp_path, over_tcp, turns):
    """The daemon stops at each stage of accepting. The collector would hide a forgotten socket."""
    settings = Settings(socket=tmp_path / "s", http="127.0.0.1:0" if over_tcp else None)
    with closing(socket.socket(socket.AF_INET if over_tcp else socket.AF_UNIX)) as client:
        gc.disable()
        try:
            async with serving(settings, Simulator()) as daemon:
                port = over_tcp and int(daemon.remote.urls[0].rpartition(":")[2])
                client.connect(("127.0.0.1", port) if over_tcp else daemon.socket_path)
                for _ in range(turns):
                    await asyncio.sleep(0)
            await asyncio.sleep(0)  # A transport closes its socket in the turn after.
            assert select.select([client], [], [], 5)[0], "the client would wait for ever"
        finally:
            gc.enable()
