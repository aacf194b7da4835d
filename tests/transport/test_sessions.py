"""What belongs to a connection, and what outlives it, on each transport."""

import os
import pwd
import socket
import subprocess
import sys
import threading

import pytest

from tests.support.wire import eventually

SENSOR = {"device": "vimc", "entity": "Sensor A", "pad": 0}

every_transport = pytest.mark.parametrize("transport", ["connect", "websocket", "http"])


@pytest.fixture
def knobs(system):
    return system.boards[0].knobs


def width(wire, **params):
    return wire.call("format.get", **SENSOR, **params)["format"]["width"]


@every_transport
def test_try_state_belongs_to_the_connection_or_on_http_to_the_batch(serve, system, transport):
    daemon = serve()
    wire, other = getattr(daemon, transport)(), getattr(daemon, transport)()
    setting = wire.request("format.set", **SENSOR, which="try", format={"width": 320})
    wire.send([setting, wire.request("format.get", **SENSOR, which="try")])
    assert [reply["result"]["format"]["width"] for reply in wire.receive()] == [320, 320]
    assert width(wire, which="try") == (640 if transport == "http" else 320)
    assert (width(other, which="try"), width(wire)) == (640, 640)
    daemon.disconnect()
    eventually(lambda: not system.open_files())


@every_transport
def test_a_client_that_disconnects_does_not_interrupt_its_calls(serve, knobs, transport):
    daemon = serve()
    wire = getattr(daemon, transport)()
    with knobs.delaying(60_000):
        wire.send([wire.request("format.set", **SENSOR, format={"width": x}) for x in (320, 160)])
        eventually(lambda: knobs.read("in_flight"))
        wire.close()
        daemon.http().call("server.info")
    watcher = daemon.connect()
    eventually(lambda: width(watcher) == 160)


@every_transport
def test_a_call_that_is_running_at_shutdown_gets_its_reply(serve, knobs, transport):
    daemon = serve()
    wire = getattr(daemon, transport)()
    stopper = threading.Thread(target=daemon.stop)
    with knobs.delaying(60_000):
        wire.send([wire.request("format.set", **SENSOR, format={"width": x}) for x in (320, 160)])
        eventually(lambda: knobs.read("in_flight"))
        worker = daemon.service.registry.select("vimc").worker
        eventually(lambda: worker.backlog == 2)
        held = daemon.service.pending_bytes
        stopper.start()
        eventually(lambda: daemon.service.pending_bytes > held)  # The second has been refused.
    running, waiting = wire.receive()
    assert running["result"]["format"]["width"] == 320
    assert waiting["error"]["message"] == "mediad is shutting down"
    assert wire.receive() is None
    assert getattr(wire, "close_code", 1001) == 1001
    stopper.join()


def test_a_local_client_is_known_by_its_credentials(serve):
    user = pwd.getpwuid(os.getuid())
    expected = f"{user.pw_name} (uid {user.pw_uid}, pid {os.getpid()})"
    assert serve().connect().call("server.info")["client"] == expected


def test_a_client_that_closes_its_side_still_gets_its_replies(serve):
    wire = serve().connect()
    wire.socket.sendall(b'\r\n{"jsonrpc":"2.0","id":7,"method":"device.list"}')
    wire.socket.shutdown(socket.SHUT_WR)
    assert (wire.receive()["id"], wire.receive()) == (7, None)


def test_a_process_that_takes_every_connection_does_not_lock_others_out(serve):
    daemon = serve(connections=4)
    hogs = [daemon.connect() for _ in range(4)]
    hogs[-1].call("server.info")
    other = (
        "import socket, sys; s = socket.socket(socket.AF_UNIX); s.connect(sys.argv[1]);"
        """s.send(b'{"jsonrpc":"2.0","id":1,"method":"server.info"}\\n'); print(s.recv(999))"""
    )
    assert b'"result"' in subprocess.check_output([sys.executable, "-c", other, daemon.socket])
    assert hogs[-1].receive()["error"]["data"]["limit"] == "connections"
    assert width(hogs[0]) == 640
