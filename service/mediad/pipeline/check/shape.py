"""What cropping and scaling make of a picture on its way to a video node."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple, Protocol

from mediad.drivers.rules import matches
from mediad.model.device.topology import Entity
from mediad.model.settings.formats import Image
from mediad.model.settings.selections import Rect
from mediad.pipeline.state.flow import TARGETS, End, Flow, Rects
from mediad.text.names import Name

_UNNOTICED = 1.02  # Drivers round rectangles, and some stages drop a border.
_SINGLE_FIELDS = ("alternate", "top", "bottom")


class _Sized(Protocol):
    @property
    def width(self) -> int: ...

    @property
    def height(self) -> int: ...


class Size(NamedTuple):
    width: int
    height: int

    def __str__(self) -> str:
        return f"{self.width}x{self.height}"

    @property
    def area(self) -> int:
        return self.width * self.height

    def covers(self, other: "Size") -> bool:
        return self.width >= other.width and self.height >= other.height

    def rounded_up(self, step: int) -> "Size":
        return Size(*(-(-length // step) * step for length in self))

    def cut_to(self, shape: "Size") -> "Size":
        """Return the largest part of this size that has the shape of another, in even pixels."""
        width, height = (
            self.height * shape.width / shape.height,
            self.width * shape.height / shape.width,
        )
        return Size(min(self.width, _even(width)), min(self.height, _even(height)))

    def shrunk_around(self, inner: "Size") -> "Size":
        """Return the smallest size of this shape that covers another."""
        factor = max(inner.width / self.width, inner.height / self.height)
        return Size(*(max(_even(x * factor), least) for x, least in zip(self, inner, strict=True)))


class Shape(NamedTuple):
    """How much a picture was scaled, and how much of it is left, across and down."""

    scale_x: float = 1
    scale_y: float = 1
    view_x: float = 1
    view_y: float = 1

    @property
    def stretch(self) -> float:
        """How much too wide a square comes out."""
        return self.scale_x / self.scale_y

    @property
    def in_words(self) -> str:
        wide, tall = self.stretch, 1 / self.stretch
        return f"everything is {max(wide, tall):.2f} times too {'wide' if wide > 1 else 'tall'}"

    @property
    def is_distorted(self) -> bool:
        return not 1 / _UNNOTICED <= self.stretch <= _UNNOTICED

    @property
    def is_cropped(self) -> bool:
        return min(self.view_x, self.view_y) < 1 / _UNNOTICED

    @property
    def is_narrowed(self) -> bool:
        """Whether it is cropped both ways, which no change of shape needs."""
        return max(self.view_x, self.view_y) < 1 / _UNNOTICED

    @property
    def is_scaled(self) -> bool:
        return (self.scale_x, self.scale_y) != (1, 1)

    @property
    def is_enlarged(self) -> bool:
        return max(self.scale_x, self.scale_y) > _UNNOTICED

    def then(self, other: "Shape") -> "Shape":
        return Shape(*(a * b for a, b in zip(self, other, strict=True)))


def size_of(sized: _Sized) -> Size:
    return Size(sized.width, sized.height)


def middle_of(whole: Rect | Size, size: Size) -> Rect:
    """Return a rectangle of some size in the middle of another. Its corner is at even pixels."""
    left, top = (whole.left, whole.top) if isinstance(whole, Rect) else (0, 0)
    left += max(whole.width - size.width, 0) // 4 * 2
    top += max(whole.height - size.height, 0) // 4 * 2
    return Rect(left=left, top=top, width=size.width, height=size.height)


def shape_between(before: Image, stages: Iterable[Rects], after: Image) -> Shape:
    """Follow a picture through rectangles to a format. A crop cuts, and the rest scales."""
    steps = [(x == "crop", size_of(rects[x])) for rects in stages for x in TARGETS if x in rects]
    shape, size = Shape(scale_y=_share(before) / _share(after)), size_of(before)
    for is_crop, new in (*steps, (False, size_of(after))):
        if 0 in (*size, *new):
            return Shape()
        x, y = new.width / size.width, new.height / size.height
        shape, size = shape.then(Shape(view_x=x, view_y=y) if is_crop else Shape(x, y)), new
    return shape


def shape_at(flow: Flow, node: End) -> Shape:
    """Return what has become of the source's picture in a video node's buffers."""
    way = [node]
    while (feeders := _live_feeders(flow, way[-1])) and feeders[0] not in way:
        way.append(feeders[0])
    shape, queue = Shape(), flow.queue(flow.entity(node))
    for source, sink in pairwise(way):
        before, after = flow.formats.get(sink), flow.formats.get(source)
        stages = [flow.rects.get(end, {}) for end in (sink, source)]
        if source == node and before and queue:
            if rounding(flow, flow.entity(node), queue.format.pixelformat):
                continue  # The rest of the buffer stays empty.
            rects = flow.rects.get(End(node.entity_id, 0), {})
            filled = size_of(rects.get("compose", queue.format))._asdict()
            shape = shape_between(before, [rects], queue.format.model_copy(update=filled))
        elif source.entity_id == sink.entity_id and before and after:
            shape = shape.then(shape_between(before, stages, after))
    return shape


def rounding(flow: Flow, node: Entity, pixelformat: Name) -> int | None:
    """Return the step to which a video node rounds sizes up in a pixel format, if it does."""
    habit = flow.habits.of(node).scaler.rounds_up
    return habit.step if habit and matches(str(pixelformat), habit.pixelformats) else None


def _live_feeders(flow: Flow, end: End) -> list[End]:
    feeders = flow.feeders(end)
    return feeders if len(feeders) <= 1 else list(filter(flow.source_of, feeders))


def _share(image: Image) -> float:
    """Return how much of a frame's height a buffer or a bus carries at a time."""
    return 0.5 if image.field in _SINGLE_FIELDS else 1


def _even(length: float) -> int:
    return max(round(length / 2) * 2, 2)
