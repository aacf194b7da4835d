"""Wrong tokens are slowed, peer by peer."""

import pytest

from mediad.transport.http import guessing
from mediad.transport.http.guessing import FREE_FAILURES, MOST_PEERS, Failures
from mediad.transport.http.responses import Refusal

RIGHT = "full-0123456789abcdef"


def answer(daemon, token):
    headers = {"Authorization": f"Bearer {token}"}
    return daemon.http().fetch("GET", "/metrics", headers=headers).status


async def is_refused(failures, address):
    try:
        await failures.wait_for_turn(address)
    except Refusal:
        return True
    return False


@pytest.fixture
def slow(monkeypatch):
    monkeypatch.setattr(guessing, "SECONDS_PER_FAILURE", 3600)


def test_beyond_the_limit_no_token_is_looked_at(serve, token_file, slow):
    daemon = serve(token_file=token_file)
    websocket = daemon.websocket(RIGHT)
    assert {answer(daemon, RIGHT) for _ in range(FREE_FAILURES + 1)} == {200}
    assert {answer(daemon, "") for _ in range(FREE_FAILURES + 1)} == {401}
    assert {answer(daemon, f"guess-{n}") for n in range(FREE_FAILURES)} == {401}
    assert [answer(daemon, token) for token in ("guess", RIGHT)] == [429, 429]
    assert websocket.call("server.info")["name"] == "mediad"
    assert daemon.http().fetch("GET", "/healthz").status == 200


def test_the_right_token_gets_in_when_its_turn_comes(serve, token_file, monkeypatch):
    monkeypatch.setattr(guessing, "SECONDS_PER_FAILURE", 0.1)
    daemon = serve(token_file=token_file)
    assert {answer(daemon, "guess") for _ in range(FREE_FAILURES + 5)} == {401}
    assert answer(daemon, RIGHT) == 200


async def test_a_peer_is_an_address_or_a_prefix_and_their_number_is_bounded(slow):
    failures = Failures()
    for n in range(FREE_FAILURES):
        failures.note(f"2001:db8::{n}")
        failures.note("192.0.2.1")
    for address in ("2001:db8::ffff", "192.0.2.1", "::ffff:192.0.2.1"):
        assert await is_refused(failures, address)
    for address in ("2001:db8:0:1::1", "192.0.2.2"):
        assert not await is_refused(failures, address)
    for n in range(2 * MOST_PEERS):
        failures.note(f"2001:db8:1:{n:x}::1")
    assert len(failures._paid_at) == MOST_PEERS
