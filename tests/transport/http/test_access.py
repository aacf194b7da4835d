"""Tokens, Host and Origin, on HTTP and on WebSocket."""

import base64
import logging
import socket

import pytest

from tests.support.web_wire import UPGRADE, WebSocketWire

FULL, READ_ONLY = "full-0123456789abcdef", "look-0123456789abcdef"
SENSOR = {"device": "vimc", "entity": "Sensor A", "pad": 0}
CALL = b'{"jsonrpc":"2.0","id":1,"method":"server.info"}'

both = pytest.mark.parametrize("transport", ["http", "websocket"])


@pytest.fixture
def daemon(serve, token_file):
    return serve(
        token_file=token_file,
        allowed_hosts=["Camera.Example"],
        allowed_origins=["https://proxy.example:443/"],
    )


def statuses(daemon, headers):
    """Return what /rpc, /ws and /metrics answer."""
    return [
        daemon.http().fetch("POST", "/rpc", CALL, headers).status,
        daemon.http().fetch("GET", "/ws", headers=UPGRADE | headers).status,
        daemon.http().fetch("GET", "/metrics", headers=headers).status,
    ]


def subprotocol(secret):
    return "bearer." + base64.urlsafe_b64encode(secret.encode()).decode().rstrip("=")


def test_only_a_valid_bearer_token_is_let_in(daemon):
    for value in (
        None,
        "",
        "Bearer",
        "Bearer ",
        "Bearer é",
        f"Bearer {FULL}x",
        f"Basic {FULL}",
        FULL,
    ):
        assert statuses(daemon, {"Authorization": value}) == [401] * 3, value
    assert statuses(daemon, {"Authorization": f"bearer  {READ_ONLY}"}) == [200, 101, 200]
    refused = daemon.http("wrong").fetch("POST", f"/rpc?token={FULL}", CALL)
    assert refused.headers["WWW-Authenticate"] == 'Bearer realm="mediad"'
    assert refused.error["data"]["kind"] == "forbidden"


def test_a_token_counts_for_one_request_and_not_for_its_connection(daemon):
    wire = daemon.http()
    wire.call("server.info")
    assert wire.fetch("POST", "/rpc", CALL, {"Authorization": None}).status == 401


def test_the_health_check_and_the_page_need_no_token(daemon):
    for path in ("/healthz", "/"):
        assert daemon.http().fetch("GET", path, headers={"Authorization": None}).status == 200


@pytest.mark.parametrize("secret", ["?>?>?>~~~a", "?>?>?>~~~ab", "?>?>?>~~~abc"])
def test_a_browser_sends_its_token_as_a_subprotocol(serve, token_file, secret):
    token_file.write_text(f"{secret} name=page")
    daemon = serve(token_file=token_file)
    offer = {"Sec-WebSocket-Protocol": f"mediad, {subprotocol(secret)}"}
    wire = daemon.closing(WebSocketWire(daemon.url, headers=offer))
    assert wire.handshake.headers["Sec-WebSocket-Protocol"] == "mediad"
    assert wire.call("server.info")["client"] == "token page (from 127.0.0.1)"
    for wrong in (subprotocol("other"), "bearer.", "bearer.a", "bearer.é"):
        offer = {"Sec-WebSocket-Protocol": f"mediad, {wrong}", "Authorization": None}
        assert statuses(daemon, offer) == [401] * 3


@both
def test_a_read_only_token_may_try_but_not_change(daemon, transport):
    wire = getattr(daemon, transport)(READ_ONLY, **SENSOR)
    assert wire.call("server.info")["access"] == "read_only"
    wire.fails("forbidden", "format.set", format={"width": 320})
    assert wire.call("format.set", which="try", format={"width": 320})["format"]["width"] == 320
    assert wire.call("format.get")["format"]["width"] == 640


def test_a_read_only_token_may_ask_an_idle_decoder_for_its_standard(daemon):
    decoder = {"device": "mediad-test", "entity": "decoder *"}
    assert daemon.http(READ_ONLY).call("standard.detect", **decoder) == {"standard": "PAL"}


