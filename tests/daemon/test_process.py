"""`mediad serve` as a process: its exit status, its signals, its memory and systemd's protocols."""

import json
import os
import resource
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest

from tests.support.ctl import mediad_ctl
from tests.support.daemon import MEDIAD, DaemonProcess
from tests.support.web_wire import frame
from tests.support.wire import PATIENCE, Wire, eventually

HTTP = ["--http", "127.0.0.1:0"]
SENSOR = {"device": "vimc", "entity": "Sensor A", "pad": 0}


def after(preparation):
    """Make a `mediad serve` that first runs some Python."""
    return [sys.executable, "-c", f"{preparation}\n{MEDIAD[-1]}", "serve"]


def refusal(daemon, *arguments):
    """Start another daemon with the same environment, and return its status and message."""
    command = [*MEDIAD, "serve", *map(str, arguments)]
    done = subprocess.run(command, env=daemon.env, capture_output=True, text=True, timeout=PATIENCE)
    assert "Traceback" not in done.stderr
    return done.returncode, done.stderr


def test_http_is_loaded_for_its_first_client_and_has_missed_no_call():
    with DaemonProcess("--demo", "--http", "127.0.0.1:0") as daemon:
        listeners = daemon.connect().call("server.info")["listeners"]
        maps = Path(f"/proc/{daemon.process.pid}/maps")
        assert "aiohttp" not in maps.read_text()
        with build_opener(ProxyHandler({})).open(f"{listeners[-1]}/metrics") as response:
            assert b'mediad_calls_total{method="server.info",outcome="ok"} 1.0' in response.read()
        assert "aiohttp" in maps.read_text()


def test_a_daemon_from_its_start_to_its_crash_and_its_end(tmp_path):
    with DaemonProcess("--demo") as daemon:
        info = daemon.connect().call("server.info")
        assert (info["simulated"], info["listeners"]) == (True, [f"unix:{daemon.socket}"])
        with open(f"/proc/{daemon.process.pid}/maps") as maps:
            assert "aiohttp" not in maps.read()

        status, message = refusal(daemon, "--demo")
        assert (status, "already running" in message) == (8, True)
        for arguments in (["--simulate", tmp_path / "typo"], ["--demo", "--http", "typo"]):
            assert refusal(daemon, *arguments)[0] == 2

        daemon.stop(signal.SIGKILL)
        assert daemon.socket.exists()
        daemon.start()
        assert daemon.connect().call("server.info")["device_count"] == 2
        assert daemon.stop(signal.SIGINT) == 0
        assert not daemon.socket.exists()


def test_a_simulated_dump_says_that_its_drivers_are_generic(daemon, tmp_path):
    (tmp_path / "dump").write_text(mediad_ctl(daemon, "-p").output)
    with DaemonProcess("--simulate", tmp_path / "dump") as simulating:
        assert simulating.connect().call("device.list")["devices"][0]["id"] == "vimc@dump"
        assert "drivers are generic" in simulating.log()


def test_without_a_socket_setting_it_listens_where_clients_look():
    # Root's place is moved to a user's, so that the test keeps out of /run.
    moved = after(
        "import os; from mediad.client import discovery\n"
        "discovery.SYSTEM_SOCKET = os.environ['XDG_RUNTIME_DIR'] + '/mediad/mediad.sock'"
    )
    daemon = DaemonProcess("--demo", command=moved)
    daemon.env |= {"MEDIAD_SOCKET": "", "XDG_RUNTIME_DIR": str(daemon.folder)}
    with daemon:
        wire = daemon.closing(Wire(daemon.folder / "mediad/mediad.sock"))
        assert wire.call("server.info")["name"] == "mediad"


def test_sigterm_ends_a_daemon_whose_device_is_stalled():
    stalling = after(
        "import signal; from mediad.sim import demo\n"
        "boards = demo.demo_boards(); demo.demo_boards = lambda: boards\n"
        "signal.signal(signal.SIGUSR1, lambda *_: boards[0].knobs.write(delay_ms=600_000))"
    )
    limits = {"MEDIAD_LIMITS_CALL_SECONDS": "2"}
    with DaemonProcess("--demo", command=stalling, env=limits) as daemon:
        wire = daemon.connect()
        daemon.process.send_signal(signal.SIGUSR1)
        wire.call("server.info")
        wire.send(wire.request("format.set", **SENSOR, format={"width": 320}))
        wire.call("server.info")
        assert daemon.stop() == 0
        assert wire.receive()["error"]["data"]["kind"] in ("timeout", "gone")


