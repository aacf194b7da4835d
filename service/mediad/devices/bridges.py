"""Cameras that are two media devices, as in Rockchip's kernels. This reads only cached graphs.

The sensor is in one device. The other has the video nodes, and in the sensor's place an entity
with the habit `bridge`, whose name is the first one's model.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mediad.devices.device import ManagedDevice
from mediad.devices.selection import best_matches
from mediad.model.device.topology import Entity
from mediad.model.errors import Ambiguous
from mediad.model.pipeline.diagnosis import Plan
from mediad.text.quoting import listed, quoted


class Crossing(NamedTuple):
    """A source in one device, and the bridge that stands for it in another."""

    upstream: ManagedDevice
    source: Entity
    downstream: ManagedDevice
    bridge: Entity

    @property
    def is_present(self) -> bool:
        """Neither the source nor its device has been removed since."""
        now = self.upstream.media.graph.entities.get(self.source.id)
        return now == self.source and self.upstream in self.downstream.peers()


def bridges_of(device: ManagedDevice) -> list[Entity]:
    habits = device.media.habits
    return [x for x in device.media.graph.topology.entities if habits.of(x).bridge]


def behind_bridges(device: ManagedDevice) -> Iterator[tuple[Entity, ManagedDevice]]:
    """Yield each bridge with the device behind it.

    That device has no bridge of its own, so no two jobs can wait for each other's worker.
    """
    for bridge in bridges_of(device):
        named = [x for x in device.peers() if x.media.info.model == bridge.name]
        if len(named) == 1 and not bridges_of(named[0]):
            yield bridge, named[0]


def crossing_to(device: ManagedDevice, source: str | int) -> Crossing | None:
    """Return how a source that a device lacks gets there, if it does."""
    return _only(list(_crossings(device, source)), source)


def crossing_of(wish: Plan, devices: Sequence[ManagedDevice]) -> Crossing | None:
    """Return where a wish crosses a bridge, if it does. Its `device` may name either side."""
    ids = {x.id for x in best_matches(wish.device, [x.media.info for x in devices])}
    named = [x for x in devices if x.media.info.id in ids]
    if any(_has(x, wish.source) and _has(x, wish.sink) for x in named):
        return None
    found = (y for x in devices if _has(x, wish.sink) for y in _crossings(x, wish.source))
    return _only([x for x in found if x.upstream in named or x.downstream in named], wish.source)


def _crossings(device: ManagedDevice, selector: str | int) -> Iterator[Crossing]:
    for bridge, upstream in () if _has(device, selector) else behind_bridges(device):
        graph = upstream.media.graph
        for source in graph.matching(selector):
            if source.is_subdev and not graph.links_into(source):
                yield Crossing(upstream, source, device, bridge)


def _has(device: ManagedDevice, selector: str | int) -> bool:
    return bool(device.media.graph.matching(selector))


def _only(found: list[Crossing], selector: str | int) -> Crossing | None:
    if len(found) > 1:
        ids = sorted({x.downstream.media.info.id for x in found})
        sources = listed(dict.fromkeys(x.source.name for x in found))
        raise Ambiguous(
            f"{quoted(str(selector))} gives {len(found)} ways, from {sources} to the devices "
            f"{listed(ids)}; name one source and one device",
            entity=selector,
            candidates=ids,
        )
    return found[0] if found else None
