"""The links and routes that make a path."""

from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

from mediad.kernel.media import MediaDevice
from mediad.kernel.try_state import TryState
from mediad.model.base import MAX_STREAM_ID
from mediad.model.device.topology import Link
from mediad.model.errors import Rejected, Unsupported
from mediad.model.settings.routing import Route
from mediad.pipeline.apply.configs import apply
from mediad.pipeline.apply.permission import Permission
from mediad.pipeline.check.starting import links_that_need_a_node, waited_for
from mediad.pipeline.plan.dead_ends import DeadEnd
from mediad.pipeline.plan.draft import Draft
from mediad.pipeline.plan.paths import Path, rivals
from mediad.pipeline.state.flow import End, Flow, route_ends
from mediad.pipeline.state.load import pattern_of


def wire(device: MediaDevice, draft: Draft, path: Path) -> End:
    """Add a path's links and routes to a draft, and return the stream at which it starts."""
    _choose_pattern(device, draft, path)
    _enable(draft, path)
    flow = draft.flow
    start = End.at(path[0].source)
    sent = [start._replace(stream=stream) for stream in flow.streams(start.pad_key)]
    is_for_metadata = flow.is_metadata_node(flow.entity(path[-1].sink))
    head = min(sent, key=lambda x: flow.carries_metadata(x) != is_for_metadata, default=start)
    stream = head.stream
    for inward, outward in pairwise(path):
        if inward.sink.entity_id in flow.routes:
            stream = _route(device, draft, End.at(inward.sink, stream), outward)
    return head


def while_linked(
    device: MediaDevice, moment: Permission, flow: Flow, path: Path, negotiate: Callable[[], Draft]
) -> Draft:
    """Negotiate, with a path really linked as far as an entity needs that. Links have no TRY."""
    while path and not flow.habits.of(flow.entity(path[-1].sink)).needs_links_for.formats:
        path = path[:-1]
    if flow.enabled.issuperset(path):
        return negotiate()
    _enable(linked := Draft(flow), path)

    def ask() -> Draft:
        apply(device, linked.config())
        return negotiate()

    entities = [flow.entity(link.sink) for link in path]
    with moment.briefly(device, flow, entities, "the formats of the path"):
        return ask()


def unlink_waited_for(draft: Draft, path: Path) -> list[str]:
    """Disable what would keep the driver from starting the camera, and name those video nodes.

    Another camera's node stays, and so does the picture that embedded data goes with.
    """
    for link, _ in list(links_that_need_a_node(draft.flow)):
        draft.switch(link, link.immutable)
    flow, names = draft.flow, []
    source, node = flow.entity(path[0].source), flow.entity(path[-1].sink)
    for link, other in waited_for(flow, node).items():
        its_source = flow.source_of_node(other)
        stays = its_source and (its_source != source or flow.is_metadata_node(node))
        if not (stays or link.immutable or link in path):
            draft.switch(link, False)
            names.append(other.name)
    return names


def cut_branches(draft: Draft, path: Path, *, only_shared: bool) -> None:
    """Disable the links that lead off a path: all, or those into a sink that another feeds."""
    flow = draft.flow
    pads = [End.at(link.source).pad_key for link in path]
    for pad in pads:
        for link in flow.enabled_links(pad):
            if link in path:
                continue
            if not link.immutable and (rivals(draft.flow, link) or not only_shared):
                draft.switch(link, False)
                continue
            sink = End.at(link.sink).pad_key
            onward = (x for stream in flow.streams(sink) for x in flow.through(End(*sink, stream)))
            pads += [end.pad_key for end in onward if end.pad_key not in pads]


def _enable(draft: Draft, path: Path) -> None:
    for link in path:
        for rival in rivals(draft.flow, link):
            draft.switch(rival, rival.immutable)
        draft.switch(link, True)


def _choose_pattern(device: MediaDevice, draft: Draft, path: Path) -> None:
    """Turn the test pattern on in a source that has inputs, and off along the way."""
    for link in path:
        if link.sink.entity_id in draft.flow.generators:
            draft.generate(link.sink.entity_id, 0)
    flow = draft.flow
    source = flow.entity(path[0].source)
    inputs = flow.graph.links_into(source)
    # A decoder's connectors, and the earlier parts of a sensor, belong to the source.
    if any(x.immutable or "connector" in flow.entity(x.source).flags for x in inputs):
        return
    if inputs and source.is_subdev and (pattern := pattern_of(device, source)) is not None:
        for link in flow.enabled.intersection(inputs):
            draft.switch(link, False)
        draft.generate(source.id, pattern or 1)


def _route(device: MediaDevice, draft: Draft, sink: End, outward: Link) -> int:
    """Route a stream to a link, and return the stream as which it leaves."""
    flow = draft.flow
    source = End.at(outward.source, _outgoing_stream(flow, sink, outward))
    ours = Route(
        sink_pad=sink.pad,
        sink_stream=sink.stream,
        source_pad=source.pad,
        source_stream=source.stream,
    )
    old = flow.routes[sink.entity_id]
    others = [x for x in old if x != ours and not _is_in_the_way(flow, x, sink, source)]
    # Few drivers can send one stream two ways. The rest lose the way that it took so far.
    unsplit = [x for x in others if route_ends(sink.entity_id, x)[0] != sink]
    for kept in (others, unsplit, []):
        table = [*kept, ours]
        if set(table) == set(old):
            draft.route(sink.entity_id, old)
            return source.stream
        if (chosen := _tried(device, flow, sink, table)) and ours in chosen:
            draft.route(sink.entity_id, chosen)
            return source.stream
    raise DeadEnd(sink, f"cannot be routed to {flow.name(source)}")


def _outgoing_stream(flow: Flow, sink: End, outward: Link) -> int:
    if outward.sink.entity_id not in flow.routes:
        return 0
    for end in flow.through(sink):
        if end.pad == outward.source.pad:
            return end.stream
    pad = End.at(outward.source).pad_key
    taken = {stream for stream in flow.streams(pad) if flow.source_of(End(*pad, stream))}
    return min(set(range(MAX_STREAM_ID + 1)) - taken, default=0)


def _is_in_the_way(flow: Flow, route: Route, sink: End, source: End) -> bool:
    """Whether a route holds our way out, or would join our pipeline with nothing to carry."""
    its_sink, its_source = route_ends(sink.entity_id, route)
    joins = route.active and (its_sink.pad == sink.pad or its_source.pad == source.pad)
    # A video node has room for one stream.
    far = (flow.entity(link.sink) for link in flow.enabled_links(source.pad_key))
    shares_node = its_source.pad == source.pad and any(map(flow.is_video, far))
    return its_source == source or shares_node or (joins and not flow.source_of(its_sink))


def _tried(device: MediaDevice, flow: Flow, at: End, table: list[Route]) -> list[Route]:
    with suppress(Rejected, Unsupported), TryState(device) as trial:
        return trial.subdev(flow.entity(at)).set_routes(table)
    return []
