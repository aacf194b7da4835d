"""Boards that tests build from simulated entities."""

from mediad.kernel.media import MediaDevice
from mediad.model.pipeline.diagnosis import Plan
from mediad.pipeline.apply.configs import apply
from mediad.pipeline.plan.connect import plan
from mediad.sim.core.board import Board, Identity
from mediad.sim.system import Simulator
from tests.support.application import verdict


class Built(Board):
    """A board of some entities, with links given as (source, pad, sink, pad, flags)."""

    def __init__(self, entities, links, driver="built"):
        super().__init__(Identity(driver, "built", "", "built"))
        self._parts = entities, links

    def probe(self):
        entities, links = self._parts
        for entity in entities:
            self.add_node(self.add(entity))
        for link in links:
            self.link(*link)


def linked(*links, driver="built", **options):
    """Open a board that has these links, and the entities at their ends."""
    entities = dict.fromkeys(entity for link in links for entity in (link[0], link[2]))
    return opened(Built(entities, links, driver), **options)


def opened(board, **options):
    system = Simulator([board], **options)
    return MediaDevice(system, system.discover()[0])


def connect(device, source, sink, **wishes):
    planned = plan(device, Plan(source=source, sink=sink, **wishes))
    apply(device, planned.config, strict=True)
    assert verdict(device.system, planned.node) == "ok"
    return planned
