"""The ways from a source to a video node, those that disturb least first."""

import heapq
from collections.abc import Iterator
from itertools import count

from mediad.model.device.topology import Entity, Link
from mediad.pipeline.check.links import rivals
from mediad.pipeline.check.sources import silent_channel
from mediad.pipeline.check.starting import missing_partner
from mediad.pipeline.state.flow import End, Flow

Path = tuple[Link, ...]

_MAX_VISITS = 16  # How many paths may pass one link, which bounds a search through crossbars.
_HOP, _CHANGE, _DISPLACEMENT = 1, 2, 100


def paths(flow: Flow, source: Entity, sink: Entity) -> Iterator[Path]:
    """Yield paths by rising cost. Taking a link or route from another source costs most."""
    useful = {entity.id for entity in flow.graph.upstream([sink])}
    order = count()
    heap: list[tuple[int, int, Path]] = [(0, next(order), ())]
    visits: dict[Link, int] = {}
    while heap:
        cost, _, path = heapq.heappop(heap)
        here = flow.entity(path[-1].sink) if path else source
        if path and here.id == sink.id:
            yield path
            continue
        passed = {here.id, *(link.source.entity_id for link in path)}
        for link in flow.graph.links_out_of(here):
            is_open = link.sink.entity_id in useful and link.sink.entity_id not in passed
            if is_open and visits.get(link, 0) < _MAX_VISITS and _can_follow(flow, path, link):
                visits[link] = visits.get(link, 0) + 1
                step = _link_cost(flow, link, source) + _route_cost(flow, path, link, source)
                heapq.heappush(heap, (cost + step, next(order), (*path, link)))


def reachable_nodes(flow: Flow, source: Entity, avoiding: Entity | None = None) -> list[Entity]:
    """Return the video nodes to which some path leads."""

    def is_open(path: Path) -> bool:
        return all(flow.entity(link.sink) != avoiding for link in path)

    nodes = (entity for entity in flow.graph.topology.entities if flow.inputs(entity))
    return [node for node in nodes if any(map(is_open, paths(flow, source, node)))]


def displaces(flow: Flow, source: Entity, path: Path) -> bool:
    """Whether a path takes a link or a route from another source."""
    costs = (
        _link_cost(flow, x, source) + _route_cost(flow, path[:n], x, source)
        for n, x in enumerate(path)
    )
    return max(costs) >= _DISPLACEMENT


def _can_follow(flow: Flow, path: Path, link: Link) -> bool:
    if (link.immutable and not link.enabled) or missing_partner(flow, flow.entity(link.source)):
        return False
    if silent_channel(flow, End.at(link.source)):
        return False
    if path and link.source.entity_id not in flow.routes:  # Its ways cannot be changed.
        return End.at(link.source) in flow.through(End.at(path[-1].sink))
    return True


def _link_cost(flow: Flow, link: Link, source: Entity) -> int:
    displaced = sum(_serves_another(flow, End.at(x.source), source) for x in rivals(flow, link))
    return _HOP + _CHANGE * (link not in flow.enabled) + _DISPLACEMENT * displaced


def _route_cost(flow: Flow, path: Path, link: Link, source: Entity) -> int:
    routes = flow.routes.get(link.source.entity_id)
    if routes is None or not path:
        return 0
    pads = path[-1].sink.pad, link.source.pad
    if any(route.active and (route.sink_pad, route.source_pad) == pads for route in routes):
        return 0
    can_share = link.sink.entity_id in flow.routes
    displaces = not can_share and _serves_another(flow, End.at(link.source), source)
    return _CHANGE + _DISPLACEMENT * displaces


def _serves_another(flow: Flow, end: End, source: Entity) -> bool:
    served = flow.source_of(end)
    return served is not None and served.id != source.id
