"""The links and routes that make a path."""

from contextlib import suppress
from itertools import pairwise

from mediad.kernel.media import MediaDevice
from mediad.kernel.try_state import TryState
from mediad.model.base import MAX_STREAM_ID
from mediad.model.device.topology import Link
from mediad.model.errors import Rejected, Unsupported
from mediad.model.settings.routing import Route
from mediad.pipeline.plan.dead_ends import DeadEnd
from mediad.pipeline.plan.draft import Draft
from mediad.pipeline.plan.paths import Path, rivals
from mediad.pipeline.state.flow import End, Flow, route_ends


def wire(device: MediaDevice, draft: Draft, path: Path) -> End:
    """Add a path's links and routes to a draft, and return the stream at which it starts."""
    for link in path:
        for rival in rivals(draft.flow, link):
            draft.switch(rival, rival.immutable)
        draft.switch(link, True)
    flow = draft.flow
    start = End.at(path[0].source)
    head = start._replace(stream=min(flow.streams(start.pad_key), default=0))
    stream = head.stream
    for inward, outward in pairwise(path):
        if inward.sink.entity_id in flow.routes:
            stream = _route(device, draft, End.at(inward.sink, stream), outward)
    return head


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
