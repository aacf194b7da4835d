"""A daemon on a thread of the test process, reached over its real Unix socket."""

import asyncio
import socket
import tempfile
import threading
from concurrent.futures import Future
from pathlib import Path

from mediad.model.server import Limits
from mediad.rpc.service import Service
from mediad.transport.unix import UnixListener
from tests.support.wire import Wire


class DaemonThread:
    """Serves `system`, which is a Simulator or Linux, for the length of a `with` block."""

    def __init__(self, system, hotplug="auto", **limits):
        self.system = system
        self._hotplug = hotplug
        # Emulation on a busy machine is slow, and no test but those about deadlines wants one.
        self._limits = Limits(**{"call_seconds": 60} | limits)
        self._wires = []

    def __enter__(self):
        self._folder = tempfile.TemporaryDirectory(prefix="mediad")  # Socket paths must be short.
        self.socket = Path(self._folder.name, "socket")
        self.state_dir = Path(self._folder.name, "state")
        started = Future()
        self._thread = threading.Thread(
            target=asyncio.run, args=[self._serve(started)], daemon=True
        )
        self._thread.start()
        started.result(timeout=120)
        return self

    def __exit__(self, *_):
        self.disconnect()
        self._loop.call_soon_threadsafe(self._stop.set)
        self._thread.join(timeout=120)
        self._folder.cleanup()
        assert not self._thread.is_alive(), "the daemon did not shut down"

    def connect(self, **defaults):
        """Open a connection that adds `defaults`, such as a device, to each call's params."""
        self._wires.append(Wire(self.socket, **defaults))
        return self._wires[-1]

    def disconnect(self):
        while self._wires:
            self._wires.pop().close()

    async def _serve(self, started):
        self._loop, self._stop = asyncio.get_running_loop(), asyncio.Event()
        service = Service(
            self.system, self._limits, state_dir=self.state_dir, hotplug=self._hotplug
        )
        async with service as self.service:
            if self.system.simulated:
                self.system.on_change = self._hint
            sock = socket.socket(socket.AF_UNIX)
            sock.bind(str(self.socket))
            listener = UnixListener(self.service)
            await listener.start(sock)
            started.set_result(None)
            await self._stop.wait()
            listener.close()

    def _hint(self):
        if not self._loop.is_closed():
            self._loop.call_soon_threadsafe(self.service.registry.hint)
