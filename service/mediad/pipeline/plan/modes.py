"""What a source could send, and which of that to try first."""

from contextlib import suppress
from typing import NamedTuple

from mediad.model.settings.formats import Format, FormatChange
from mediad.pipeline.check.pixel_formats import conventional
from mediad.pipeline.check.shape import Size, size_of
from mediad.pipeline.plan.dead_ends import DeadEnd, spelled_wish
from mediad.pipeline.plan.draft import PadChoice
from mediad.pipeline.plan.goal import Fit, Goal, whole_size
from mediad.pipeline.plan.trial import TryPads
from mediad.pipeline.settings.base import Fields
from mediad.pipeline.state.flow import End, Flow
from mediad.text.names import Name

_GRADES_OF_VIEW = 20  # Views that differ by a few percent count as the same.


class _Mode(NamedTuple):
    size: Size
    binning: float
    """How many of the array's pixels make one of the picture's."""

    def view(self, shape: Size) -> float:
        """Return how much of the array is left in a picture of some shape."""
        return self.size.cut_to(shape).area * self.binning


class Modes:
    """A source's pad. It must have what `wish` says, and will have `new_size` by its timings."""

    def __init__(
        self, pads: TryPads, flow: Flow, head: End, wish: Fields, new_size: Fields
    ) -> None:
        self._pads, self._head, self._wish, self._new_size = pads, head, wish, new_size
        self._present = flow.formats[head]
        self._present_crop = pads.rects(head).get("crop")
        # A generator that is still off keeps to the format of its sink.
        is_generator = head.entity_id in flow.generators
        self._sinks = [x for x in flow.through(head) if is_generator and x in flow.formats]
        self._is_cropped = False
        # A receiver's signal decides, though its TRY state may echo whatever is asked.
        state = flow.states[head.entity_id]
        has_one_code = (state.receiver or state.standard) and pads.codes(head) == [
            self._present.code
        ]
        self._is_fixed = has_one_code and pads.takes_any_code(head)

    def attempt(self, change: Fields, *, may_crop: bool = True) -> Format:
        """Return what the source makes of `change`, or raise `DeadEnd` if that is not the wish."""
        got, asked = self._present, dict(self._present) | change | self._wish
        self._is_cropped = False
        if (got.width and asked == dict(got)) or self._is_fixed:
            self._pads.restore(self._head)
        else:
            got = self._set(FormatChange.model_validate(asked), may_crop)
        got = got.model_copy(update=self._new_size)  # Timings have no TRY state.
        if unmet := {k: x for k, x in self._wish.items() if k != "flags" and getattr(got, k) != x}:
            raise DeadEnd(self._head, f"does not take {spelled_wish(unmet)}")
        return got

    def choices(self, image: Format) -> list[PadChoice]:
        """Return the settings for the last attempt, which gave `image`. The source's is last."""
        rects = self._pads.rects(self._head) if self._is_cropped else {}
        return [
            *(PadChoice(x, image, {}) for x in self._sinks),
            PadChoice(self._head, image, rects),
        ]

    def first_changes(self, goal: Goal | None) -> list[Fields]:
        """Open a search that goes by the drivers' answers: with the size nearest to the goal's."""
        if goal is None:
            return [{}]
        size = {key: goal.output[key] for key in Size._fields if key in goal.output}
        stays = goal.kept and size_of(self._present).covers(goal.size or Size(0, 0))
        return [*([{}] if stays else []), {"code": self.codes(goal)[0], **size}, size, {}]

    def ranked(self, goal: Goal, want: Size, code: Name) -> list[tuple[Fit, Size]]:
        """Return the sizes of a code that need no enlarging: the widest view first."""
        least = _least_size(goal, want)
        modes = [x for x in self._modes(code, [want, least]) if x.size.covers(least)]
        widest = max((x.view(want) for x in modes), default=1)
        modes.sort(key=lambda x: (-round(x.view(want) / widest * _GRADES_OF_VIEW), x.size.area))
        if goal.kept:  # Another mode would change what the other nodes see.
            modes.sort(key=lambda x: x.size != size_of(self._present))
        to_crop = sorted(modes, key=lambda x: (-round(x.binning, 1), x.size.area))
        return [
            *((Fit.WHOLE_VIEW, x.size) for x in modes),
            *((Fit.ANY_VIEW, size) for size in (*(x.size for x in to_crop), least)),
        ]

    def too_small(self, goal: Goal, want: Size, code: Name) -> list[tuple[Fit, Size]]:
        """Return the other sizes: first those that need the least enlarging."""
        if goal.kept:
            return []
        sizes = (x.size for x in self._modes(code, [want]) if not x.size.covers(want))
        return [
            (Fit.WHOLE_VIEW, x) for x in sorted(sizes, key=lambda x: (-x.cut_to(want).area, x.area))
        ]

    def codes(self, goal: Goal) -> list[Name]:
        """Put first the codes that the video node stores as wanted, so that nothing converts."""
        if "code" in self._wish:
            return [self._wish["code"]]
        codes = list(dict.fromkeys([self._present.code, *self._pads.codes(self._head)]))
        wanted = None if goal.kept else goal.output.get("pixelformat")
        return sorted(
            codes, key=lambda x: (wanted not in conventional(x)[:1], wanted not in conventional(x))
        )

    def _modes(self, code: Name, hoped_for: list[Size]) -> list[_Mode]:
        listed = self._pads.sizes(self._head, code)
        sizes = [Size(x.max_width, x.max_height) for x in listed]
        if any(x.min_width < x.max_width for x in listed) or not listed:
            sizes += [*hoped_for, size_of(self._present)]
        modes = {}
        for size in dict.fromkeys(sizes):
            with suppress(DeadEnd):
                got = size_of(self.attempt({"code": code, **size._asdict()}, may_crop=False))
                crop = self._pads.rects(self._head).get("crop")
                if got.area:
                    modes[got] = _Mode(got, ((crop and size_of(crop).area) or 1) / got.area)
        return list(modes.values())

    def _set(self, asked: FormatChange, may_crop: bool) -> Format:
        """Set a format. A sensor that crops freely may need its crop opened, or made that size."""
        pads, head = self._pads, self._head
        for sink in self._sinks:
            pads.set_format(sink, asked)
        if pads.rects(head).get("crop") != self._present_crop:
            pads.restore(head)
        got, want = pads.set_format(head, asked), Size(asked.width or 0, asked.height or 0)
        crop = pads.rects(head).get("crop")
        if crop and size_of(got) != want and not self._new_size:
            pads.uncrop(head)
            got = pads.set_format(head, asked)
            if may_crop and size_of(got) != want:
                pads.set_rect(head, "crop", want)
                got = pads.set_format(head, asked)
            self._is_cropped = pads.rects(head).get("crop") != crop
        return got


def _least_size(goal: Goal, want: Size) -> Size:
    needs = [want, *filter(None, map(whole_size, goal.kept.values()))]
    return Size(max(x.width for x in needs), max(x.height for x in needs))
