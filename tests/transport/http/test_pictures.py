"""A picture is private: who may have one, and where it never goes."""

import logging

import pytest

from mediad.transport.http.access import Access
from mediad.transport.tokens import TokenFile

OLD, READ_ONLY, GRANTED = (f"{name}-0123456789abcdef" for name in ("full", "look", "sees"))
SINK = {"device": "mediad-test", "sink": "capture-1"}


@pytest.fixture
def daemon(serve, token_file):
    token_file.write_text(f"{token_file.read_text()}{GRANTED} picture=yes\n")
    return serve(token_file=token_file)


@pytest.mark.parametrize("transport", ["http", "websocket"])
def test_only_a_token_that_was_granted_it_sees_the_picture(daemon, transport):
    granted = getattr(daemon, transport)(GRANTED)
    assert granted.call("server.info")["picture"]
    assert granted.call("pipeline.probe", **SINK, frames=1, picture=True, raw=True)["picture"]
    for token in (OLD, READ_ONLY):
        wire = getattr(daemon, transport)(token)
        assert not wire.call("server.info")["picture"]
        for wish in ("picture", "raw"):
            wire.fails("forbidden", "pipeline.probe", **SINK, **{wish: True})
        assert "picture=yes" in wire.fails("forbidden", "pipeline.frame", **SINK).message
    assert getattr(daemon, transport)(OLD).call("pipeline.probe", **SINK, frames=1)["ok"]
    assert granted.call("pipeline.frame", **SINK)["bytes"] == 640 * 480 * 2


def test_taking_the_grant_back_ends_an_open_websocket(daemon, token_file):
    wire = daemon.websocket(GRANTED)
    wire.call("server.info")
    token_file.write_text(f"{GRANTED}\n")
    daemon.reload()
    assert wire.receive() is None
    daemon.http(GRANTED).fails("forbidden", "pipeline.probe", **SINK, picture=True)


def test_the_demo_grants_it(serve, token_file):
    assert serve().http().call("pipeline.probe", **SINK, frames=1, picture=True)["picture"]
    tokens = TokenFile(token_file)
    assert [Access(tokens, demo=True).is_valid(x) for x in tokens.tokens] == [False, True]


def test_it_reaches_no_log_and_no_event(daemon, caplog):
    caplog.set_level(logging.DEBUG)
    watcher, wire = daemon.connect(), daemon.connect()
    watcher.call("events.subscribe")
    png = wire.call("pipeline.probe", **SINK, frames=1, picture=True, raw=True)["picture"]["png"]
    data = wire.call("pipeline.frame", **SINK)["data"]
    wire.call("link.reset", device="vimc")
    watcher.call("server.info")
    told = caplog.text + str(watcher.events)
    assert "pipeline.probe" in told and "link.reset" in str(watcher.events)
    assert png[:12] not in told and data[:12] not in told
