"""200 clients make 200,000 mixed calls: no reply is lost or crossed, and nothing leaks."""

import random

from tests.support.daemon import DaemonProcess
from tests.support.load import footprint
from tests.support.wire import eventually

CLIENTS = 200
CALLS_PER_ROUND = 10
ROUNDS_PER_WAVE = 10
WAVES = 10  # Each with new connections.

SENSORS = {1: "Sensor A", 3: "Sensor B"}
SCALER = {"device": "mediad-test", "entity": "scaler", "pad": 0}


def mixed_calls(wire, rng):
    """Yield requests, each with a test that only its own reply can pass, as far as can be."""
    while True:
        width = rng.randrange(32, 4096, 2)
        sensor = {"device": "vimc", "entity": rng.choice(list(SENSORS)), "pad": 0}
        missing = f"nothing-{width}"

        def has_width(reply, width=width):
            return reply["result"]["format"]["width"] == width

        yield from rng.choice(
            [
                [(wire.request("format.set", **sensor, format={"width": width}), has_width)],
                [(wire.request("format.set", **SCALER, format={"width": width}), has_width)],
                [
                    (
                        wire.request("format.get", **sensor),
                        lambda r: r["result"]["format"]["height"] == 480,
                    )
                ],
                [
                    (
                        wire.request("selection.get", **SCALER),
                        lambda r: r["result"]["target"] == "crop",
                    )
                ],
                [(wire.request("device.list"), lambda r: len(r["result"]["devices"]) == 2)],
                [
                    (
                        wire.request("format.get", **sensor | {"pad": width}),
                        lambda r, pad=width: r["error"]["data"]["pad"] == pad,
                    )
                ],
                [
                    (
                        wire.request("link.set", **{missing: 1}),
                        lambda r, name=missing: name in r["error"]["message"],
                    )
                ],
                [
                    (
                        wire.request("format.set", **sensor, which="try", format={"width": width}),
                        has_width,
                    ),
                    (wire.request("format.get", **sensor, which="try"), has_width),
                ],
            ]
        )


def wave(daemon, rng):
    wires = [daemon.connect() for _ in range(CLIENTS)]
    sources = [mixed_calls(wire, rng) for wire in wires]
    for wire in wires[:5]:
        wire.call("events.subscribe", types=["config_changed", "control_change"])
    answered = 0
    for _ in range(ROUNDS_PER_WAVE):
        rounds = [[next(source) for _ in range(CALLS_PER_ROUND)] for source in sources]
        for wire, calls in zip(wires, rounds, strict=True):
            requests = [request for request, _ in calls]
            for message in [requests] if rng.random() < 0.3 else requests:
                wire.send(message)
        for wire, calls in zip(wires, rounds, strict=True):
            waiting = {request["id"]: is_right for request, is_right in calls}
            while waiting:
                message = wire.receive()
                for reply in message if isinstance(message, list) else [message]:
                    if "id" in reply:
                        assert waiting.pop(reply["id"])(reply), reply
                        answered += 1
    daemon.disconnect()
    return answered


def test_soak():
    rng = random.Random(1)
    limits = {"MEDIAD_LIMITS_TRY_FILES": "1024"}
    with DaemonProcess("--demo", "--log-level", "warning", env=limits) as daemon:
        pid = daemon.process.pid
        at_rest = footprint(pid)
        answered, memory = 0, []
        for _ in range(WAVES):
            answered += wave(daemon, rng)
            eventually(lambda: footprint(pid) == at_rest)
            memory.append(daemon.memory_kib())
        print("resident KiB after each wave:", memory)
        assert answered == 200_000
        # The first waves set the heap's high-water mark. 16 bytes a call would show after them.
        assert memory[-1] - memory[2] < 2048
        assert daemon.log() == ""
