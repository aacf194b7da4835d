import asyncio

import pytest

from mediad.client import (
    Client,
    Forbidden,
    InvalidParams,
    InvalidRequest,
    MethodNotFound,
    NotFound,
    Timeout,
    Unreachable,
)
from mediad.client.api.base import parse
from mediad.client.messages import Inbox
from mediad.model.pipeline.transactions import ConfigResult
from mediad.model.settings.formats import FormatChosen
from tests.support.wire import PATIENCE

SENSOR = {"entity": "Sensor A", "pad": 0}


@pytest.fixture
def client(place):
    with Client(**place, device="vimc") as connected:
        yield connected


def test_listening_without_a_subscription_is_only_silence(client):
    with pytest.raises(Timeout):
        next(client.listen(timeout=0.01))


def test_an_endless_timeout(client):
    client.timeout = float("inf")
    assert client.server.info().name == "mediad"


def test_typed_and_generic_calls(client):
    chosen = client.format.set(**SENSOR, format={"width": 99999})
    assert isinstance(chosen, FormatChosen)
    assert (chosen.format.width, chosen.adjusted) == (4096, ["width"])
    assert client.call("format.get", SENSOR, which="active")["format"]["width"] == 4096
    assert len(client.device.list().devices) == 2  # It takes no device, so it is given none.
    assert client.routing.get(device="mediad-test", entity="mux").routes[0].source_pad == 3


def test_a_result_can_be_sent_back(client):
    saved = client.pipeline.snapshot().config
    client.format.set(**SENSOR, format={"width": 320})
    assert client.pipeline.apply(config=saved).changed
    assert client.format.get(**SENSOR).format.width == 640


def test_errors_are_exceptions_and_leave_the_client_usable(client):
    with pytest.raises(NotFound) as caught:
        client.format.get(entity="Sensor Q", pad=0)
    assert "Sensor A" in caught.value.data["near"]
    with pytest.raises(MethodNotFound):
        client.call("format.got")
    with pytest.raises(InvalidParams):
        client.format.get(entity="Sensor A", pad=float("nan"))
    with pytest.raises(InvalidRequest, match="at most 256"), client.batch() as batch:
        for _ in range(257):
            batch.server.info()
    assert client.server.info().name == "mediad"


def test_try_state_lasts_from_call_to_call_and_is_private(client, place):
    client.format.get(**SENSOR)
    client.format.set(**SENSOR, which="try", format={"width": 320})
    assert client.format.get(**SENSOR, which="try").format.width == 320
    assert client.format.get(**SENSOR).format.width == 640
    with Client(**place, device="vimc") as other:
        assert other.format.get(**SENSOR, which="try").format.width == 640


def test_try_state_that_a_step_made_lasts_too(client):
    step = SENSOR | {"type": "pad", "which": "TRY", "format": {"width": 320}}
    client.pipeline.run(steps=[step])
    assert client.format.get(**SENSOR, which="try").format.width == 320


def test_a_batch_gives_each_call_its_own_outcome(client):
    with client.batch() as batch:
        batch.format.set(**SENSOR, format={"width": 320})
        missing = batch.format.get(entity="Sensor A", pad=7)
        got = batch.format.get(**SENSOR)
        with pytest.raises(RuntimeError, match="not been sent"):
            got.result()
    assert got.result().format.width == 320
    with pytest.raises(NotFound, match="no pad 7"):
        missing.result()


def test_a_batch_whose_block_fails_is_not_sent(client):
    with pytest.raises(KeyError), client.batch() as batch:
        batch.format.set(**SENSOR, format={"width": 320})
        raise KeyError
    assert client.format.get(**SENSOR).format.width == 640


def test_events_wait_while_calls_go_on(client):
    begun = client.events.subscribe(types=["config_changed"])
    assert [device.driver for device in begun.devices] == ["vimc"]
    with pytest.raises(Timeout, match="no event"):
        next(client.listen(0.01))
    client.format.set(**SENSOR, format={"width": 320})
    client.control.set(entity="Sensor A", controls={"hue": 3})
    events = client.listen(PATIENCE)
    assert [next(events).method, next(events).method] == ["format.set", "control.set"]


@pytest.mark.parametrize("which", ["active", "try"])
def test_a_late_reply_is_not_taken_for_the_next(client, knobs, which):
    board = {"device": "mediad-test", "pad": 0, "which": which}
    client.format.get(**board, entity="scaler")
    with knobs.delaying(60_000):
        client.timeout = 0.05
        with pytest.raises(Timeout) as caught:
            client.format.get(**board, entity="sensor-a*")
    assert caught.value.data["may_still_apply"]
    client.timeout = PATIENCE
    assert client.format.get(**board, entity="scaler").format.code == "UYVY8_1X16"


def test_a_daemon_that_stops_ends_calls_and_events(client, daemon):
    client.events.subscribe(types=["config_changed"])
    daemon.stop()
    with pytest.raises(Unreachable):
        next(client.listen(PATIENCE))
    with pytest.raises(Unreachable):
        client.server.info()


def test_a_message_that_is_too_large_is_named_as_such(client):
    with pytest.raises(InvalidRequest) as caught:
        client.edid.set(entity="x", edid="00" * 600_000)
    assert caught.value.data["limit"] == "message_bytes"


@pytest.mark.parametrize("token", [None, "wrong", "two\nlines"])
@pytest.mark.parametrize("method", ["server.info", "events.subscribe"])
def test_a_bad_token_is_forbidden(daemon, token, method):
    with pytest.raises(Forbidden, match="token"), Client(daemon.url, token=token) as client:
        client.call(method)


async def test_it_works_where_a_loop_is_already_running(client):
    assert asyncio.get_running_loop()
    assert client.format.get(**SENSOR, which="try").format.width == 640


def test_results_may_come_from_a_newer_daemon_and_hold_any_edid():
    item = {"entity": "hdmi", "edid": "0102", "novelty": 1}
    parsed = parse(ConfigResult, {"config": {"edid": [item], "novelties": []}, "novelty": 1})
    assert parsed.config.edid[0].edid == "0102"


def test_unread_events_are_bounded_and_their_loss_is_reported():
    inbox = Inbox()
    for sequence in range(5000):
        inbox.offer({"method": "event", "params": {"sequence": sequence}})
    assert inbox.take() == {"type": "events_lost", "device": None, "lost": 904}
    assert inbox.take() == {"sequence": 904}
