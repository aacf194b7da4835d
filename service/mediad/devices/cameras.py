"""The cameras of all devices, and which one a name means. This reads only cached graphs."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from mediad.devices.bridges import Crossing, behind_bridges
from mediad.devices.device import ManagedDevice
from mediad.devices.registry import Registry
from mediad.devices.selection import best_matches
from mediad.model.addressing import AUTO
from mediad.model.device.topology import Entity
from mediad.model.errors import Ambiguous, NotFound
from mediad.model.pipeline.diagnosis import Plan
from mediad.model.pipeline.probes import OnSink
from mediad.pipeline.state.codes import is_color
from mediad.text.cameras import means, name_among
from mediad.text.quoting import listed, quoted

_Plan = TypeVar("_Plan", bound=Plan)
_OnSink = TypeVar("_OnSink", bound=OnSink)


class Source(NamedTuple):
    """An entity where pictures begin. A camera's `name` is its short one."""

    name: str
    device: ManagedDevice
    entity: Entity

    @property
    def crossings(self) -> list[Crossing]:
        """Its ways into other devices."""
        peers = sorted(self.device.peers(), key=lambda x: x.media.info.id)
        found = ((x, *behind) for x in peers for behind in behind_bridges(x))
        return [
            Crossing(up, self.entity, x, bridge) for x, bridge, up in found if up is self.device
        ]

    def is_meant_by(self, selector: str | int) -> bool:
        is_named = means(str(selector), self.entity.camera)
        return is_named or self.entity in self.device.media.graph.matching(selector)

    def reaches(self, sink: str | int) -> bool:
        """Whether links lead to an entity that a selector means."""
        starts = [(self.device, self.entity), *(x[2:] for x in self.crossings)]
        graphs = ((device.media.graph, start) for device, start in starts)
        return any(
            x in graph.downstream([start]) for graph, start in graphs for x in graph.matching(sink)
        )


def cameras(registry: Registry, device: str | None = None) -> list[Source]:
    """Return those of all devices, or those that are in or lead to some. Names count all."""
    found = [
        (managed, entity)
        for managed in sorted(registry.devices, key=lambda x: x.media.info.id)
        for entity in sorted(managed.media.graph.topology.entities, key=lambda x: x.camera or "")
        if entity.camera and not managed.media.habits.of(entity).bridge
    ]
    ids = [str(entity.camera) for _, entity in found]
    named = [Source(name_among(id_, ids), *x) for id_, x in zip(ids, found, strict=True)]
    if device is None:
        return named
    chosen = _devices(registry, device)
    return [x for x in named if {x.device, *(y.downstream for y in x.crossings)} & {*chosen}]


def find(
    registry: Registry, selector: str | int, device: str | None = None, sink: str | int = AUTO
) -> Source:
    """Return the camera that a selector means, or else some other entity."""
    every = cameras(registry, device)
    found = [x for x in every if selector == AUTO or x.is_meant_by(selector)]
    if not found and selector != AUTO:
        graphs = ((x, x.media.graph.matching(selector)) for x in _devices(registry, device))
        found = [Source(y.name, x, y) for x, entities in graphs for y in entities]
    found = [x for x in found if x.entity.name == selector] or found
    if sink != AUTO:
        found = [x for x in found if x.reaches(sink)] or found
    if len(found) > 1:
        names = [x.name for x in found]
        what = "there are" if selector == AUTO else f"{quoted(selector)} matches"
        why = f"{what} {len(found)} cameras; name one of {listed(names, 16)}"
        raise Ambiguous(why, entity=selector, candidates=names)
    if not found:
        raise _missing(selector, every, registry)
    return found[0]


def located(wish: _Plan, registry: Registry) -> _Plan:
    """Return a wish with its source, and with the device on which to look for its video node."""
    is_by_name = any(means(str(wish.source), x.entity.camera) for x in cameras(registry))
    if not (is_by_name or AUTO in (wish.source, wish.sink)):
        return wish
    source = find(registry, wish.source, wish.device, wish.sink)
    pixelformat = wish.output and wish.output.pixelformat
    may_develop = wish.sink == AUTO and (not pixelformat or is_color(pixelformat))
    onward = [x.downstream for x in source.crossings]
    onward = [x for x in onward if may_develop or x.media.graph.matching(wish.sink)]
    named = _devices(registry, wish.device)
    device = min(onward, key=lambda x: x not in named, default=source.device)
    own = source.device.media.graph.selector(source.entity)
    name = own if wish.source == AUTO else wish.source
    # A webcam's name may also be that of its video node.
    name = name if source.device.media.graph.matching(name) == [source.entity] else own
    return wish.model_copy(update={"device": device.media.info.id, "source": name})


def past_bridges(params: _OnSink, registry: Registry) -> _OnSink:
    """A camera that is named in place of its video node has that node behind its bridge."""
    device = registry.select(params.device)
    for entity in (x for x in device.media.graph.matching(params.sink) if x.camera):
        for crossing in Source(entity.name, device, entity).crossings[:1]:
            update = {"device": crossing.downstream.media.info.id, "sink": crossing.bridge.id}
            return params.model_copy(update=update)
    return params


def _devices(registry: Registry, selector: str | None) -> Sequence[ManagedDevice]:
    ids = {x.id for x in best_matches(selector, [x.media.info for x in registry.devices])}
    return [x for x in registry.devices if x.media.info.id in ids] or [registry.select(selector)]


def _missing(selector: str | int, every: list[Source], registry: Registry) -> NotFound:
    if selector != AUTO and every:
        return NotFound.among("camera", selector, (x.name for x in every)).concerning(
            entity=selector
        )
    why = "; ".join(["there is no camera", *registry.problems()])
    return NotFound(f"{why}. `mediad check` may say why")
