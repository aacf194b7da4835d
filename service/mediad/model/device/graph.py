"""Look-ups in a topology: entities by selector, links by their ends."""

from collections import defaultdict
from collections.abc import Iterable

from mediad.model.addressing import OnEntity, OnPad
from mediad.model.device.topology import Entity, Link, Pad, Topology
from mediad.model.errors import Ambiguous, NotFound
from mediad.text import cameras, matching


class Graph:
    """An index over one `Topology`. It never changes; a newer topology gets a new graph."""

    def __init__(self, topology: Topology) -> None:
        self.topology = topology
        self.entities = {entity.id: entity for entity in topology.entities}
        self._by_name: dict[str | int, list[Entity]] = defaultdict(list)
        self._links_into: dict[int, list[Link]] = defaultdict(list)
        self._links_out_of: dict[int, list[Link]] = defaultdict(list)
        for entity in topology.entities:
            self._by_name[entity.name].append(entity)
        for link in topology.links:
            self._links_out_of[link.source.entity_id].append(link)
            self._links_into[link.sink.entity_id].append(link)

    def matching(self, selector: str | int) -> list[Entity]:
        """Return what a selector means: an exact name, else an id, a node or a glob in any case."""
        if selector in self._by_name:
            return self._by_name[selector]
        if selector in self.entities:
            return [self.entities[int(selector)]]
        found = matching.entities(selector, list(map(vars, self.topology.entities)))
        return [self.entities[entity["id"]] for entity in found]

    def entity(self, selector: str | int, entity_id: int | None = None) -> Entity:
        """Return the one entity that a selector means."""
        found = self.matching(selector)
        if len(found) > 1:
            found = [entity for entity in found if entity.id == entity_id] or found
        if entity_id is None and len({entity.name for entity in found}) == 1:
            # A webcam's metadata node has the name of its video node, and no pads.
            found = [entity for entity in found if entity.pads] or found
        if not found:
            raise NotFound.entity(selector, map(vars, self.topology.entities))
        if len(found) > 1:
            raise Ambiguous.entity(selector, list(map(vars, found)))
        return found[0]

    def resolve(self, address: OnEntity) -> Entity:
        """Return the entity that an address names, checking its pad if it names one."""
        entity = self.entity(address.entity, address.entity_id)
        if cameras.is_of_a_webcam(entity.name) and cameras.means(
            str(address.entity), entity.camera
        ):
            # A webcam's controls and formats are on its video node.
            entity = next((x for x in self.downstream([entity]) if x.is_video), entity)
        pad = getattr(address, "pad", None)
        if pad is not None:
            self.pad(entity, pad)
        return entity

    def pad(self, entity: Entity, index: int) -> Pad:
        if index >= len(entity.pads):
            raise NotFound.pad(entity.name, index, len(entity.pads))
        return entity.pads[index]

    def selector(self, entity: Entity) -> str | int:
        """Return how a config names an entity: by name, unless that could mean another."""
        alike = self._by_name[entity.name]
        is_meant = [entity] in (alike, [x for x in alike if x.pads])
        return entity.name if entity.name and is_meant else entity.id

    def links_into(self, entity: Entity, pad: int | None = None) -> list[Link]:
        return [x for x in self._links_into.get(entity.id, ()) if pad in (None, x.sink.pad)]

    def links_out_of(self, entity: Entity, pad: int | None = None) -> list[Link]:
        return [x for x in self._links_out_of.get(entity.id, ()) if pad in (None, x.source.pad)]

    def upstream(self, entities: Iterable[Entity], *, enabled_only: bool = False) -> list[Entity]:
        """Return `entities`, then all from which links lead to them, nearest first."""
        return self._reach(entities, enabled_only, is_upstream=True)

    def downstream(self, entities: Iterable[Entity], *, enabled_only: bool = False) -> list[Entity]:
        """Return `entities`, then all to which links lead from them, nearest first."""
        return self._reach(entities, enabled_only, is_upstream=False)

    def _reach(
        self, entities: Iterable[Entity], enabled_only: bool, *, is_upstream: bool
    ) -> list[Entity]:
        """Routes are not in a topology, so any sink pad of an entity may feed any source pad."""
        found = list(entities)
        seen = {entity.id for entity in found}
        for entity in found:
            for link in self.links_into(entity) if is_upstream else self.links_out_of(entity):
                id_ = (link.source if is_upstream else link.sink).entity_id
                if id_ not in seen and (link.enabled or not enabled_only):
                    seen.add(id_)
                    found.append(self.entities[id_])
        return found

    def link(self, source: OnPad, sink: OnPad) -> Link:
        """Return the link between two pads."""
        entity = self.resolve(source)
        start, end = entity.pad_name(source.pad), self.resolve(sink).pad_name(sink.pad)
        outgoing = self.links_out_of(entity, source.pad)
        for link in outgoing:
            if link.sink == end:
                return link
        near = outgoing or self.links_into(entity, source.pad)
        hint = f"that pad's links are {', '.join(map(str, near[:8]))}" if near else "it has none"
        raise NotFound(
            f"there is no link from {start} to {end}; {hint}",
            entity=entity.name,
            pad=source.pad,
            near=[str(link) for link in near],
        )
