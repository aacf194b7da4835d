"""One worker to a device, by the driver's own count."""

import time
from concurrent.futures import ThreadPoolExecutor

from mediad.kernel.linux import Linux
from tests.guest import kernel
from tests.guest.knobs import DRIVER, MODULE, Knobs
from tests.guest.witness import Witness
from tests.support.daemon import DaemonThread
from tests.support.wire import eventually

CLIENTS = 20
SENSOR = {"entity": "sensor-a*", "pad": 0}
CALLS = [
    ("format.set", SENSOR | {"format": {"width": 1280, "height": 720}}),
    ("format.get", {"entity": "scaler", "pad": 0, "which": "try"}),
    ("control.set", {"entity": "lens*", "controls": {"focus_absolute": 5}}),
    ("video.get", {"entity": "capture-0"}),
    ("device.topology", {}),
]


def test_twenty_clients_cause_no_overlapping_ioctls(daemon, board, knobs):
    def work(number):
        client = daemon.connect()
        client.call("events.subscribe", types=["control_change"] if number == 0 else [])
        for method, params in CALLS[number % 5 :] + CALLS[: number % 5]:
            client.call(method, **params)

    knobs.reset_counters()
    # Each ioctl sleeps, so that even on one CPU another could start meanwhile.
    with knobs.delaying(1), ThreadPoolExecutor(CLIENTS) as pool:
        list(pool.map(work, range(CLIENTS)))
    assert knobs.read("calls") >= CLIENTS * len(CALLS)
    assert knobs.read("max_in_flight") == 1


def test_the_count_does_see_an_overlap(board, knobs):
    with ThreadPoolExecutor(1) as pool, knobs.delaying(60_000):
        board.send(board.request("format.get", **SENSOR))
        eventually(lambda: knobs.read("in_flight"))
        pool.submit(Witness, DRIVER)
        eventually(lambda: knobs.read("max_in_flight") == 2)
    assert "result" in board.receive()


def test_a_stalled_device_does_not_delay_another():
    with kernel.loaded(MODULE, instances=2), DaemonThread(Linux()) as daemon:
        slow, quick, client = Knobs(0), Knobs(1), daemon.connect()
        stuck = client.request("format.get", device=slow.bus_info, **SENSOR)
        with slow.delaying(60_000):
            client.send(stuck)
            eventually(lambda: slow.read("in_flight"))
            until = time.monotonic() + 2
            while True:  # `call` fails if the next reply is not its own.
                client.call("format.set", device=quick.bus_info, **SENSOR, format={"width": 640})
                assert len(client.call("device.list")["devices"]) == 2
                if time.monotonic() > until:
                    break
            assert slow.read("in_flight") == 1
        reply = client.receive()
        assert (reply["id"], reply["result"]["format"]["width"]) == (stuck["id"], 1920)
