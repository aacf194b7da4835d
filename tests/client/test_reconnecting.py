"""Clients that are asked to outlast a restart of the daemon."""

import asyncio
import json
import os
import subprocess
import threading
from contextlib import ExitStack

import pytest

from mediad.client import AsyncClient, Client, Timeout, Unreachable
from mediad.uapi.videodev import VIDIOC
from tests.support.daemon import MEDIAD, DaemonThread
from tests.support.wire import PATIENCE, eventually

HUE = {"device": "vimc", "entity": "Sensor A", "controls": {"hue": 3}}


@pytest.fixture
def start_again(system, daemon):
    """Starts another daemon in the place of the first, once that has stopped."""
    places = {"socket": daemon.socket, "token_file": daemon.settings.token_file}
    with ExitStack() as stack:
        yield lambda: stack.enter_context(
            DaemonThread(system, http=daemon.url.removeprefix("http://"), **places)
        )


def test_it_subscribes_again_and_reports_the_gap(daemon, place, start_again):
    with Client(**place, reconnect=True) as client:
        ended = client.events.subscribe(types=["device_added"]).subscription
        number = client.events.subscribe(types=["config_changed"]).subscription
        client.events.unsubscribe(subscription=ended)
        client.format.set(device="vimc", entity="Sensor A", pad=0, format={"width": 320})
        client.server.info()
        daemon.stop()
        start_again()
        client.control.set(**HUE)
        before, gap, after = (next(client.listen(PATIENCE)) for _ in range(3))
        assert [before.method, gap.type, after.method] == [
            "format.set",
            "events_lost",
            "control.set",
        ]
        assert before.subscription == after.subscription == number
        assert client.events.unsubscribe(subscription=number).subscriptions == [number]
    with pytest.raises(Unreachable, match="closed"):
        client.server.info()


def test_it_waits_no_longer_than_its_timeout(daemon, place):
    with Client(**place, reconnect=True) as client:
        client.events.subscribe()
        daemon.stop()
        client.timeout = 0.3
        with pytest.raises(Timeout, match="no event"):
            next(client.listen(0.3))
        with pytest.raises(Unreachable):
            client.control.set(**HUE)


async def test_the_same_with_asyncio(daemon, place, start_again):
    async with AsyncClient(**place, reconnect=True) as client:
        await client.events.subscribe(types=["device_added"])
        number = (await client.events.subscribe(types=["config_changed"])).subscription
        await client.events.unsubscribe(subscription=number - 1)
        events = client.listen(PATIENCE)
        gap = asyncio.ensure_future(anext(events))
        await asyncio.to_thread(daemon.stop)
        change = asyncio.ensure_future(client.control.set(**HUE))
        await asyncio.to_thread(start_again)
        await change
        assert (await gap).type == "events_lost"
        after = await anext(events)
        assert (after.method, after.subscription) == ("control.set", number)
    with pytest.raises(Unreachable, match="closed"):
        await client.server.info()


@pytest.mark.parametrize("blocking", [True, False])
def test_a_write_that_is_cut_off_is_not_repeated(daemon, knobs, blocking):
    gain = {"device": "mediad-test", "entity": "sensor-a *", "controls": {"analogue_gain": 32}}

    async def write():
        async with AsyncClient(daemon.socket, reconnect=True) as client:
            await client.control.set(**gain)

    def cut_off():
        eventually(lambda: knobs.read("sets"))
        (session,) = [x for x in _connections(daemon) if x.is_owed_replies()]
        daemon._loop.call_soon_threadsafe(session.abort)

    with knobs.delaying(60_000, VIDIOC.S_EXT_CTRLS):
        threading.Thread(target=cut_off).start()
        with pytest.raises(Unreachable), Client(daemon.socket, reconnect=True) as client:
            client.control.set(**gain) if blocking else asyncio.run(write())
    daemon.connect().call("device.state", device="mediad-test")
    assert knobs.read("sets") == 1


def test_watch_goes_on(daemon, start_again):
    command = [*MEDIAD, "watch", "--reconnect", "--json", "-n", "2", "config_changed"]
    env = os.environ | {"MEDIAD_SOCKET": str(daemon.socket)}
    with subprocess.Popen(
        command, env=env, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as watch:
        assert watch.stderr.readline().startswith(b"Watching")
        daemon.stop()
        successor = start_again()
        assert json.loads(watch.stdout.readline())["type"] == "events_lost"
        successor.connect().call("control.set", **HUE)
        assert json.loads(watch.stdout.readline())["method"] == "control.set"
        assert watch.wait(PATIENCE) == 0


def _connections(daemon):
    return daemon._daemon.unix.peers.all()
