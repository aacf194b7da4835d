"""Each limit, on each transport: a clear refusal, and no harm to the next client."""

import json
import socket
from contextlib import suppress

import pytest

from tests.support.web_wire import BINARY, frame
from tests.support.wire import eventually

SENSOR = {"device": "mediad-test", "entity": "sensor-a*", "pad": 0}
OTHER_SENSOR = {"device": "vimc", "entity": "Sensor A", "pad": 0}
STALL = 60_000
LASTING = ["connect", "websocket"]

every_transport = pytest.mark.parametrize("transport", [*LASTING, "http"])
lasting_transports = pytest.mark.parametrize("transport", LASTING)


@pytest.fixture
def knobs(system):
    return system.boards[1].knobs


def open_(daemon, transport):
    return getattr(daemon, transport)()


def limit_of(reply):
    return reply["error"]["data"].get("limit")


def padded(wire, size, method="server.info", **params):
    """Make a request of exactly `size` bytes."""
    return json.dumps(wire.request(method, **params)).encode().ljust(size)


def framed(wire, transport, message):
    if transport == "http":
        return wire.head("POST", "/rpc", {"Content-Length": len(message)}) + message
    return frame(message) if transport == "websocket" else message + b"\n"


def send_half(wire, transport, size):
    """Send all but the end of a message, and return that."""
    whole = framed(wire, transport, padded(wire, size))
    with suppress(ConnectionError):
        wire.socket.sendall(whole[:-1])
    return whole[-1:]


def last_words(wire):
    """Read until the daemon disconnects, and return the limit that it named, if any."""
    limit = None
    with suppress(ConnectionError):
        while reply := wire.receive():
            limit = limit_of(reply)
    return limit


def drops(daemon, limit):
    lines = daemon.http().fetch("GET", "/metrics").body.decode().splitlines()
    return sum(float(line.split()[-1]) for line in lines if f'limit="{limit}"' in line)


def assert_serves(daemon):
    for transport in (*LASTING, "http"):
        assert open_(daemon, transport).call("format.get", **OTHER_SENSOR)["format"]["width"] == 640


@every_transport
def test_message_bytes(serve, transport):
    daemon = serve(message_bytes=1000)
    wire = open_(daemon, transport)
    wire.send(padded(wire, 1000))
    assert wire.receive()["result"]["name"] == "mediad"
    wire.send(padded(wire, 1001))
    if transport == "websocket":
        assert (wire.receive(), wire.close_code) == (None, 1009)
    else:
        assert limit_of(wire.receive()) == "message_bytes"
    assert_serves(daemon)


def test_the_unix_socket_goes_on_after_a_line_that_was_too_long(serve):
    wire = serve(message_bytes=1000).connect()
    wire.send(b"x" * 3_000_000)
    assert limit_of(wire.receive()) == "message_bytes"
    assert wire.call("server.info")["name"] == "mediad"


@every_transport
def test_values_that_json_parsers_disagree_on_are_refused(serve, transport):
    wire = open_(serve(), transport)
    start = b'{"jsonrpc":"2.0","id":1,"method":"format.get","params":{"entity":1,"pad":'
    for value, code in [
        (b"NaN", -32700),
        (b"-Infinity", -32700),
        (b"9" * 100_000, -32700),
        (b"9" * 400, -32602),
        (b"1e999", -32602),
        (b'"\xff\xfe"', -32700),
        (b'"\\ud800"', -32700),
        (b"[" * 100_000 + b"]" * 100_000, -32700),
    ]:
        message = start + value + b"}}"
        if transport == "websocket":
            wire.socket.sendall(frame(message, BINARY))
        else:
            wire.send(message)
        assert wire.receive()["error"]["code"] == code, value[:20]
    assert wire.call("server.info")["name"] == "mediad"


def test_the_first_mistake_in_a_long_config_is_found_where_it_is(serve):
    formats = [{"entity": "Sensor A", "pad": 0, "format": {}}] * 70 + [{}] * 1000
    error = serve().connect().fails("invalid_params", "pipeline.apply", config={"formats": formats})
    assert error.data["errors"][0]["path"] == "config.formats[70].entity"


