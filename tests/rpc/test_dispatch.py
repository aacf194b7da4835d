"""JSON-RPC 2.0 at its edges, over a real socket."""

import dataclasses
import json
from pathlib import Path

import pytest

from mediad.model.errors import Rejected
from mediad.rpc.methods import METHODS
from tests.support.daemon import DaemonThread

SENSOR = {"device": "vimc", "entity": "Sensor A", "pad": 0}


def request(method="format.get", params=SENSOR, **members):
    return {"jsonrpc": "2.0", "method": method, "params": params, **members}


@pytest.fixture
def wire(daemon):
    return daemon.connect()


def exchange(wire, message):
    wire.send(message)
    return wire.receive()


@pytest.mark.parametrize("id_", [None, 0, -1, 1.5, "", "ü\n", 10**30])
def test_any_id_comes_back_as_it_was(wire, id_):
    reply = exchange(wire, request(id=id_))
    assert reply.keys() == {"jsonrpc", "id", "result"}
    assert (reply["jsonrpc"], reply["id"], type(reply["id"])) == ("2.0", id_, type(id_))


def test_a_notification_runs_and_is_never_answered(wire):
    wire.send(request("format.set", SENSOR | {"format": {"width": 320}}))
    wire.send(request("no.such"))
    wire.send(request(params={"pad": "wrong"}))
    wire.send([request(), request("no.such")])
    assert wire.call("format.get", **SENSOR)["format"]["width"] == 320


@pytest.mark.parametrize(
    "text",
    [
        b"{",
        b'{"id":NaN}',
        b'{"id":-Infinity}',
        b'"\xff"',
        b'"\\ud800"',
        b"{} {}",
        b"[" * 5000,
        b"1" * 5000,
    ],
    ids=lambda text: repr(text[:12]),
)
def test_what_is_not_json_is_a_parse_error(wire, text):
    reply = exchange(wire, text)
    assert (reply["id"], reply["error"]["code"]) == (None, -32700)
    assert wire.call("server.info")["name"] == "mediad"


@pytest.mark.parametrize(
    ("message", "id_"),
    [
        ([], None),
        (1, None),
        (None, None),
        ({}, None),
        ({"jsonrpc": "2.0", "method": 1, "params": "bar"}, None),
        ({"method": "device.list", "id": 7}, 7),
        (request(jsonrpc=2.0, id=7), 7),
        (request(params=None, id=7), 7),
        (request(params="x", id=7), 7),
        (request(id=True), None),
        (request(id=[1]), None),
        (b'{"jsonrpc":"2.0","method":"device.list","id":1e999}', None),
    ],
)
def test_what_is_not_a_request_is_invalid(wire, message, id_):
    reply = exchange(wire, message)
    assert (reply["id"], reply["error"]["code"]) == (id_, -32600)


def test_a_mixed_batch_answers_each_request_in_order(wire):
    batch = [
        request(id="a"),
        request(),
        {"foo": "boo"},
        request("format.gte", id="b"),
        [request(id="nested")],
        request("device.list", {}, id="c"),
        request(params=[1], id="d"),
    ]
    replies = exchange(wire, batch)
    assert [(reply["id"], reply.get("error", {}).get("code")) for reply in replies] == [
        ("a", None),
        (None, -32600),
        ("b", -32601),
        (None, -32600),
        ("c", None),
        ("d", -32602),
    ]
    assert replies[2]["error"]["data"]["near"][0] == "format.get"


def test_a_batch_of_one_is_answered_by_an_array(wire):
    assert [reply["id"] for reply in exchange(wire, [request(id=1)])] == [1]


def test_params_may_be_left_out_or_empty(wire):
    for extra in ({}, {"params": []}, {"params": {}}):
        assert "result" in exchange(
            wire, {"jsonrpc": "2.0", "id": 1, "method": "device.list"} | extra
        )


def test_each_bad_field_is_listed_by_its_path(wire):
    change = {"width": -1, "height": 2**32, "code": "SRGB", "hieght": 1, "field": True}
    error = wire.fails(
        "invalid_params", "format.set", entity="x", pad="0", stream=64, format=change
    )
    assert error.code == -32602
    assert {item["path"] for item in error.data["errors"]} == {
        "pad",
        "stream",
        *(f"format.{key}" for key in change),
    }


def test_pipelined_calls_run_in_the_order_sent(wire):
    widths = range(100, 500, 2)
    lines = []
    for width in widths:
        lines.append(request("format.set", SENSOR | {"format": {"width": width}}))
        lines.append(request(id=width))
    wire.send("\n".join(map(json.dumps, lines)).encode())
    replies = [wire.receive() for _ in widths]
    assert [(r["id"], r["result"]["format"]["width"]) for r in replies] == [(w, w) for w in widths]


def test_a_batch_that_is_too_long_runs_none_of_its_calls(system):
    with DaemonThread(system, batch_length=2) as daemon:
        wire = daemon.connect()
        change = request("format.set", SENSOR | {"format": {"width": 320}}, id=1)
        assert exchange(wire, [change] * 3)["error"]["data"]["limit"] == "batch_length"
        assert wire.call("format.get", **SENSOR)["format"]["width"] == 640


def test_a_batch_stops_running_once_its_replies_are_too_large(system):
    with DaemonThread(system, reply_bytes=1000) as daemon:
        wire = daemon.connect()
        change = request("format.set", SENSOR | {"format": {"width": 320}}, id=2)
        first, second = exchange(wire, [request("device.state", {"device": "vimc"}, id=1), change])
        assert "result" in first
        assert second["error"]["data"]["limit"] == "reply_bytes"
        assert wire.call("format.get", **SENSOR)["format"]["width"] == 640


@pytest.mark.parametrize("name", ["format.get", "device.list"])
def test_a_bug_is_an_internal_error_that_shows_nothing(wire, monkeypatch, caplog, name):
    def broken(call, params):
        raise KeyError("secret")

    monkeypatch.setitem(METHODS, name, dataclasses.replace(METHODS[name], handler=broken))
    error = wire.fails("internal_error", name, **METHODS[name].example)
    assert error.code == -32603
    assert "secret" not in error.message
    assert "secret" in caplog.text


def test_an_error_is_answered_whatever_its_data_holds(wire, monkeypatch):
    def refuse(call, params):
        raise Rejected("no", path=Path("/dev/video0"))

    method = dataclasses.replace(METHODS["format.get"], handler=refuse)
    monkeypatch.setitem(METHODS, "format.get", method)
    assert wire.fails("rejected", "format.get", **SENSOR).data["path"] == "/dev/video0"


def test_each_change_is_logged_with_who_made_it(wire, caplog):
    caplog.set_level("INFO", "mediad.audit")
    wire.call("format.get", **SENSOR)
    wire.call("format.set", **SENSOR, which="try", format={"width": 100})
    wire.call("format.set", **SENSOR, format={"width": 320})
    wire.fails("not_found", "format.set", **SENSOR | {"entity": "a\nforged line"}, format={})
    done, failed = (record.message for record in caplog.records if record.name == "mediad.audit")
    assert done.startswith(f"{wire.call('server.info')['client']}: format.set on vimc@")
    assert '"width":320' in done
    assert "failed: no entity" in failed
    assert "\n" not in failed
