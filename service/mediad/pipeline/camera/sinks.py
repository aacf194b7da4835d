"""Which video nodes a camera can use, and which of them is best for a wish."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from itertools import islice
from math import log

from mediad.kernel.media import MediaDevice
from mediad.model.device.topology import Entity
from mediad.model.errors import Busy, Forbidden, MediadError, NoSignal, Rejected, Unsupported
from mediad.model.pipeline.diagnosis import FASTEST, Planned, Wish
from mediad.pipeline.check.pipelines import node_problems
from mediad.pipeline.check.problems import errors
from mediad.pipeline.check.shape import size_of
from mediad.pipeline.check.starting import needed_node
from mediad.pipeline.plan.connect import MAX_PATHS, no_way
from mediad.pipeline.plan.paths import Path, displaces, paths
from mediad.pipeline.state.codes import is_bayer
from mediad.pipeline.state.flow import End, Flow
from mediad.pipeline.state.load import read_flow
from mediad.pipeline.state.use import nodes_in_use
from mediad.text.quoting import quoted

_MOST_PLANS = 12
_GRADE_OF_VIEW = 0.1

Ranking = dict[Entity, tuple[bool, bool]]
"""Video nodes, best first. Of each: whether it is to be avoided, and whether it is another's."""


def picture_paths(flow: Flow, source: Entity) -> dict[Entity, list[Path]]:
    """Return the nodes that can capture from a source with no other program, with the ways."""

    def runs_alone(path: Path) -> bool:
        return not any(needed_node(flow, flow.entity(link.sink)) for link in path)

    nodes = sorted(flow.graph.downstream([source]), key=lambda x: x.id)
    capturing = (x for x in nodes if flow.inputs(x) and not flow.is_metadata_node(x))
    found = {x: [*filter(runs_alone, islice(paths(flow, source, x), MAX_PATHS))] for x in capturing}
    return {node: ways for node, ways in found.items() if ways}


def feeds(flow: Flow, source: Entity, node: Entity) -> bool:
    """Whether a picture gets from an entity to a video node now."""
    return any(x.entity_id == source.id for end in flow.inputs(node) for x in flow.upstream(end))


def capture_node(device: MediaDevice, selector: str | int) -> Entity:
    """Return an entity, or for a camera the best of the video nodes that it feeds."""
    entity = device.refresh().entity(selector)
    if not entity.camera:
        return entity
    flow = read_flow(device)
    fed = [x for x in ranked_sinks(flow, entity) if feeds(flow, entity, x)]
    if not fed:
        why = f"{quoted(entity.name)} is linked to no video node; `mediad connect` does that"
        raise Rejected(why, entity=entity.name)
    return min(fed, key=lambda x: bool(errors(node_problems(flow, x))))


def streaming_nodes(device: MediaDevice, flow: Flow, source: Entity) -> list[Entity]:
    """Return the nodes on which an application has a source's picture."""
    return nodes_in_use(
        device, (x for x in flow.graph.downstream([source]) if feeds(flow, source, x))
    )


def blocked_nodes(device: MediaDevice, flow: Flow, source: Entity) -> list[Entity]:
    """Return the nodes that are in use, and during a stream those that would need another link."""
    ways = picture_paths(flow, source)
    in_use = nodes_in_use(device, ways)
    is_streaming = any(feeds(flow, source, x) for x in in_use)
    unlinked = (x for x in ways if is_streaming and not feeds(flow, source, x))
    return [*in_use, *unlinked]


def ranked_sinks(flow: Flow, source: Entity, avoiding: Collection[Entity] = ()) -> Ranking:
    """Order the nodes by the graph alone."""
    ways = picture_paths(flow, source)
    # Boards boot with links enabled that nobody uses. A camera has a claim only once it works.
    nodes = (x for x in flow.graph.topology.entities if flow.inputs(x))
    working = _leading_to(flow, [x for x in nodes if not errors(node_problems(flow, x))])
    avoided = _leading_to(flow, avoiding)
    unfree = {
        node: (node in avoiding or displaces(avoided, source, way), displaces(working, source, way))
        for node, (way, *_) in ways.items()
    }

    def order(node: Entity) -> tuple[object, ...]:
        passed = [str(flow.entity(link.sink).function) for link in ways[node][0]]
        processes = any(x.startswith("proc_video") and "formatter" not in x for x in passed)
        return unfree[node], not processes, not feeds(flow, source, node)

    return {node: unfree[node] for node in sorted(ways, key=order)}


def best_sink(
    flow: Flow, wish: Wish, ranked: Ranking, plan_for: Callable[[Wish], Planned]
) -> Entity:
    """Plan for one node of each kind, and choose. If none works, take the one that came closest."""
    source = flow.graph.entity(wish.source)
    if not ranked:
        raise no_way(flow, source).within(f"cannot connect {quoted(source.name)}")
    if len(ranked) == 1:
        return next(iter(ranked))
    planned, failures = dict[Entity, Planned](), dict[Entity, MediadError]()
    for node in islice(_worth_planning(ranked, planned), _MOST_PLANS):
        try:
            planned[node] = plan_for(wish.model_copy(update={"sink": flow.graph.selector(node)}))
        except (Busy, Forbidden, NoSignal, Rejected, Unsupported) as error:
            failures[node] = error
    if planned:
        return min(planned, key=lambda x: (ranked[x], _cost(wish, planned[x])))
    return max(failures, key=lambda x: _came_close(failures[x]))


def _came_close(error: MediadError) -> bool:
    """Whether only the time, the rate or the region stood in the way."""
    is_about_rate = "rates" in error.data.get("offered", {})
    return isinstance(error, Busy | Forbidden) or is_about_rate or "nearest" in error.data


def _leading_to(flow: Flow, nodes: Iterable[Entity]) -> Flow:
    """Return a flow that has only the links by which some video nodes are fed."""
    pads = {end.pad_key for x in nodes for start in flow.inputs(x) for end in flow.upstream(start)}
    links = (x for x in flow.enabled if {End.at(x.source).pad_key, End.at(x.sink).pad_key} <= pads)
    return replace(flow, enabled=frozenset(links))


def _worth_planning(ranked: Ranking, planned: Collection[Entity]) -> Iterator[Entity]:
    """Nodes that differ only in a number are alike, and none beats a freer one that works."""
    for node, unfree in ranked.items():
        if all(ranked[x] == unfree and _kind(x) != _kind(node) for x in planned):
            yield node


def _kind(node: Entity) -> str:
    return re.sub(r"\d+", "", node.name)


def _cost(wish: Wish, planned: Planned) -> tuple[float, ...]:
    output, view = planned.output, planned.view
    return (
        bool(output and is_bayer(output.pixelformat)),
        -size_of(output).area if output and wish.size else 0,
        -round(planned.fps or 0) if wish.fps == FASTEST else 0,
        -round(log(size_of(view).area or 1) / _GRADE_OF_VIEW) if view and not wish.region else 0,
        -size_of(output).area if output else 0,
    )
