"""Which entities of a graph are cameras: sensors, receivers of a signal, and webcams."""

import re
from collections import Counter

from mediad.kernel.system import System
from mediad.model.device.graph import Graph
from mediad.model.device.topology import Entity, Topology
from mediad.text import cameras

_PASSING = re.compile(r"vid_if_bridge|vid_mux|proc_.*")
_A_GENERATOR = re.compile(r"\b(tpg|pattern)\b")
_MOST_CHIPS_IN_A_ROW = 8


def with_cameras(topology: Topology, model: str, location: str, system: System) -> Topology:
    """Give each camera's entity its id."""
    graph, seen = Graph(topology), Counter[str]()

    def marked(entity: Entity) -> Entity:
        if not _is_camera(graph, entity):
            return entity
        id_ = cameras.id_of(entity.name, model, location, _pads_after(graph, entity))
        # On a Jetson, two cameras of a kind differ in nothing else.
        id_ = cameras.with_place(id_, entity.node and system.firmware_path(entity.node))
        return entity.model_copy(update={"camera": id_})

    def told_apart(entity: Entity) -> Entity:
        """A dump has no firmware, so there the order has to do."""
        if not entity.camera or ids.count(entity.camera) == 1:
            return entity
        seen[entity.camera] += 1
        id_ = cameras.with_place(entity.camera, f"no{seen[entity.camera]}")
        return entity.model_copy(update={"camera": id_})

    entities = [*map(marked, topology.entities)]
    ids = [x.camera for x in entities if x.camera]
    return topology.model_copy(update={"entities": [*map(told_apart, entities)]})


def _is_camera(graph: Graph, entity: Entity) -> bool:
    """A decoder may have sink pads, for connectors. So has a bridge whose sensor is missing."""
    function, before = str(entity.function), graph.links_into(entity)
    if entity.is_video or function == "io_v4l" or "connector" in entity.flags:
        return False
    is_a_block = function.endswith("unknown") and not cameras.is_on_a_bus(entity.name)
    if any(pad.is_sink for pad in entity.pads) and (is_a_block or _PASSING.fullmatch(function)):
        return False
    return (
        any(pad.is_source for pad in entity.pads)
        and all("connector" in graph.entities[x.source.entity_id].flags for x in before)
        and not _A_GENERATOR.search(entity.name.lower().replace("_", " "))
    )


def _pads_after(graph: Graph, entity: Entity) -> list[tuple[str, int]]:
    pads: list[tuple[str, int]] = []
    while (links := graph.links_out_of(entity)) and len(pads) < _MOST_CHIPS_IN_A_ROW:
        entity = graph.entities[links[0].sink.entity_id]
        pads.append((entity.name, links[0].sink.pad))
        if not cameras.is_on_a_bus(entity.name):
            break
    return pads