def test_a_read_only_token_may_connect_only_as_a_dry_run(daemon):
    wire = daemon.http(READ_ONLY, device="vimc", source="Sensor A", sink="RGB/YUV Capture")
    wire.fails("forbidden", "pipeline.connect")
    assert wire.call("pipeline.connect", dry_run=True)["applied"]["changed"] is False


def test_the_log_has_the_name_of_a_token_and_never_its_secret(daemon, caplog):
    caplog.set_level(logging.DEBUG)
    daemon.http().call("format.set", **SENSOR, format={"width": 320})
    for headers, status in [
        ({"Authorization": f"Bearer {FULL}x"}, 401),
        ({"Authorization": f"Bearer {FULL}\x00"}, 400),
        ({"Authorization": f"Bearer {FULL}" + "x" * 9000}, 400),
        ({"Sec-WebSocket-Protocol": subprotocol(FULL)}, 400),
    ]:
        assert daemon.http().fetch("GET", "/ws", headers=UPGRADE | headers).status == status
    assert "token alice (from 127.0.0.1): format.set on vimc@vimc.0" in caplog.text
    assert FULL not in caplog.text
    assert subprotocol(FULL) not in caplog.text


def test_a_reload_revokes_tokens_and_ends_their_websockets(daemon, token_file):
    kept, revoked = daemon.websocket(READ_ONLY), daemon.websocket(FULL)
    halfway = daemon.http(FULL)
    head = {"Content-Length": len(CALL), "Expect": "100-continue"}
    assert halfway.fetch("POST", "/rpc", headers=head).status == 100
    token_file.write_text(f"new-0123456789abcdef\n{READ_ONLY} access=read-only")
    daemon.reload()
    assert (revoked.receive(), revoked.close_code) == (None, 1008)
    halfway.socket.sendall(CALL)
    assert halfway.reply().status == 401
    assert statuses(daemon, {}) == [401] * 3
    assert kept.call("server.info")["access"] == "read_only"
    assert daemon.http("new-0123456789abcdef").call("server.info")["access"] == "full"


@pytest.mark.parametrize("content", [f"{FULL} access=read-only", "", None])
def test_a_token_that_is_demoted_emptied_or_deleted_loses_its_websocket(
    daemon, token_file, content
):
    wire = daemon.websocket(FULL)
    token_file.unlink()
    if content is not None:
        token_file.write_text(content)
    daemon.reload()
    assert (wire.receive(), wire.close_code) == (None, 1008)


def test_a_broken_token_file_locks_nobody_out(daemon, token_file, caplog):
    token_file.write_text("one two three")
    daemon.reload()
    assert statuses(daemon, {}) == [200, 101, 200]
    assert f"keeping the old tokens, so none is revoked: {token_file}: line 1" in caplog.text


def test_a_foreign_origin_is_refused(daemon):
    own = daemon.url
    foreign = ["https://elsewhere.example", "null", "", f"{own}0", f"{own}.elsewhere.example"]
    for origin in (*foreign, "http://127.0.0.1", own.replace("http", "https")):
        assert statuses(daemon, {"Origin": origin}) == [403] * 3, origin
    for origin in (own, "https://proxy.example"):
        assert statuses(daemon, {"Origin": origin}) == [200, 101, 200], origin


def test_a_rebound_name_is_refused_even_where_no_token_is_needed(serve):
    daemon = serve()
    assert statuses(daemon, {}) == [200, 101, 200]
    for host in (
        "rebound.example:80",
        "127.0.0.1.rebound.example",
        "localhost.rebound.example",
        "[x]",
    ):
        assert statuses(daemon, {"Host": host}) == [403] * 3, host
        assert statuses(daemon, {"Host": host, "Origin": f"http://{host}"}) == [403] * 3, host
        assert daemon.http().fetch("GET", "/", headers={"Host": host}).status == 403


def test_our_own_names_are_accepted(daemon):
    for host in ("LOCALHOST:9", "localhost.", "[::1]:9", "camera.example", socket.gethostname()):
        assert statuses(daemon, {"Host": host, "Origin": f"http://{host}"}) == [200, 101, 200], host
