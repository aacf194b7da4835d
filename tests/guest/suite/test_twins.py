"""The simulator against the kernel: the same calls go to both, and every reply must be equal.

MEDIAD_TWIN_ROUNDS makes the run longer.
"""

import os
from collections import Counter
from contextlib import ExitStack

import pytest

from mediad.sim.drivers.testboard.board import TestBoard
from mediad.sim.drivers.vimc.board import Vimc
from mediad.sim.system import Simulator
from tests.guest import kernel
from tests.guest.suite.random_calls import WORKING, RandomCalls
from tests.support.application import streaming, verdict
from tests.support.daemon import DaemonThread
from tests.support.wire import CallFailed

ROUNDS = int(os.environ.get("MEDIAD_TWIN_ROUNDS", "8"))
MAY_DIFFER = {"simulated", "driver_version", "media_version"}
READS = (
    "control.list",
    "routing.get",
    "standard.list",
    "timings.list",
    "timings.capabilities",
    "edid.get",
    "video.list",
)


def differences(real, simulated, path=""):
    """Yield each place where two replies differ."""
    if isinstance(real, dict) and isinstance(simulated, dict) and real.keys() == simulated.keys():
        keys = real.keys() - MAY_DIFFER
    elif isinstance(real, list) and isinstance(simulated, list) and len(real) == len(simulated):
        keys = range(len(real))
    else:
        keys = ()
        if real != simulated:
            yield f"{path}: the kernel has {real}, the simulator {simulated}"
    for key in keys:
        yield from differences(real[key], simulated[key], f"{path}.{key}")


def answer(wire, method, params):
    try:
        return wire.call(method, **params)
    except CallFailed as error:
        return {"failed": error.kind, "message": error.message, "data": error.data}


class Twins:
    """A real board and its twin, kept in step."""

    def __init__(self, real, simulated):
        self._systems = (real.system, simulated.system)
        self._wires = (real.connect(), simulated.connect())
        self.seen = Counter()

    def call(self, method, params):
        real, simulated = (answer(wire, method, params) for wire in self._wires)
        found = list(differences(real, simulated))
        assert not found, "\n".join([f"{method} {params}", *found])
        self.seen[real.get("failed", "adjusted" if real.get("adjusted") else "result")] += 1
        return real

    def streams(self, video):
        real, simulated = (verdict(system, video["node"]) for system in self._systems)
        assert simulated == real, f"STREAMON on {video['name']}"
        self.seen[real] += 1
        return real == "ok"

    def streaming(self, video):
        stack = ExitStack()
        for system in self._systems:
            stack.enter_context(streaming(system, video["node"]))
        return stack

    def survey(self):
        """Compare what each entity offers. Return the topology, and the controls by entity."""
        topology, controls = self.call("device.state", {})["topology"], {}
        for name in (entity["name"] for entity in topology["entities"]):
            found = {method: self.call(method, {"entity": name}) for method in READS}
            controls[name] = found["control.list"].get("controls", [])
        return topology, controls

    def stir(self, calls, count):
        for _ in range(count):
            self.call(*calls.next())


@pytest.mark.parametrize(("name", "twin"), [("vimc", Vimc), ("board", TestBoard)])
def test_a_twin_answers_as_the_kernel_does(name, twin, system):
    with (
        kernel.loaded({"vimc": "vimc", "board": "mediad_test"}[name]),
        DaemonThread(system) as real,
        DaemonThread(Simulator([twin()])) as simulated,
    ):
        twins = Twins(real, simulated)
        calls = RandomCalls(name, *twins.survey())
        for _ in range(ROUNDS):
            for call in WORKING[name]:
                twins.call(*call)
            video = calls.random.choice(calls.videos)
            assert twins.streams(video)
            with twins.streaming(video):
                twins.stir(calls, 6)
            for _ in range(6):
                twins.stir(calls, 4)
                twins.streams(calls.random.choice(calls.videos))
        twins.call("pipeline.snapshot", {})

    print(twins.seen)
    assert {"ok", "EPIPE", "result", "adjusted", "busy", "rejected"} <= set(twins.seen)
