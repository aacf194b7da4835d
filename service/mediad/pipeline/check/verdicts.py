"""Saying why streaming would fail, before anyone tries."""

from collections.abc import Iterator
from typing import NamedTuple

from mediad.model.device.topology import Entity
from mediad.model.errors import Unsupported
from mediad.model.pipeline.diagnosis import Problem
from mediad.pipeline.check.pipelines import missing_nodes, node_problems, pipeline_problems
from mediad.pipeline.check.problems import ends_of, regraded
from mediad.pipeline.check.sources import nothing_in_use, only_from_memory
from mediad.pipeline.state.flow import End, Flow, PadKey
from mediad.text.quoting import listed, quoted


class Verdict(NamedTuple):
    """A pipeline's pads, and what is wrong with them."""

    pads: list[PadKey]
    problems: list[Problem]


def require_video_node(flow: Flow, entity: Entity) -> None:
    if not flow.is_video(entity):
        nodes = [x.name for x in flow.graph.topology.entities if flow.is_video(x)]
        raise Unsupported(
            f"{quoted(entity.name)} is not a video node; this device has {listed(nodes) or 'none'}",
            entity=entity.name,
        )


def judge(flow: Flow, sink: Entity | None) -> Iterator[Verdict]:
    """Yield the problems of each pipeline, and then those of the device."""
    entities = flow.graph.topology.entities
    if sink:
        require_video_node(flow, sink)
        pads = flow.pipeline_of(sink)
        yield Verdict(pads, node_problems(flow, sink))
        concerned = {entity_id for entity_id, _ in pads}
        yield Verdict([], missing_nodes(flow, [x for x in entities if x.id in concerned]))
        return
    inputs = [end for entity in entities for end in flow.inputs(entity)]
    in_use = {end.pad_key for end in inputs if flow.source_of(end)}
    for pads in _pipelines(flow):
        found = pipeline_problems(flow, pads)
        yield Verdict(pads, list(_while_unused(flow, found)) if in_use.isdisjoint(pads) else found)
    yield Verdict([], missing_nodes(flow, entities))
    if not in_use:
        yield Verdict([], list(nothing_in_use(flow)))
    else:
        yield Verdict([], list(only_from_memory(flow, [flow.entity(end) for end in inputs])))


def _pipelines(flow: Flow) -> Iterator[list[PadKey]]:
    seen: set[PadKey] = set()
    for link in flow.graph.topology.links:
        if link.enabled and (pad := End.at(link.sink).pad_key) not in seen:
            seen.update(pads := flow.pipeline(pad))
            yield pads


def _while_unused(flow: Flow, found: list[Problem]) -> Iterator[Problem]:
    """Where no picture reaches a video node, loose ends are just parts that are not in use."""
    for x in found:
        is_live = flow.source_of(ends_of(x)[0]) is not None
        if is_live and x.kind != "unconnected_pad":
            yield x
        elif x.kind == "format_mismatch":
            yield regraded(x, "warning", "No source reaches this link yet")
