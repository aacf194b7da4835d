"""The other video nodes of a device: what they get now, and what a plan does to them."""

from mediad.model.device.topology import Entity, Link
from mediad.model.pipeline.diagnosis import Resized
from mediad.pipeline.check.nodes import filled_size
from mediad.pipeline.check.pipelines import node_problems
from mediad.pipeline.check.problems import errors
from mediad.pipeline.check.shape import shape_at
from mediad.pipeline.settings.base import Fields
from mediad.pipeline.state.flow import End, Flow


class Neighbours:
    """The capture nodes other than `sink` that some source reaches in the state `before`."""

    def __init__(self, before: Flow, source: Entity, sink: Entity) -> None:
        self._before, self._source = before, source
        others = (x for x in before.graph.topology.entities if x.id != sink.id)
        self._served = [(x, found) for x in others if (found := before.source_of_node(x))]
        self._working = [
            node
            for node, its_source in self._served
            if its_source == source and before.queue(node) and not before.is_metadata_node(node)
            if not errors(node_problems(before, node))
        ]

    def to_keep(self, wired: Flow) -> tuple[dict[int, Fields], set[Link]]:
        """Return the formats of those that get our source's picture, and the links to them."""
        nodes = self._still_served(wired)
        ways = (
            end for node in nodes for start in wired.inputs(node) for end in wired.upstream(start)
        )
        links = {x for end in ways if wired.is_sink(end) for x in wired.enabled_links(end.pad_key)}
        return {node.id: _output(self._before, node) for node in nodes}, links

    def displaced(self, after: Flow) -> list[str]:
        return [node.name for node, source in self._served if after.source_of_node(node) != source]

    def resized(self, after: Flow) -> list[Resized]:
        """Return those that got a picture, and now get another format or a blown-up one."""
        changed = []
        for node in self._still_served(after):
            old, new = (flow.queue(node) for flow in (self._before, after))
            was, is_now = (
                shape_at(x, x.inputs(node)[0]).is_enlarged for x in (self._before, after)
            )
            is_other = _output(self._before, node) != _output(after, node)
            if old and new and (is_other or (is_now and not was)):
                changed.append(
                    Resized(entity=node.name, before=old.format, after=new.format, enlarged=is_now)
                )
        return changed

    def _still_served(self, after: Flow) -> list[Entity]:
        return [node for node in self._working if after.source_of_node(node) == self._source]


def _output(flow: Flow, node: Entity) -> Fields:
    queue, rects = flow.queue(node), flow.rects.get(End(node.id, 0), {})
    if queue is None:
        return {}
    return {"pixelformat": queue.format.pixelformat, **filled_size(queue.format, rects)._asdict()}
