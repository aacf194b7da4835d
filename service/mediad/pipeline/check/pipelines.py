"""The validation of a whole pipeline, as in `media_pipeline_start`, and what surrounds it."""

from collections.abc import Iterator

from mediad.model.device.topology import Entity
from mediad.model.pipeline.diagnosis import Problem
from mediad.pipeline.check.links import link_problems
from mediad.pipeline.check.problems import (
    at_pad,
    described,
    ends_of,
    errors,
    far_ends,
    how_to_link,
    problem,
    regraded,
)
from mediad.pipeline.check.sensors import source_problems
from mediad.pipeline.check.sources import no_path
from mediad.pipeline.check.starting import STARTING, starting_problems
from mediad.pipeline.check.views import shape_at
from mediad.pipeline.state.flow import End, Flow, PadKey
from mediad.text.quoting import listed, quoted

_NO_SIGNAL = {
    "no_link": "has no signal; check the cable, the source, and that an EDID is loaded",
    "no_lock": "cannot lock on to its signal; check the cable and the source",
    "out_of_range": "has a signal beyond its range; choose a smaller mode at the source",
}


def pipeline_problems(flow: Flow, pads: list[PadKey]) -> list[Problem]:
    """Return what is wrong with some pads, whoever streams from them."""
    found = [x for pad in pads for x in _pad_problems(flow, End(*pad))]
    sending = {pad[0]: End(*pad) for pad in pads if _sends(flow, End(*pad))}
    found += [x for end in sending.values() for x in signal_problems(flow, end)]
    nodes = (flow.graph.entities[entity_id] for entity_id, _ in pads)
    starts = [end for x in nodes if not flow.is_metadata_node(x) for end in flow.inputs(x)]
    is_valid = not errors(found)  # Sizes that do not agree have no shape.
    for start in filter(flow.source_of, starts):
        found += _distortion(flow, start) if is_valid else ()
        found += starting_problems(flow, start)
        found += (x for x in source_problems(flow, start) if x not in found)
    return found


def node_problems(flow: Flow, node: Entity) -> list[Problem]:
    """Return what stands in the way of streaming from one video node."""
    if not node.pads:
        return []
    pads = flow.pipeline_of(node)
    validated = [pad for pad in pads if pad[0] == node.id or not _is_on_its_own(flow, End(*pad))]
    found = pipeline_problems(flow, validated)
    for start in flow.inputs(node):
        way = flow.upstream(start)
        on_the_way = {end.pad_key for end in way}
        remark = f"{quoted(node.name)} does not use this branch, but the kernel validates it too"
        found = [
            regraded(x, "error", remark)
            if x.severity == "error"
            and x.kind not in STARTING
            and ends_of(x)[-1].pad_key not in on_the_way
            else x
            for x in found
        ]
        if not flow.source_of(start):
            found = [*no_path(flow, node, way, found), *found]
    return found + _behind_hidden_routes(flow, pads)


def missing_nodes(flow: Flow, entities: list[Entity]) -> list[Problem]:
    """Report the sub-devices that cannot be read, which is how a half-built graph looks."""
    lacking = (entity for entity in entities if flow.is_subdev(entity) and not entity.node)
    names = [entity.name for entity in lacking if not flow.habits.of(entity).no_subdev_node]
    if not names:
        return []
    message = f"there is no device node for {listed(names)}, so formats there could not be checked"
    # The kernel makes all nodes at once, so beside one that it has made, the others never get any.
    if not any(x.node and x.is_subdev for x in flow.graph.topology.entities):
        message += (
            ". Nodes appear once every driver of the graph has bound: look in the kernel's log for "
            "a sensor that failed to probe"
        )
    return [problem("incomplete_graph", "unknown", message)]


def _pad_problems(flow: Flow, end: End) -> Iterator[Problem]:
    enabled = flow.enabled_links(end.pad_key)
    if not enabled and "must_connect" in flow.entity(end).pads[end.pad].flags:
        message = f"{flow.name(end)} must be connected, but {how_to_link(flow, end)}"
        yield at_pad(flow, "unconnected_pad", message, end)
    if enabled and (code := flow.flipped_codes.get(end)) and code != flow.formats[end].code:
        message = (
            f"{flow.name(end)} shows {flow.formats[end].code}, but its flips make it send {code}, "
            "so the colours will be wrong. Set its format again, and those after it"
        )
        yield problem("stale_bayer_order", "warning", message, described(flow, end), None, ["code"])
    if not flow.is_sink(end):
        return
    for link in enabled[:1] if _is_on_its_own(flow, end) else enabled:
        yield from link_problems(flow, link)
    if len(enabled) > 1:
        message = (
            f"{flow.name(end)} has enabled links from {far_ends(enabled, end)}. The kernel "
            "validates each, and most hardware takes only one; disable the others"
        )
        ends = described(flow, End.at(enabled[-1].source)), described(flow, end)
        yield problem("several_sources", "warning", message, *ends)


def _is_on_its_own(flow: Flow, end: End) -> bool:
    entity = flow.entity(end)
    return flow.is_video(entity) and flow.habits.of(entity).validates.alone


def _distortion(flow: Flow, start: End) -> Iterator[Problem]:
    shape = shape_at(flow, start)
    if shape.is_distorted:
        message = (
            f"the picture at {quoted(flow.entity(start).name)} is distorted: "
            f"{shape.in_words}. It is scaled without being cropped to its new shape; "
            "`mediad connect --size` does both"
        )
        yield problem("distortion", "warning", message, None, described(flow, start))


def _behind_hidden_routes(flow: Flow, pads: list[PadKey]) -> list[Problem]:
    if not flow.hidden_routes:
        return []
    certain = set(pads)
    others = [pad for pad in flow.pipeline(pads[0], widest=True) if pad not in certain]
    remark = "This seems to be on another route; with the streams API off there is no knowing"
    found = pipeline_problems(flow, others)
    return [regraded(x, "unknown", remark) for x in found if x.severity == "error"]


def signal_problems(flow: Flow, end: End) -> Iterator[Problem]:
    receiver = flow.states[end.entity_id].receiver
    if not (receiver and receiver.timings and receiver.signal):
        return
    name, current = quoted(flow.entity(end).name), receiver.timings
    if not receiver.detected:
        message = f"{name} {_NO_SIGNAL[receiver.signal]}"
        yield problem("no_signal", "warning", message, described(flow, end, current))
    elif fields := current.differences(receiver.detected):
        message = (
            f"{name} receives {receiver.detected}, but is set to {current} (other "
            f"{', '.join(fields)}), so frames would be torn or missing. Set the detected timings"
        )
        ends = described(flow, end, receiver.detected), described(flow, end, current)
        yield problem("timings_mismatch", "warning", message, *ends, fields)


def _sends(flow: Flow, end: End) -> bool:
    return not flow.is_sink(end) and bool(flow.enabled_links(end.pad_key))
