"""Getting another size out of an entity, with whichever crops and scalers it has.

Entities differ in which rectangles they have, and in what order these act. So each usual recipe is
tried in TRY state, and judged by the shape that comes out.
"""

from typing import NamedTuple

from mediad.model.settings.formats import Format, FormatChange
from mediad.pipeline.check.shape import Shape, Size, shape_between, size_of
from mediad.pipeline.plan.dead_ends import DeadEnd
from mediad.pipeline.plan.goal import Fit
from mediad.pipeline.plan.trial import TryPads
from mediad.pipeline.state.flow import End

_Recipe = list[tuple[End, str, Size]]
"""The rectangles to set, before the source's format."""

_NOT_WORTH_CROPPING = 0.995


class Resizer(NamedTuple):
    """The way from a sink, which has `taken` in TRY state, to a source of the same entity."""

    pads: TryPads
    sink: End
    taken: Format
    source: End
    fit: Fit
    may_scale: bool
    owns_sink: bool
    """The sink's rectangles are not already set for another source."""

    def shape(self, sent: Format) -> Shape:
        return shape_between(self.taken, map(self.pads.rects, (self.sink, self.source)), sent)

    def resize(self, change: FormatChange, want: Size) -> Format:
        """Return what the source makes of `change` at a size, or at the nearest that it can."""
        if sent := self._reach(change, want):
            return sent
        sent = self._follow([], change, want if self.may_scale else size_of(self.taken))
        if size_of(sent) != want and not self.fit.allows(self.shape(sent)):
            return self._reach(change, size_of(sent)) or self._follow([], change, want)
        return sent

    def _reach(self, change: FormatChange, want: Size) -> Format | None:
        distorting = None
        for recipe in self._recipes(want):
            sent = self._follow(recipe, change, want)
            shape = self.shape(sent)
            if size_of(sent) != want or (shape.is_scaled and not self.may_scale):
                continue
            if self.fit.allows(shape):
                return sent
            if shape.is_distorted and distorting is None:
                distorting = recipe
        if distorting is None:
            return None
        if self.fit.may_distort:
            return self._follow(distorting, change, want)
        cut = size_of(self.taken).cut_to(want)
        raise DeadEnd(self.sink, f"cannot be cropped to {cut}", cut._asdict(), misfit=True)

    def _recipes(self, want: Size) -> list[_Recipe]:
        sink, source, whole = self.sink, self.source, size_of(self.taken)
        if 0 in (*whole, *want):
            return []
        cut, around = whole.cut_to(want), whole.shrunk_around(want)
        scaling: list[_Recipe] = [[], [(sink, "compose", want)], [(source, "compose", want)]]
        shaping: list[_Recipe] = [
            [(sink, "crop", cut)],
            [(sink, "crop", cut), (sink, "compose", want)],
            [(sink, "compose", around), (source, "crop", want)],
            [(source, "crop", cut)],
            [(source, "crop", cut), (source, "compose", want)],
        ]
        cropping: list[_Recipe] = [[(sink, "crop", want)], [(source, "crop", want)]]
        cropping *= whole.covers(want)  # Some drivers take a crop that is larger than the picture.
        has_the_shape = cut.area > whole.area * _NOT_WORTH_CROPPING
        first = scaling if has_the_shape or self.fit is Fit.STRETCH else shaping + scaling
        has = {
            sink: self.pads.rects(sink) if self.owns_sink else {},
            source: self.pads.rects(source),
        }
        return [x for x in first + cropping if all(target in has[end] for end, target, _ in x)]

    def _follow(self, recipe: _Recipe, change: FormatChange, size: Size) -> Format:
        pads = self.pads
        code = change.code or pads.get_format(self.source).code
        if self.owns_sink and (pads.rects(self.sink) or pads.rects(self.source)):
            pads.set_format(self.sink, self.taken.as_change())  # Resets the rectangles.
            pads.uncrop(self.sink)
        pads.uncrop(self.source)
        for step in recipe:
            pads.set_rect(*step)
        return pads.set_format(
            self.source, change.model_copy(update={"code": code, **size._asdict()})
        )
