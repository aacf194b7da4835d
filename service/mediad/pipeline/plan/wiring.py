"""The links and routes that make a path."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise

from mediad.kernel.media import MediaDevice
from mediad.model.base import MAX_STREAM_ID
from mediad.model.device.topology import Entity, Link
from mediad.model.errors import Rejected
from mediad.model.pipeline.diagnosis import Wish
from mediad.model.settings.routing import Route
from mediad.pipeline.apply.configs import apply
from mediad.pipeline.apply.permission import UNRECORDED, Permission
from mediad.pipeline.check.links import rivals
from mediad.pipeline.check.pipelines import node_problems
from mediad.pipeline.check.problems import errors
from mediad.pipeline.check.starting import links_that_need_a_node, waited_for
from mediad.pipeline.check.views import Way
from mediad.pipeline.plan.draft import Draft
from mediad.pipeline.plan.paths import Path
from mediad.pipeline.plan.trial import Trial
from mediad.pipeline.state.flow import FLIPS, ROTATE, End, Flow, route_between, route_ends
from mediad.pipeline.state.load import pattern_of
from mediad.text.quoting import listed


def wire(
    device: MediaDevice, permission: Permission, draft: Draft, path: Path, *, keep_branches: bool
) -> Way:
    """Add a path's links and routes to a draft, and return the streams that the picture takes."""
    _choose_pattern(device, draft, path)
    _enable(draft, path)
    flow, start = draft.flow, End.at(path[0].source)
    head = _stream_for(flow, start, flow.entity(path[-1].sink))
    way, stream = [head], head.stream
    for inward, outward in pairwise(path):
        way.append(End.at(inward.sink, stream))
        if inward.sink.entity_id in flow.routes:
            with Trial(device, draft, permission) as trial:
                stream = _route(trial, draft, way[-1], outward)
        way.append(End.at(outward.source, stream))
    unlink_waited_for(draft, flow.entity(path[-1].sink), path)
    _cut_branches(draft, path, only_shared=keep_branches)
    return *way, End.at(path[-1].sink, stream)


def orient(draft: Draft, way: Way, wish: Wish) -> None:
    """Give each flip to the first entity on the way that has it, and put later ones back to 0."""
    if wish.rotate is None and wish.mirror is None:
        return
    able = {x.entity_id: own for x in way if (own := draft.flow.orientations.get(x.entity_id))}
    needed = FLIPS[1:] if wish.mirror else FLIPS  # A mirror undoes one flip of a half turn.
    by_flips = wish.rotate == 180 and {*needed} <= {name for own in able.values() for name in own}
    due = {FLIPS[0]: int(by_flips != bool(wish.mirror)), FLIPS[1]: int(by_flips)}
    due[ROTATE] = 0 if by_flips else wish.rotate or 0
    for entity_id, own in able.items():
        draft.orient(entity_id, {name: due.pop(name, 0) for name in own})
    if missing := [name for name, value in due.items() if value]:
        task = f"rotate by {wish.rotate} degrees" if ROTATE in missing else "mirror"
        raise Rejected(f"nothing on the way can {task}")


@contextmanager
def linked(
    device: MediaDevice, permission: Permission, flow: Flow, path: Path
) -> Iterator[Permission]:
    """Really enable a path as far as the i.MX6 needs that for tries. Links have no TRY state."""
    while path and not flow.habits.of(flow.entity(path[-1].sink)).needs_links_for.formats:
        path = path[:-1]
    if flow.enabled.issuperset(path):
        yield permission
        return
    _enable(draft := Draft(flow), path)
    entities = [flow.entity(path[0].source), *(flow.entity(link.sink) for link in path)]
    with permission.briefly(device, flow, entities, "the formats of the path"):
        apply(device, draft.config())
        yield UNRECORDED


def _stream_for(flow: Flow, pad: End, node: Entity) -> End:
    """TI's OV2312 sends two pictures. A node keeps its own, and leaves other nodes theirs."""

    def cost(head: End) -> tuple[bool, ...]:
        nodes = [
            x
            for x in flow.graph.entities.values()
            for end in flow.inputs(x)
            if head in flow.upstream(end)
        ]
        is_taken = any(x != node and not errors(node_problems(flow, x)) for x in nodes)
        return (
            flow.carries_metadata(head) != flow.is_metadata_node(node),
            node not in nodes,
            is_taken,
        )

    sent = [pad._replace(stream=stream) for stream in flow.streams(pad.pad_key)]
    return min(sent, key=cost) if len(sent) > 1 else next(iter(sent), pad)


def unlink_waited_for(draft: Draft, node: Entity, path: Path = ()) -> None:
    """Disable what would keep the driver from starting a node's camera."""
    for link, _ in list(links_that_need_a_node(draft.flow)):
        draft.switch(link, False)
    flow, names, source = draft.flow, [], draft.flow.source_of_node(node)
    for link, other in waited_for(flow, node).items():
        its_source = flow.source_of_node(other)
        # Another camera's node stays, and so does the picture that embedded data goes with.
        stays = its_source and (its_source != source or flow.is_metadata_node(node))
        if not (stays or link.immutable or link in path):
            draft.switch(link, False)
            names.append(other.name)
    if names:
        draft.remarks.append(
            f"the link of {listed(names)} is disabled, as the driver would not start the camera "
            "until every linked node streams"
        )


def _cut_branches(draft: Draft, path: Path, *, only_shared: bool) -> None:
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
            draft.switch(rival, False)
        draft.switch(link, True)


def _choose_pattern(device: MediaDevice, draft: Draft, path: Path) -> None:
    """Turn the test pattern on in a source that has inputs, and off along the way."""
    for link in path:
        if link.sink.entity_id in draft.flow.generators:
            draft.generate(link.sink.entity_id, 0)
    flow, source = draft.flow, draft.flow.entity(path[0].source)
    inputs = flow.graph.links_into(source)
    # A decoder's connectors, and the earlier parts of a sensor, belong to the source.
    if any(x.immutable or "connector" in flow.entity(x.source).flags for x in inputs):
        return
    if inputs and source.is_subdev and (pattern := pattern_of(device, source)) is not None:
        for link in flow.enabled.intersection(inputs):
            draft.switch(link, False)
        draft.generate(source.id, pattern or 1)


def _route(trial: Trial, draft: Draft, sink: End, outward: Link) -> int:
    """Route a stream to a link, and return the stream as which it leaves."""
    flow = draft.flow
    source = End.at(outward.source, _outgoing_stream(flow, sink, outward))
    ours, old = route_between(sink, source), flow.routes[sink.entity_id]
    others = [x for x in old if x != ours and not _is_in_the_way(flow, x, sink, source)]
    # Few drivers can send one stream two ways. The rest lose the way that it took so far.
    unsplit = [x for x in others if route_ends(sink.entity_id, x)[0] != sink]
    for kept in (others, unsplit, []):
        table = [*kept, ours]
        if set(table) == set(old):
            draft.route(sink.entity_id, old)
            return source.stream
        if (chosen := trial.set_routes(sink, table)) and ours in chosen:
            draft.route(sink.entity_id, chosen)
            return source.stream
    trial.require_all_tried()
    why = f"{flow.name(sink)} cannot be routed to {flow.name(source)}"
    raise Rejected(why, entity=flow.entity(sink).name, pad=sink.pad)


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