@every_transport
def test_batch_length(serve, transport):
    wire = open_(serve(batch_length=3), transport)
    wire.send([wire.request("device.list") for _ in range(3)])
    assert ["result" in reply for reply in wire.receive()] == [True] * 3
    wire.send([wire.request("device.list") for _ in range(4)])
    assert limit_of(wire.receive()) == "batch_length"


@every_transport
def test_reply_bytes(serve, transport):
    wire = open_(serve(reply_bytes=100), transport)
    wire.send([wire.request("device.list") for _ in range(2)])
    first, second = wire.receive()
    assert (len(first["result"]["devices"]), limit_of(second)) == (2, "reply_bytes")


@every_transport
def test_connections(serve, transport):
    daemon = serve(connections=2)
    held = [open_(daemon, transport) for _ in range(2)]
    for wire in held:
        wire.call("server.info")
    assert (
        last_words(daemon.connect() if transport == "connect" else daemon.http()) == "connections"
    )
    assert held[0].call("server.info")["limits"]["connections"] == 2
    held[1].close()

    def is_admitted():
        with suppress(ConnectionError, AssertionError):
            return open_(daemon, transport).call("server.info")

    eventually(is_admitted)


def test_a_flood_of_strangers_displaces_only_strangers(serve, token_file):
    daemon = serve(connections=4, token_file=token_file)
    known = daemon.websocket()
    strangers = [daemon.http() for _ in range(20)]
    assert daemon.http().call("server.info")["client"] == "token alice (from 127.0.0.1)"
    assert known.call("server.info")["access"] == "full"
    assert strangers[0].receive() is None


@every_transport
def test_message_seconds(serve, transport):
    daemon = serve(message_seconds=1)
    idle, slow = open_(daemon, transport), open_(daemon, transport)
    idle.call("server.info")
    send_half(slow, transport, 500)
    assert last_words(slow) == (None if transport == "websocket" else "message_seconds")
    assert idle.call("server.info")["name"] == "mediad"
    assert drops(daemon, "message_seconds") == 1


def test_a_stranger_gets_no_longer_for_half_a_head_or_for_silence(serve):
    daemon = serve(message_seconds=0.2)
    silent, slow = daemon.http(), daemon.http()
    slow.socket.sendall(b"POST /rpc HTTP/1.1\r\nHost: loc")
    assert slow.reply().status == 408
    assert silent.reply() is None


@every_transport
def test_the_clock_stands_while_it_is_the_daemon_that_is_slow(serve, knobs, transport):
    wire = open_(serve(message_seconds=1, requests_in_flight=1), transport)
    with knobs.delaying(1500):
        for _ in range(2):
            wire.send(padded(wire, 500, "format.get", **SENSOR))
        assert wire.receive()["id"] == 1
    assert wire.receive()["id"] == 2


@every_transport
def test_buffer_bytes_drops_whoever_has_half_sent_the_most(serve, transport):
    daemon = serve(buffer_bytes=100_000)
    modest, greedy = open_(daemon, transport), open_(daemon, transport)
    rest = send_half(modest, transport, 20_000)
    send_half(greedy, transport, 90_000)
    assert last_words(greedy) == (None if transport == "websocket" else "buffer_bytes")
    modest.socket.sendall(rest)
    assert modest.receive()["result"]["name"] == "mediad"


@every_transport
def test_buffer_bytes_drops_a_client_that_never_reads(serve, transport):
    daemon = serve(buffer_bytes=1_000_000)
    deaf = open_(daemon, transport)
    with suppress(ConnectionError):
        for _ in range(8):  # More than the kernel will buffer.
            deaf.send([deaf.request("rpc.discover") for _ in range(100)])
    eventually(lambda: drops(daemon, "buffer_bytes") == 1)
    assert_serves(daemon)


@every_transport
def test_a_late_reader_loses_no_reply(serve, transport):
    daemon = serve()
    late = open_(daemon, transport)
    requests = (json.dumps(late.request("rpc.discover")).encode() for _ in range(100))
    # In one write: the daemon soon stops reading, and a Unix socket holds only 70 small ones.
    late.socket.sendall(b"".join(framed(late, transport, request) for request in requests))
    assert_serves(daemon)
    assert [late.receive()["id"] for _ in range(100)] == list(range(1, 101))


