"""The driver comes and goes under a daemon that is in use."""

import gc
import itertools
import os
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

from mediad.uapi.subdev import VIDIOC_SUBDEV
from tests.guest import kernel
from tests.guest.knobs import MODULE
from tests.support.load import footprint
from tests.support.wire import PATIENCE, CallFailed, eventually

CYCLES = 100
DEVICE = "mediad-test@mediad-test.0"


def keep_calling(wire, entity, answered, stop):
    """Set one pad until told to stop, and set `answered` each time that the device does answer."""
    for width in itertools.cycle(range(32, 4096, 2)):
        if stop.wait(0.05):
            return
        try:
            chosen = wire.call("format.set", entity=entity, pad=0, format={"width": width})
        except CallFailed as error:
            # Between its media node and its other nodes, a graph is half built.
            assert error.kind in ("not_found", "gone", "unsupported"), error.message
        else:
            assert chosen["format"]["width"] == width
            answered.set()


def cycle(knobs, watcher, answers):
    knobs.unbind()  # With its nodes open; rmmod has to wait until they are closed.
    watcher.event(type="device_removed", device=DEVICE)
    eventually(lambda: subprocess.run(["rmmod", MODULE], capture_output=True).returncode == 0)
    for answered in answers:
        answered.clear()
    kernel.run("modprobe", MODULE)
    watcher.event(type="device_added", device=DEVICE)
    assert all(answered.wait(PATIENCE) for answered in answers)


def at_rest():
    gc.collect()
    return footprint(os.getpid()), len(gc.get_objects())


def test_unloading_and_reloading_under_load(daemon, board, knobs, caplog):
    board.call("events.subscribe")
    stop, *answers = (threading.Event() for _ in range(3))
    with ThreadPoolExecutor(2) as pool:
        clients = [
            pool.submit(keep_calling, daemon.connect(device=DEVICE), entity, answered, stop)
            for entity, answered in zip(("scaler", "mux"), answers, strict=True)
        ]
        try:
            for _ in range(10):
                cycle(knobs, board, answers)
            files_and_threads, objects = at_rest()
            for _ in range(CYCLES - 10):
                cycle(knobs, board, answers)
        finally:
            stop.set()
            for client in clients:
                client.result()
    eventually(lambda: all(n <= files_and_threads[part] for part, n in at_rest()[0].items()))
    assert at_rest()[1] - objects < 1000  # One leaked device alone is several hundred.
    assert [record.message for record in caplog.records if record.levelname == "ERROR"] == []


def test_removal_in_the_middle_of_a_transaction(daemon, board, knobs):
    watcher = daemon.connect()
    watcher.call("events.subscribe")
    config = {
        "formats": [{"entity": "scaler", "pad": 0, "format": {"width": 800}}],
        "selections": [{"entity": "scaler", "pad": 0, "rect": {"width": 400}}],
    }
    knobs.reset_counters()
    with knobs.delaying(50_000, VIDIOC_SUBDEV.S_SELECTION):
        board.send(board.request("pipeline.apply", config=config))
        board.send(board.request("format.get", entity="scaler", pad=0))
        eventually(lambda: knobs.read("sets") == 2)
        knobs.unbind()
    assert [board.receive()["error"]["data"]["kind"] for _ in range(2)] == ["gone", "gone"]

    knobs.bind()
    watcher.event(type="device_added", device=DEVICE)
    assert board.call("format.get", entity="scaler", pad=0)["format"]["width"] == 640
    assert list(daemon.state_dir.glob("undo/*")) == []
    assert board.call("pipeline.apply", config=config)["changed"]
