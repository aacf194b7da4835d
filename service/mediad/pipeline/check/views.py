"""What cropping, scaling and flipping make of a picture on its way to a video node."""

from collections.abc import Sequence
from itertools import takewhile, zip_longest

from mediad.drivers.rules import matches
from mediad.model.device.topology import Entity
from mediad.model.settings.formats import Format
from mediad.model.settings.selections import Rect
from mediad.pipeline.check.shape import SINGLE_FIELDS, Box, Frame, Shape, Size, frame_of, size_of
from mediad.pipeline.state.flow import TARGETS, End, Flow
from mediad.text.names import Name

Way = tuple[End, ...]
"""A source's pad, a sink and a source pad for each entity after it, and a video node's pad."""


def way_to(flow: Flow, node: End, head: End | None = None) -> Way:
    """Return the streams that lead to a video node: from `head`, or else from any source."""

    def is_live(end: End) -> bool:
        return head in flow.upstream(end) if head else flow.source_of(end) is not None

    way = [node]
    while way[-1] != head:
        if not (feeders := [x for x in flow.feeders(way[-1]) if x not in way and is_live(x)]):
            break
        way.append(feeders[0])
    return tuple(reversed(way)) if head in (None, way[-1]) else ()


def frame_sent(
    flow: Flow, head: End, image: Format, bounds: Rect | None, crop: Rect | None
) -> Frame:
    """Return the picture that a source sends, before its flips."""
    is_untrue = flow.habits.of(flow.entity(head)).selections == "untrue"
    return frame_of(image, bounds, None if is_untrue else crop)


def frame_at(flow: Flow, ends: Sequence[End], frame: Frame) -> Frame:
    """Follow a frame through pairs of a sink and a source pad, and perhaps into a video node."""
    for sink, source in zip_longest(ends[::2], ends[1::2]):
        entity, before = flow.entity(sink), flow.formats.get(sink)
        queue = None if source else flow.queue(entity)
        after = queue.format if queue else flow.formats.get(source)
        if not (after and size_of(after).area):
            continue
        if before and size_of(before).area:
            frame = frame._replace(size=size_of(before))
        if frame.is_field and after.field not in SINGLE_FIELDS:
            frame = frame._replace(size=frame.woven)
        frame = frame._replace(is_field=after.field in SINGLE_FIELDS)
        if queue and rounding(flow, entity, queue.format.pixelformat):
            break  # The rest of the buffer stays empty.
        if queue and flow.habits.of(entity).validates.within_frame:
            return frame.cropped(Box(0, 0, *frame.size).resized(*size_of(after)))
        stages = [flow.rects.get(x, {}) for x in (sink, source) if x]
        stages = stages if source else [flow.node_rects(entity.id)]
        for target, rect in ((x, rects[x]) for rects in stages for x in TARGETS if x in rects):
            if size_of(rect).area and target == "crop":
                frame = frame.cropped(Box(**dict(rect)).moved_into(Box(0, 0, *frame.size)))
            elif size_of(rect).area:
                frame = frame._replace(size=size_of(rect))
        frame = frame.flipped(flow.flips(entity.id))
        if flow.turns(entity.id):  # A frame stays as the source has it, so it is turned back.
            return frame._replace(size=Size(after.height, after.width))
        if source or "compose" not in stages[0]:
            frame = frame._replace(size=size_of(after))
    return frame


def shape_at(flow: Flow, node: End) -> Shape:
    """Return what has become of a picture at a video node, since the last pad with no format."""

    def has_picture(end: End) -> bool:
        return end == node or (end in flow.formats and size_of(flow.formats[end]).area > 0)

    known = [*takewhile(has_picture, reversed(way_to(flow, node)))][::-1]
    if len(known) < 2:
        return Shape()
    start = frame_of(flow.formats[known[0]])
    return frame_at(flow, known[1 - len(known) % 2 :], start).shape_since(start)


def rounding(flow: Flow, node: Entity, pixelformat: Name) -> int | None:
    """Return the step to which a video node rounds sizes up in a pixel format, if it does."""
    habit = flow.habits.of(node).scaler.rounds_up
    return habit.step if habit and matches(str(pixelformat), habit.pixelformats) else None
