"""What the video nodes of one source show and store."""

from typing import Any, NamedTuple, Self

from mediad.model.device.topology import Entity
from mediad.model.settings.selections import Rect
from mediad.pipeline.check.shape import Frame, size_of
from mediad.pipeline.check.storing import filled_size
from mediad.pipeline.check.views import Way, frame_at, frame_sent, way_to
from mediad.pipeline.state.flow import End, Flow


class Scene(NamedTuple):
    """A device in some state, and what its source sends then."""

    flow: Flow
    head: End
    frame: Frame | None
    fps: float | None
    bounds: Rect | None
    """Without crop bounds, the views of two modes cannot be compared."""

    @classmethod
    def of(cls, flow: Flow, head: End, bounds: Rect | None, fps: float | None = None) -> Self:
        image, frame = flow.formats.get(head), None
        if image and size_of(image).area:
            frame = frame_sent(flow, head, image, bounds, flow.rects.get(head, {}).get("crop"))
            frame = frame.flipped(flow.flips(head.entity_id))
        return cls(flow, head, frame, fps, bounds)

    def way_to(self, node: Entity) -> Way:
        return next((way_to(self.flow, x, self.head) for x in self.flow.inputs(node)), ())

    def shown_at(self, node: Entity) -> Frame | None:
        return self.frame and frame_at(self.flow, self.way_to(node)[1:], self.frame)

    def stored(self, node: Entity) -> dict[str, Any]:
        queue, rects = self.flow.queue(node), self.flow.node_rects(node.id)
        size = filled_size(queue.format, rects)._asdict() if queue else {}
        return {"pixelformat": queue.format.pixelformat, **size} if queue else {}
