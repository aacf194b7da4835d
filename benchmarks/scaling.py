"""How time and memory grow from the size of the largest real board to ten times that."""

import gc
import tracemalloc
from contextlib import nullcontext
from functools import partial
from itertools import product
from types import SimpleNamespace

import pytest

from benchmarks.measuring import at_most, interleaved
from mediad.kernel.media import MediaDevice
from mediad.model.errors import MediadError
from mediad.pipeline.apply.permission import UNRECORDED
from mediad.rpc.method import DeviceCall
from mediad.rpc.methods import METHODS
from mediad.sim.core.board import Board, Identity
from mediad.sim.core.graph import ENABLED, FIXED
from mediad.sim.drivers.vimc.capture import Capture
from mediad.sim.drivers.vimc.subdevs import Debayer, Scaler, Sensor
from mediad.sim.system import Simulator


class Crossbars(Board):
    """Banks of fully cross-linked stages, shaped like Qualcomm's CAMSS, joined into one graph."""

    def __init__(self, banks):
        super().__init__(Identity("crossbars", "crossbars", "", "crossbars"))
        self._banks = banks

    def probe(self):
        stages = [(Sensor, 2), (Debayer, 5), (Scaler, 5), (Scaler, 16), (Capture, 16)]
        banks = [
            [
                [self._add(kind(f"{bank}.{stage}.{i}")) for i in range(count)]
                for stage, (kind, count) in enumerate(stages)
            ]
            for bank in range(self._banks)
        ]
        for bank, following in zip(banks, banks[1:] + banks[:1], strict=True):
            sensors, receivers, decoders, engines, captures = bank
            for i, sensor in enumerate(sensors):
                self.link(sensor, 0, receivers[i], 0, ENABLED)
                for receiver in following[1][3:]:
                    self.link(sensor, 0, receiver, 0)
            for sources, sinks in ((receivers, decoders), (decoders, engines)):
                for (i, source), (j, sink) in product(enumerate(sources), enumerate(sinks)):
                    self.link(source, 1, sink, 0, ENABLED if i == j < len(sensors) else 0)
            for engine, capture in zip(engines, captures, strict=True):
                self.link(engine, 1, capture, 0, FIXED)

    def _add(self, entity):
        self.add_node(self.add(entity))
        return entity


def figures():
    gc.freeze()  # As the daemon does after its imports.
    systems = [Simulator([Crossbars(banks)]) for banks in (10, 1)]
    sizes = [(len(x.entities), len(x.links)) for x in (_open(s).graph.topology for s in systems)]
    assert sizes == [(440, 1270), (44, 127)], sizes
    plan = {"source": "0.0.0", "sink": "0.4.15"}
    for name, params in [
        ("device.topology", {}),
        ("pipeline.check", {}),
        ("pipeline.snapshot", {}),
        ("pipeline.plan", plan),
        ("pipeline.plan", plan | {"output": {"width": 99999}}),
    ]:
        calls = [partial(_call, system, name, params) for system in systems]
        what = f"`{name}`{' that fails' if 'output' in params else ''} on 440 entities, against 44"
        yield at_most(f"{what}: time", *interleaved(*calls, rounds=15), 12)
        yield at_most(
            f"{what}: memory", *map(_peak_memory, calls), 12, lambda n: f"{n / 1e6:.2f} MB"
        )


def _open(system):
    return MediaDevice(system, system.discover()[0])


def _call(system, name, params):
    """Run a method as a worker does, but with nothing cached."""
    method, device = METHODS[name], _open(system)
    session = SimpleNamespace(permission=lambda _: UNRECORDED)
    call = DeviceCall(SimpleNamespace(media=device), device, session)
    with pytest.raises(MediadError) if "output" in params else nullcontext():
        method.handler(call, method.params(**params)).model_dump_json()
    device.close()


def _peak_memory(action):
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