def test_socket_activation_readiness_watchdog_and_reload(tmp_path):
    tokens = tmp_path / "tokens"
    tokens.write_text("first-0123456789abcdef")
    manager = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
    manager.bind(f"\0mediad-test-{os.getpid()}")
    manager.settimeout(PATIENCE)
    folder = tempfile.TemporaryDirectory()
    unix = socket.create_server(f"{folder.name}/given", family=socket.AF_UNIX)
    tcp = socket.create_server(("127.0.0.1", 0))
    fds = [tcp.fileno(), unix.fileno()]
    activated = after(
        f"import os; os.dup2({fds[0]}, 3); os.dup2({fds[1]}, 4)\n"
        "os.environ.update(LISTEN_PID=str(os.getpid()), LISTEN_FDS='2')"
    )
    env = {"NOTIFY_SOCKET": f"@mediad-test-{os.getpid()}", "WATCHDOG_USEC": "1500000"}

    def until(state):
        while not manager.recv(999).startswith(state):
            pass

    with (
        folder,
        manager,
        unix,
        tcp,
        DaemonProcess(
            "--demo", "--token-file", tokens, command=activated, env=env, pass_fds=fds
        ) as daemon,
    ):
        until(b"READY=1")
        assert daemon.url == f"http://127.0.0.1:{tcp.getsockname()[1]}"
        assert daemon.closing(Wire(unix.getsockname())).call("server.info")["device_count"] == 2
        websocket = daemon.websocket()
        until(b"WATCHDOG=1")

        tokens.write_text("second-0123456789abcdef")
        daemon.process.send_signal(signal.SIGHUP)
        until(b"RELOADING=1\nMONOTONIC_USEC=")
        until(b"READY=1")
        assert (websocket.receive(), websocket.close_code) == (None, 1008)

        daemon.process.terminate()
        until(b"STOPPING=1")
        assert daemon.process.wait(PATIENCE) == 0
        Wire(unix.getsockname()).close()  # The manager's socket is still there.
        assert not daemon.socket.exists()


def test_the_default_limits_keep_a_crowd_of_bad_clients_under_a_memory_cap():
    cap = 512 << 20
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if hard < 4096:
        pytest.skip("needs 4096 open files")
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 4096), hard))
    capped = after(
        f"import resource as r; r.setrlimit(r.RLIMIT_DATA, ({cap}, {cap}))\n"
        f"r.setrlimit(r.RLIMIT_NOFILE, (256, {hard}))"
    )
    with DaemonProcess("--demo", *HTTP, command=capped) as daemon:
        bystanders = [daemon.connect(), daemon.http(), daemon.websocket()]
        for wire in bystanders:
            wire.call("server.info")
        almost = b" " * 1_000_000
        greedy = json.dumps([wire.request("rpc.discover")] * 256).encode()
        for _ in range(150):
            unix, http, websocket = daemon.connect(), daemon.http(), daemon.websocket()
            for wire, start in [
                (unix, almost),
                (http, http.head("POST", "/rpc", {"Content-Length": 1 << 20}) + almost),
                (websocket, frame(almost)[:-1]),
            ]:
                with suppress(ConnectionError):
                    wire.socket.sendall(start)
        for _ in range(15):
            for wire in (daemon.connect(), daemon.http(), daemon.websocket()):
                wire.send(greedy)
        for _ in range(600):
            daemon.connect(), daemon.http()

        for wire in bystanders:
            assert wire.call("format.get", **SENSOR)["format"]["width"] == 640
        daemon.disconnect()
        eventually(lambda: b'transport="unix"} 0.0' in daemon.http().fetch("GET", "/metrics").body)

        wire, many = daemon.connect(), range(80_000)
        for method, params in {
            "pipeline.apply": {"config": {"links": [{}] * 250_000}},
            "events.subscribe": {"types": [0] * 300_000},
            "control.set": {"entity": 1, "controls": {f"{n:x}": {} for n in many}},
            "format.get": {f"{n:x}": 0 for n in many},
        }.items():
            wire.fails("invalid_params", method, **params)
        assert "error:" not in daemon.log()
