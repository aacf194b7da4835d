"""A whole daemon for a test, on a thread or in a process, reached over its real sockets."""

import asyncio
import json
import os
import select
import signal
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import Future
from contextlib import ExitStack
from pathlib import Path

from mediad.daemon.assembly import serving
from mediad.daemon.settings import Settings
from tests.support.web_wire import HttpWire, WebSocketWire
from tests.support.wire import PATIENCE, Wire

MEDIAD = [sys.executable, "-c", "from mediad.cli.main import main; raise SystemExit(main())"]


class _Daemon:
    """Has a folder of its own, and closes the connections that it gave out."""

    url = token = None

    def __init__(self):
        self._folder = tempfile.TemporaryDirectory(prefix="mediad")  # Socket paths must be short.
        self.folder = Path(self._folder.name)
        self.socket = self.folder / "socket"
        self.state_dir = self.folder / "state"
        self.profile_dir = self.folder / "profiles"
        self._wires = ExitStack()

    def connect(self, **defaults):
        """Open a connection that adds `defaults`, such as a device, to each call's params."""
        return self.closing(Wire(self.socket, **defaults))

    def http(self, token=None, tls=None, **defaults):
        """The same over POST /rpc, by default with the daemon's first token."""
        return self.closing(HttpWire(self.url, token or self.token, tls, **defaults))

    def websocket(self, token=None, tls=None, **defaults):
        """The same over WebSocket."""
        return self.closing(WebSocketWire(self.url, token or self.token, tls, **defaults))

    def closing(self, wire):
        self._wires.callback(wire.close)
        return wire

    def disconnect(self):
        self._wires.close()

    def _locate(self, description):
        self.url = description["url"]
        if path := description["token_file"]:
            self.token = Path(path).read_text(errors="replace").split()[0]


class DaemonThread(_Daemon):
    """Serves `system`, which is a Simulator or Linux, for the length of a `with` block.

    Each option is a setting, such as `http="127.0.0.1:0"`, or else a limit.
    """

    def __init__(self, system, **options):
        super().__init__()
        self.system = system
        places = {name: getattr(self, name) for name in ("socket", "state_dir", "profile_dir")}
        settings = {name: options.pop(name) for name in Settings.model_fields if name in options}
        # Emulation on a busy machine is slow, and no test but those about deadlines wants one.
        self.settings = Settings(**places | settings, limits={"call_seconds": 60} | options)
        self.socket, self.state_dir, self.profile_dir = (getattr(self.settings, x) for x in places)

    def __enter__(self):
        started = Future()
        self._thread = threading.Thread(target=self._run, args=[started], daemon=True)
        self._thread.start()
        try:
            self._locate(started.result(timeout=120))
        except BaseException:
            self._folder.cleanup()
            raise
        return self

    def __exit__(self, *_):
        self.disconnect()
        self.stop()
        self._folder.cleanup()

    def reload(self):
        """Do what SIGHUP does, and wait until it is done."""
        asyncio.run_coroutine_threadsafe(self._daemon.reload(), self._loop).result(PATIENCE)

    def stop(self):
        """Do what SIGTERM does, and wait until it is done."""
        if self._thread.is_alive():
            self._loop.call_soon_threadsafe(self._stop.set)
        self._thread.join(timeout=120)
        assert not self._thread.is_alive(), "the daemon did not shut down"

    def _run(self, started):
        try:
            asyncio.run(self._serve(started))
        except Exception as error:
            if started.done():
                raise
            started.set_exception(error)

    async def _serve(self, started):
        self._loop, self._stop = asyncio.get_running_loop(), asyncio.Event()
        async with serving(self.settings, self.system) as self._daemon:
            self.service = self._daemon.service
            if self.system.simulated:
                self.system.on_change = self._hint
            started.set_result(self._daemon.describe())
            await self._stop.wait()

    def _hint(self):
        if not self._loop.is_closed():
            self._loop.call_soon_threadsafe(self.service.registry.hint)


class DaemonProcess(_Daemon):
    """Runs `mediad serve` with `arguments`, for the length of a `with` block.

    `command` replaces `mediad serve`, and other options go to `subprocess.Popen`.
    """

    def __init__(self, *arguments, env=None, command=(*MEDIAD, "serve"), **options):
        super().__init__()
        (self.folder / "mediad.toml").touch()  # Keeps the machine's own settings out.
        self.env = {k: v for k, v in os.environ.items() if not k.startswith("MEDIAD_")} | {
            "MEDIAD_CONFIG": str(self.folder / "mediad.toml"),
            "MEDIAD_SOCKET": str(self.socket),
            "MEDIAD_STATE_DIR": str(self.state_dir),
            "MEDIAD_PROFILE_DIR": str(self.profile_dir),
            "MEDIAD_LIMITS_CALL_SECONDS": "60",
        }
        """The daemon's environment. A client that is given it finds the daemon."""
        self.env |= env or {}
        self._argv = [*command, "--json", *map(str, arguments)]
        self._options = options

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.disconnect()
        self.stop()
        self._folder.cleanup()

    def start(self):
        """Start it, or start it again, and wait until it is ready."""
        with (self.folder / "log").open("ab") as log:
            self.process = subprocess.Popen(
                self._argv, env=self.env, stdout=subprocess.PIPE, stderr=log, **self._options
            )
        with self.process.stdout as output:
            line = select.select([output], [], [], 2 * PATIENCE)[0] and output.readline()
        if not line:
            self.stop(signal.SIGKILL)
            raise AssertionError(f"the daemon did not start:\n{self.log()}")
        self._locate(json.loads(line))

    def stop(self, number=signal.SIGTERM):
        """Send it a signal, and return its exit status."""
        self.process.send_signal(number)
        try:
            return self.process.wait(PATIENCE)
        finally:
            self.process.kill()

    def log(self):
        return (self.folder / "log").read_text()

    def memory_kib(self, field="VmRSS"):
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.partition(f"{field}:")[2].split()[0])
