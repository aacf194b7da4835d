"""The paths that HTTP serves, and what it says to requests that are wrong."""

import gzip
import json

import pytest
from prometheus_client.parser import text_string_to_metric_families

from mediad import web
from tests.support.web_wire import CONTINUATION, PING, PONG, TEXT, WebSocketWire, frame
from tests.support.wire import eventually

SENSOR = {"device": "vimc", "entity": "Sensor A", "pad": 0}
CALL = b'{"jsonrpc":"2.0","id":1,"method":"server.info"}'


@pytest.fixture
def daemon(serve):
    return serve(message_bytes=1000)


def chunked(*pieces):
    return b"".join(b"%x\r\n%b\r\n" % (len(piece), piece) for piece in (*pieces, b""))


def test_rpc_answers_200_even_with_an_error_and_204_to_notifications(daemon):
    wire = daemon.http()
    notification = {"jsonrpc": "2.0", "method": "format.set"}
    notification["params"] = SENSOR | {"format": {"width": 320}}
    for message in (notification, [notification] * 2):
        reply = wire.fetch("POST", "/rpc", json.dumps(message).encode())
        assert (reply.status, reply.body) == (204, b"")
    assert wire.call("format.get", **SENSOR)["format"]["width"] == 320
    for body, code in [(b"", -32700), (b"{", -32700), (b"[]", -32600)]:
        reply = wire.fetch("POST", "/rpc", body)
        assert (reply.status, reply.error["code"]) == (200, code)
        assert reply.headers["Content-Type"] == "application/json"
    assert "/ws" in wire.fails("unsupported", "events.subscribe").message


@pytest.mark.parametrize(
    ("method", "path", "status"),
    [
        ("GET", "/rpc", 405),
        ("OPTIONS", "/rpc", 405),
        ("POST", "/", 405),
        ("POST", "/metrics", 405),
        ("GET", "/ws", 400),
        ("GET", "/nowhere", 404),
        ("GET", "/../__init__.py", 404),
        ("GET", "/%2e%2e/__init__.py", 404),
    ],
)
def test_a_wrong_request_gets_an_error_object(daemon, method, path, status):
    reply = daemon.http().fetch(method, path)
    assert (reply.status, set(reply.error)) == (status, {"code", "message", "data"})
    assert "Access-Control-Allow-Origin" not in reply.headers


def test_a_chunked_body_is_read_up_to_the_limit(daemon):
    wire = daemon.http()
    head = wire.head("POST", "/rpc", {"Transfer-Encoding": "chunked"})
    wire.socket.sendall(head + chunked(CALL[:9], CALL[9:]))
    assert wire.receive()["result"]["name"] == "mediad"
    wire.socket.sendall(head + chunked(CALL, b" " * 1000))
    assert wire.reply().status == 413


def test_a_body_that_is_too_long_is_refused_before_it_is_sent(daemon):
    head = {"Content-Length": 1 << 40, "Expect": "100-continue"}
    reply = daemon.http().fetch("POST", "/rpc", headers=head)
    assert (reply.status, reply.headers["Connection"]) == (413, "close")


def test_nothing_compressed_is_taken(daemon):
    packed = gzip.compress(CALL.ljust(500_000))
    assert daemon.http().fetch("POST", "/rpc", packed, {"Content-Encoding": "gzip"}).status == 415
    offer = {"Sec-WebSocket-Extensions": "permessage-deflate"}
    wire = daemon.closing(WebSocketWire(daemon.url, headers=offer))
    assert "Sec-WebSocket-Extensions" not in wire.handshake.headers


def test_the_page_is_served_with_its_policy(daemon):
    wire = daemon.http()
    for path, (content, media_type) in web.assets().items():
        reply = wire.fetch("GET", path)
        assert (reply.body, reply.headers.get_content_type()) == (content, media_type)
        assert reply.headers["Content-Security-Policy"] == web.CONTENT_SECURITY_POLICY
        assert reply.headers["X-Content-Type-Options"] == "nosniff"
        known = {"If-None-Match": reply.headers["ETag"]}
        assert wire.fetch("GET", path, headers=known).status == 304
    assert wire.fetch("HEAD", "/healthz").status == 200
    assert json.loads(wire.fetch("GET", "/healthz").body) == {"status": "ok"}


def test_metrics_count_the_calls_of_every_transport(daemon):
    for wire in (daemon.connect(), daemon.http(), daemon.websocket()):
        wire.call("format.get", **SENSOR)
    wire.fails("method_not_found", 'made"up\n')
    wire.call("profile.save", name='my "cam"', device="vimc")
    text = daemon.http().fetch("GET", "/metrics").body.decode()
    samples = {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
    expected = {
        ("mediad_calls_total", "format.get", "ok"): 3,
        ("mediad_calls_total", "unknown", "method_not_found"): 1,
        ("mediad_call_duration_seconds_count", "format.get"): 3,
        ("mediad_call_duration_seconds_bucket", "+Inf", "format.get"): 3,
        ("mediad_http_responses_total", "200"): 1,
        ("mediad_connections", "unix"): 1,
        ("mediad_connections", "http"): 3,
        ("mediad_devices",): 2,
        ("mediad_profile_state", "vimc@vimc.0", 'my "cam"', "idle"): 1,
        ("mediad_device_stalled", "vimc@vimc.0"): 0,
    }
    assert {key: samples.get(key) for key in expected} == expected


def test_a_websocket_carries_events_until_it_closes(daemon):
    wire = daemon.websocket()
    wire.call("events.subscribe", types=["config_changed"])
    daemon.http().call("format.set", **SENSOR, format={"width": 320})
    assert wire.event(type="config_changed")["client"] == "anyone (from 127.0.0.1)"
    wire.close()
    eventually(lambda: len(daemon.service.registry.bus) == 0)


def test_a_websocket_answers_pings_and_joins_fragments(daemon):
    wire = daemon.websocket()
    pieces = [frame(CALL[:9], final=False), frame(b"hi", PING), frame(CALL[9:], CONTINUATION)]
    wire.socket.sendall(b"".join(pieces))
    assert wire.receive_frame() == (PONG, b"hi")
    assert wire.receive()["result"]["name"] == "mediad"
    wire.socket.sendall(frame(b'"\xff"', TEXT))
    assert (wire.receive(), wire.close_code) == (None, 1007)