@lasting_transports
def test_requests_in_flight(serve, knobs, transport):
    daemon = serve(requests_in_flight=3)
    wire = open_(daemon, transport)
    worker = daemon.service.registry.select("mediad-test").worker
    with knobs.delaying(STALL):
        for _ in range(10):
            wire.send(wire.request("format.get", **SENSOR))
        eventually(lambda: worker.backlog >= 3)
        assert_serves(daemon)
        assert worker.backlog == 3
    assert [wire.receive()["id"] for _ in range(10)] == list(range(1, 11))


@every_transport
def test_pending_bytes(serve, knobs, transport):
    daemon = serve(pending_bytes=40_000)
    first, second, third = (open_(daemon, transport) for _ in range(3))
    first.send(padded(first, 1300, "format.get", **SENSOR))
    assert limit_of(first.receive()) == "pending_bytes"  # More than its half.
    with knobs.delaying(STALL):
        for wire in (first, second):
            wire.send(padded(wire, 1000, "format.get", **SENSOR))
        eventually(lambda: daemon.service.pending_bytes == 32_000)
        third.send(padded(third, 1000, "format.get", **SENSOR))
        assert limit_of(third.receive()) == "pending_bytes"
        assert_serves(daemon)
    assert "result" in first.receive()
    assert "result" in second.receive()
    assert daemon.service.pending_bytes == 0


def test_pending_bytes_counts_replies_that_wait_for_the_rest_of_their_batch(serve, knobs):
    daemon = serve(pending_bytes=40_000)
    wire, blocker = daemon.connect(), daemon.connect()
    with knobs.delaying(STALL):
        blocker.send(blocker.request("format.get", **SENSOR))
        eventually(lambda: knobs.read("in_flight"))
        wire.send([wire.request("format.get", **SENSOR), *[wire.request("rpc.discover")] * 2])
        eventually(lambda: daemon.service.pending_bytes > 20_000)
    assert limit_of(wire.receive()[2]) == "pending_bytes"
    assert daemon.service.pending_bytes == 0


@every_transport
def test_device_queue(serve, knobs, transport):
    daemon = serve(device_queue=8)
    wire, blocker = open_(daemon, transport), daemon.connect()
    with knobs.delaying(STALL):
        blocker.send(blocker.request("format.get", **SENSOR))
        eventually(lambda: knobs.read("in_flight"))
        wire.send([wire.request("format.get", **SENSOR) for _ in range(3)])
        eventually(lambda: daemon.service.registry.select("mediad-test").worker.backlog == 3)
        assert_serves(daemon)
    *taken, refused = wire.receive()
    assert (["result" in x for x in taken], limit_of(refused)) == ([True] * 2, "device_queue")


@every_transport
def test_try_files(serve, transport):
    wire = open_(serve(try_files=4), transport)
    entities = ["sensor-a*", "sensor-b*"]
    wire.send([wire.request("format.get", **SENSOR | {"entity": x}, which="try") for x in entities])
    first, second = wire.receive()
    assert (first["result"]["format"]["width"], limit_of(second)) == (1920, "try_files")


@lasting_transports
def test_subscriptions(serve, transport):
    wire = open_(serve(subscriptions=1), transport)
    wire.call("events.subscribe")
    assert wire.fails("overloaded", "events.subscribe").data["limit"] == "subscriptions"


@lasting_transports
def test_event_queue(serve, transport):
    daemon = serve(event_queue=2, reply_bytes=12 << 20)
    listener, writer = open_(daemon, transport), daemon.connect()
    listener.call("events.subscribe", types=["config_changed"])
    listener.send([listener.request("rpc.discover") for _ in range(256)])  # Fills all buffers.
    listener.socket.recv(1, socket.MSG_PEEK)
    for width in range(100, 300, 2):
        writer.call("format.set", **OTHER_SENSOR, format={"width": width})
    seen = []
    while sum(event.get("lost") or 1 for event in seen) < 100:
        if isinstance(message := listener.receive(), dict):
            seen.append(message["params"])
    assert "events_lost" in {event["type"] for event in seen}


@every_transport
def test_call_seconds(serve, knobs, transport):
    wire = open_(serve(call_seconds=1), transport)
    with knobs.delaying(STALL):
        assert wire.fails("timeout", "format.get", **SENSOR).data["may_still_apply"] is False
