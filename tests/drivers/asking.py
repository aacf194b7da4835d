"""Asking a catalogue about vimc, or about a device that only has its names."""

from functools import cache
from pathlib import Path

from mediad.drivers.catalogue import Catalogue
from mediad.sim.drivers.vimc.board import Vimc
from tests.pipeline.boards import opened

FROZEN = Path(__file__).parent / "frozen"


@cache
def _vimc():
    device = opened(Vimc())
    return device.info, device.graph.topology


def explained(folder):
    return Catalogue(folder).explain(*_vimc())


def record(catalogue, driver="vimc", entity="Raw Capture 0", kernel="6.12.0", beside=()):
    info, topology = _vimc()
    device = info.model_copy(update={"driver": driver, "driver_version": kernel})
    habits = catalogue.of(device, frozenset({*(x.name for x in topology.entities), *beside}))
    return habits.of(topology.entities[0].model_copy(update={"name": entity}))
