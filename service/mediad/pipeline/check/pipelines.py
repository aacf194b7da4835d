"""The validation of a whole pipeline, as in `media_pipeline_start`, and what surrounds it."""

from collections.abc import Iterator

from mediad.model.device.topology import Entity, Link
from mediad.model.pipeline.diagnosis import Problem
from mediad.pipeline.check.links import link_problems
from mediad.pipeline.check.problems import described, ends_of, problem, regraded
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
    return found + [x for end in sending.values() for x in _signal_problems(flow, end)]


def node_problems(flow: Flow, node: Entity) -> list[Problem]:
    """Return what stands in the way of streaming from one video node."""
    if not node.pads:
        return []
    pads = flow.pipeline_of(node)
    found = pipeline_problems(flow, pads)
    for start in flow.inputs(node):
        way = flow.upstream(start)
        on_the_way = {end.pad_key for end in way}
        remark = f"{quoted(node.name)} does not use this branch, but the kernel validates it too"
        found = [
            regraded(x, "error", remark)
            if x.severity == "error" and ends_of(x)[-1].pad_key not in on_the_way
            else x
            for x in found
        ]
        if not flow.source_of(start):
            found = [*_no_path(flow, node, way, found), *found]
    return found + _behind_hidden_routes(flow, pads)


def missing_nodes(flow: Flow, entities: list[Entity]) -> list[Problem]:
    """Report the sub-devices that cannot be read, which is how a half-built graph looks."""
    lacking = (entity for entity in entities if flow.is_subdev(entity) and not entity.node)
    names = [entity.name for entity in lacking if not flow.habits.find("no_subdev_nodes", entity)]
    if not names:
        return []
    message = (
        f"there is no device node for {listed(names)}, so formats there could not be checked. "
        "Nodes appear once every driver of the graph has bound: look in the kernel's log for a "
        "sensor that failed to probe"
    )
    return [problem("incomplete_graph", "unknown", message)]


def _pad_problems(flow: Flow, end: End) -> Iterator[Problem]:
    enabled = flow.enabled_links(end.pad_key)
    if not enabled and "must_connect" in flow.entity(end).pads[end.pad].flags:
        message = f"{flow.name(end)} must be connected, but {_how_to_link(flow, end)}"
        yield _at_pad(flow, "unconnected_pad", message, end)
    if not flow.is_sink(end):
        return
    for link in enabled:
        yield from link_problems(flow, link)
    if len(enabled) > 1:
        message = (
            f"{flow.name(end)} has enabled links from {_far_ends(enabled, end)}. The kernel "
            "validates each, and most hardware takes only one; disable the others"
        )
        ends = described(flow, End.at(enabled[-1].source)), described(flow, end)
        yield problem("several_sources", "warning", message, *ends)


def _no_path(flow: Flow, node: Entity, way: list[End], known: list[Problem]) -> Iterator[Problem]:
    """Say where the way upstream ends, unless a known error does."""
    reported = {ends_of(x)[-1] for x in known if x.kind in ("unconnected_pad", "missing_stream")}
    breaks = [end for end in way if not flow.feeders(end)]
    if not any({end, end._replace(stream=0)} & reported for end in breaks):
        last = max(breaks or way, key=lambda end: len(flow.links(end.pad_key)))
        message = (
            f"no source reaches {quoted(node.name)}: the way ends at {flow.name(last)}, which "
            f"{_how_to_link(flow, last)}"
        )
        yield _at_pad(flow, "no_path", message, last)


def _behind_hidden_routes(flow: Flow, pads: list[PadKey]) -> list[Problem]:
    if not flow.hidden_routes:
        return []
    certain = set(pads)
    others = [pad for pad in flow.pipeline(pads[0], widest=True) if pad not in certain]
    remark = "This seems to be on another route; with the streams API off there is no knowing"
    found = pipeline_problems(flow, others)
    return [regraded(x, "unknown", remark) for x in found if x.severity == "error"]


def _signal_problems(flow: Flow, end: End) -> Iterator[Problem]:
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


def _at_pad(flow: Flow, kind: str, message: str, end: End) -> Problem:
    ends = (None, described(flow, end)) if flow.is_sink(end) else (described(flow, end), None)
    return problem(kind, "error", message, *ends)


def _how_to_link(flow: Flow, end: End) -> str:
    if links := flow.links(end.pad_key):
        direction = "from" if flow.is_sink(end) else "to"
        return f"has no enabled link; enable the link {direction} {_far_ends(links, end, 'or')}"
    return (
        "has no link at all; the driver of its neighbour may not have bound, see the kernel's log"
    )


def _far_ends(links: list[Link], near: End, joint: str = "and") -> str:
    ends = [str(x.source if End.at(x.sink).pad_key == near.pad_key else x.sink) for x in links]
    return f" {joint} ".join(ends[:4] + [f"{len(ends) - 4} more"] * (len(ends) > 4))
