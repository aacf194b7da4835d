import asyncio

import pytest

from mediad.client import AsyncClient, Forbidden, InvalidRequest, NotFound, Timeout, Unreachable
from tests.support.wire import PATIENCE

SENSOR = {"entity": "Sensor A", "pad": 0}
BOARD = {"device": "mediad-test", "pad": 0}


@pytest.fixture
async def client(place):
    async with AsyncClient(**place, device="vimc") as connected:
        yield connected


async def test_concurrent_calls_get_their_own_replies(client):
    widths = range(100, 400, 2)
    calls = (client.format.set(**SENSOR, which="try", format={"width": x}) for x in widths)
    assert [chosen.format.width for chosen in await asyncio.gather(*calls)] == list(widths)
    assert (await client.format.get(**SENSOR, which="try")).format.width == 398
    assert (await client.call("format.get", SENSOR))["format"]["width"] == 640


async def test_batches(client):
    async with client.batch() as batch:
        missing, got = batch.format.get(entity="x", pad=0), batch.format.get(**SENSOR)
    assert got.result().format.width == 640
    with pytest.raises(NotFound):
        missing.result()
    with pytest.raises(InvalidRequest, match="at most 256"):
        async with client.batch() as batch:
            for _ in range(257):
                batch.server.info()
    assert (await client.server.info()).name == "mediad"


async def test_events(client):
    await client.events.subscribe(types=["config_changed"])
    with pytest.raises(Timeout, match="no event"):
        await anext(client.listen(0.01))
    coming = asyncio.ensure_future(anext(client.listen(PATIENCE)))
    await client.format.set(**SENSOR, format={"width": 320})
    assert (await coming).method == "format.set"


async def test_a_slow_call_delays_no_other_and_its_late_reply_is_dropped(client, knobs):
    with knobs.delaying(60_000):
        slow = asyncio.ensure_future(client.format.get(**BOARD, entity="sensor-a*"))
        assert (await client.format.get(**SENSOR)).format.width == 640
        assert not slow.done()
        slow.cancel()
        client.timeout = 0.05
        with pytest.raises(Timeout):
            await client.format.get(**BOARD, entity="sensor-a*")
    client.timeout = PATIENCE
    assert (await client.format.get(**BOARD, entity="scaler")).format.code == "UYVY8_1X16"


async def test_a_daemon_that_stops_wakes_those_who_wait(client, daemon):
    coming = asyncio.ensure_future(anext(client.listen(PATIENCE)))
    await asyncio.to_thread(daemon.stop)
    with pytest.raises(Unreachable):
        await coming
    with pytest.raises(Unreachable):
        await client.server.info()


async def test_it_connects_at_its_first_call_and_stays_closed(place):
    client = AsyncClient(**place)
    assert (await client.server.info()).simulated
    await client.close()
    with pytest.raises(Unreachable, match="closed"):
        await client.server.info()


async def test_a_bad_token_is_forbidden(daemon):
    with pytest.raises(Forbidden, match="MEDIAD_TOKEN"):
        await AsyncClient(daemon.url, token="wrong").server.info()
