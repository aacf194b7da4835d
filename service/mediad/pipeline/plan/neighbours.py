"""The other video nodes of a device: what they get now, and what a plan does to them."""

from collections.abc import Callable, Collection

from mediad.kernel.media import MediaDevice
from mediad.model.device.topology import Entity
from mediad.model.pipeline.diagnosis import Resized
from mediad.pipeline.check.pipelines import node_problems
from mediad.pipeline.check.problems import errors
from mediad.pipeline.check.scene import Scene
from mediad.pipeline.check.views import shape_at
from mediad.pipeline.plan.geometry import Aim
from mediad.pipeline.plan.request import Output
from mediad.pipeline.settings.base import Fields
from mediad.pipeline.state.codes import with_order_of
from mediad.pipeline.state.flow import Flow
from mediad.pipeline.state.rate import is_near
from mediad.text.names import Name


class Neighbours:
    """The capture nodes other than `sink` that some source reaches `now`.

    STREAMON validates idle branches too, so a plan has to give them formats. Such a node works
    afterwards, but nobody asked for its picture, and so it has no say in later plans.
    """

    def __init__(self, device: MediaDevice, now: Scene, sink: Entity, in_use: list[Entity]) -> None:
        self._now, flow = now, now.flow
        self._idle = device.recall("idle nodes", dict[int, list[Fields]])
        others = (x for x in flow.graph.topology.entities if x.id != sink.id)
        self._served = [(x, found) for x in others if (found := flow.source_of_node(x))]
        self._working = [
            node
            for node, _ in self._served
            if now.way_to(node) and flow.queue(node) and not flow.is_metadata_node(node)
            if node in in_use or now.stored(node) not in self._idle.get(node.id, ())
            # rkcif starts with a node linked for each virtual channel, and most get nothing.
            if node in in_use or not flow.habits.of(node).validates.within_frame
            if not errors(node_problems(flow, node))
        ]

    def to_keep(self, wired: Scene, flipped: Callable[[Name], Name]) -> list[Output]:
        """Return, for each working neighbour that stays linked, the wish for what it has."""
        now, outputs = self._now, []
        for node in filter(wired.way_to, self._working):
            way, stored, frame = wired.way_to(node), now.stored(node), now.shown_at(node)
            view, shape = frame.view if frame and now.bounds else None, shape_at(now.flow, way[-1])
            if image := now.flow.formats.get(now.head):  # Raw data can only follow the flips.
                code = flipped(now.flow.flipped_codes.get(now.head, image.code))
                stored["pixelformat"] = with_order_of(stored["pixelformat"], code)
            aim = Aim(stored["width"], stored["height"], view, stretch=shape.is_distorted)
            outputs.append(Output(way, aim, stored, fps=now.fps, is_asked=False))
        return outputs

    def note_idle(self, then: Scene, asked: Collection[int]) -> None:
        for node in filter(then.way_to, then.flow.graph.topology.entities):
            if node.id in asked:
                self._idle.pop(node.id, None)
            elif node not in self._working and then.stored(node) not in self._idle.get(node.id, ()):
                self._idle[node.id] = [*self._idle.get(node.id, [])[-15:], then.stored(node)]

    def displaced(self, after: Flow) -> list[str]:
        return [node.name for node, source in self._served if after.source_of_node(node) != source]

    def resized(self, then: Scene) -> list[Resized]:
        """Return the working neighbours that get another picture."""
        now, changed = self._now, []
        for node in filter(then.way_to, self._working):
            old, new = (x.flow.queue(node) for x in (now, then))
            was, is_now = (shape_at(x.flow, x.way_to(node)[-1]).is_enlarged for x in (now, then))
            more: Fields = {}
            if now.fps and then.fps and not is_near(then.fps, now.fps):
                more |= {"fps_before": now.fps, "fps_after": then.fps}
            if (a := now.shown_at(node)) and (b := then.shown_at(node)):
                more |= {"flipped": True} if a.flips != b.flips else {}
                moved = (abs(x - y) for x, y in zip(a.view, b.view, strict=True))
                has_moved = max(*moved, a.view.distance(b.view)) > max(a.view.width / 100, 8)
                if has_moved and (now.bounds or now.frame == then.frame):
                    more |= {"view_before": a.view.rect, "view_after": b.view.rect}
            if old and new and (more or now.stored(node) != then.stored(node) or is_now > was):
                more |= {"before": old.format, "after": new.format, "enlarged": is_now}
                changed.append(Resized(entity=node.name, **more))
        return changed
