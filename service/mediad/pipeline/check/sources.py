"""Whether a picture reaches a video node, and whether any ever could."""

from collections.abc import Iterator

from mediad.model.device.topology import Entity
from mediad.model.pipeline.diagnosis import Problem
from mediad.pipeline.check.problems import at_pad, ends_of, how_to_link, problem
from mediad.pipeline.state.flow import End, Flow
from mediad.text.quoting import listed, quoted

_NOT_BOUND = (
    "Usually its driver has not bound: look in the kernel's log for a failed probe, and check the "
    "cable, the power and the device tree"
)


def no_path(flow: Flow, node: Entity, way: list[End], known: list[Problem]) -> Iterator[Problem]:
    """Say where the way upstream from a node ends, unless a known error does."""
    reported = {ends_of(x)[-1] for x in known if x.kind in ("unconnected_pad", "missing_stream")}
    breaks = [end for end in way if not flow.feeders(end)]
    last = max(breaks or way, key=lambda end: len(flow.links(end.pad_key)))
    if why := _without_camera(flow, [node]):
        yield at_pad(flow, "no_path", f"no source reaches {quoted(node.name)}: {why}", last)
    elif not any({end, end._replace(stream=0)} & reported for end in breaks):
        message = (
            f"no source reaches {quoted(node.name)}: the way ends at {flow.name(last)}, which "
            f"{how_to_link(flow, last)}"
        )
        yield at_pad(flow, "no_path", message, last)


def nothing_in_use(flow: Flow) -> Iterator[Problem]:
    """Say why no source reaches any video node."""
    entities = flow.graph.topology.entities
    nodes = [x for x in entities if flow.is_video(x) and any(pad.is_sink for pad in x.pads)]
    if not (any(map(flow.inputs, nodes)) or (nodes and any(map(flow.is_subdev, entities)))):
        return  # The nodes need no graph.
    if not (why := _without_camera(flow, nodes)):
        message = "no source reaches any video node; enable links, or let `mediad connect` do it"
        yield problem("no_path", "warning", message)
    else:  # With an output node, it may be meant to work from memory alone.
        yield problem("no_source", "warning" if possible_sources(flow, nodes) else "error", why)


def only_from_memory(flow: Flow, nodes: list[Entity]) -> Iterator[Problem]:
    """A dump of a codec shows nothing to check, and is often taken in place of the camera's."""
    if not any(map(flow.queue, nodes)) and (why := _without_camera(flow, nodes)):
        yield problem("no_source", "warning", f"{why}. Or it is on another /dev/mediaN")


def silent_channel(flow: Flow, source: End) -> int:
    """Return a pad's virtual channel, if nothing upstream merges cameras and so could use it."""
    entity = flow.entity(source)
    if entity.id in flow.routes or not flow.habits.of(entity).routes.by_channel:
        return 0
    inputs = ({x.sink.pad for x in flow.graph.links_into(y)} for y in flow.graph.upstream([entity]))
    if any(len(pads) > 1 for pads in inputs):
        return 0
    return sum(pad.is_source for pad in entity.pads[: source.pad])


def possible_sources(flow: Flow, nodes: list[Entity]) -> list[Entity]:
    return list(filter(flow.is_source, flow.graph.upstream(nodes)))


def _without_camera(flow: Flow, nodes: list[Entity]) -> str | None:
    """Say that no links lead from a camera to `nodes`, if that is so."""
    sources = possible_sources(flow, nodes)
    if not all(map(flow.is_video, sources)):
        return None
    cameras = [x for x in flow.graph.topology.entities if flow.is_source(x) and x.pads]
    if unlinked := [
        x.name for x in cameras if not (flow.is_video(x) or flow.graph.links_out_of(x))
    ]:
        return (
            f"the camera is not in this graph yet: {listed(unlinked)} has no link. Links are made "
            "once every driver has bound; look in the kernel's log for one that failed to probe"
        )
    if sources:
        return (
            f"the only way in is {listed(x.name for x in sources)}, an output node, which gives "
            "frames only while a program writes them; `mediad connect` can choose it. If you "
            f"expect a camera, the camera is not in this graph. {_NOT_BOUND}"
        )
    return f"there is no source, as the camera is not in this graph. {_NOT_BOUND}"
