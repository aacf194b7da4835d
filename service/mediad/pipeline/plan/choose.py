"""Which of a source's offers serves a request best. Pure, and all of the policy.

A candidate is one mode at one rate, with a layout for each output that it can serve. It has the
size, the formats and the rate that the wish names, or it is no candidate. The rest is a matter of
degree, and `cost` lists the degrees: one that comes earlier outweighs all later ones.

First comes what a wish names, then what nobody wants done to a picture, then a `max` that the wish
names, then what the neighbours have now, and last what makes a picture better. So a neighbour can
narrow our view, but cannot get our picture enlarged. Outputs with a wish of their own count alike,
whichever is being planned, so the order of profiles makes no difference. The present state counts
only through a neighbour or a stream: without those, a wish gets the same picture from any state.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from math import log
from typing import Any, NamedTuple

from mediad.model.pipeline.diagnosis import FASTEST
from mediad.pipeline.check.pixel_formats import conventional
from mediad.pipeline.check.shape import Box, Frame, Shape, size_of
from mediad.pipeline.plan.geometry import Aim, Layout, layouts
from mediad.pipeline.plan.request import Branch, Candidate, Offer, Output, Refusal, Request
from mediad.pipeline.state.codes import kind
from mediad.pipeline.state.rate import is_near

_GRADE_OF_VIEW = 0.05  # Views that differ by a few percent count as the same.


def cost(request: Request, usual: Offer, candidate: Candidate) -> tuple[float, ...]:
    """The sort key: less is better. `usual` is the offer that the drivers' defaults make."""
    (mode, timing, branches), ours = candidate, candidate.branches[0]
    asked = [x for x in branches if x.output.is_asked]
    kept = [x for x in branches if not x.output.is_asked]
    named = [x.offer.pixelformat for x in asked if "pixelformat" in x.output.at_node]
    has_size = any(x.output.aim.width or x.output.aim.height for x in asked)
    has_region = any(x.output.aim.region for x in asked)
    is_other_size = not request.present or size_of(request.present) != mode.frame.size

    has_max = any(x.output.has_max for x in asked)

    def is_off_rate(branch: Branch) -> bool:
        return bool(timing and branch.output.fps and not is_near(timing.fps, branch.output.fps))

    return (
        # What wishes name. A candidate that misses the region is only named as the nearest.
        _miss(ours),
        request.is_streaming and not has_max and mode.image != request.present,
        -sum(not (is_off_rate(x) or _miss(x)) for x in asked),
        # What nobody wants.
        sum(map(_is_distorted, asked)),
        max(map(_enlargement, asked)),
        # The most that is to be had, but not by raw data where YUV is usual.
        has_max and not named and kind(ours.offer.pixelformat or 0) != kind(usual.pixelformat or 0),
        -sum(x.layout.frame.size.area for x in asked if x.output.is_largest),
        -round(timing.fps, 1) if timing and request.fps == FASTEST else 0,
        # What the neighbours have: their format, their sharpness, their rate and their view.
        -len(kept),
        sum(_enlargement(x) > 1 or _is_distorted(x) for x in kept),
        any(map(is_off_rate, kept)),
        sum(_miss(x) > 0 if mode.bounds else is_other_size for x in kept),
        # The source sends what the node stores, such as JPEG for MJPEG, or at least the like.
        sum(x not in conventional(mode.image.code)[:n] for x in named for n in (1, None)),
        # A wider view is no reason to give raw data where YUV is usual.
        not named and len({kind(x.codes[ours.output.way[-2]]) for x in (ours.offer, usual)}) > 1,
        # Without crop bounds, a region can only refer to the default mode.
        not mode.is_default and (not mode.bounds if has_region else not has_size),
        # The most detail in a region, or else the widest view.
        round(mode.frame.binning, 1) if has_region else 0,
        sum(map(_view_lost, asked)),
        sum(_distance(x.output.aim, x.layout.frame) // 2 for x in asked),
        # The usual codes. Then fewer pixels are faster, but with no size to fill, more are better.
        sum(x.offer.rank for x in branches),
        mode.frame.size.area * (1 if has_size or has_region else -1),
        sum(len(x.layout.settings) for x in branches),
    )


def choose(request: Request, offers: Sequence[Sequence[Offer]]) -> list[Candidate]:
    """Return the candidates, best first. `offers` has those for each output of the request."""

    def key(candidate: Candidate) -> tuple[float, ...]:
        return cost(request, offers[0][0], candidate)

    found: list[Candidate] = []
    for mode in {id(x.mode): x.mode for x in offers[0]}.values():
        timing, fps = mode.rates and mode.rates.nearest(request.fps), request.outputs[0].fps
        if not fps or fps == FASTEST or (is_near(timing.fps, fps) if timing else mode.is_estimate):
            of_mode = ([x for x in its if x.mode is mode] for its in offers)
            ours, *others = map(_Server, request.outputs, of_mode)
            found += _combinations(Candidate(mode, timing, ()), ours, others, key)
    return sorted(found, key=key)


class _Server(NamedTuple):
    """An output, and what one mode offers it."""

    output: Output
    offers: list[Offer]

    def branches(self, taken: Sequence[Branch]) -> Iterator[Branch]:
        """Yield the ways to serve it that leave the pads of other branches as those need."""
        shared = {end for x in taken for end in x.output.way}
        fixed = {tool: box for x in taken for tool, box in x.layout.settings.items()}
        codes = {end: code for x in taken for end, code in x.offer.codes.items()}
        for offer in (x for x in self.offers if self.output.allows(x.mode.image)):
            if all(codes.get(end, code) == code for end, code in offer.codes.items()):
                found = layouts(offer.mode.frame, offer.stages, self.output.aim, fixed, shared)
                yield from (Branch(self.output, offer, layout) for layout in found)


def _combinations(
    empty: Candidate, ours: _Server, others: list[_Server], key: Callable[[Candidate], Any]
) -> Iterator[Candidate]:
    """Whoever goes first may use the shared stages: behind rkisp1, raw data is cropped there."""
    for first in [(), *((x,) for other in others for x in other.branches(()))]:
        for branch in ours.branches(first):
            yield (best := empty.plus(branch, *first))
            for other in (x for x in others if x.output not in [y.output for y in first]):
                best = min(map(best.plus, other.branches(best.branches)), key=key, default=best)
            if len(best.branches) > 1 + len(first):
                yield best


def widest(frame: Frame, found: Iterable[Layout]) -> list[Layout]:
    """Order the layouts of a stage that nobody has a wish for."""
    shapes = [(x.frame.shape_since(frame), x) for x in found]
    shapes.sort(key=lambda x: (x[0].is_distorted, -round(x[0].view_x * x[0].view_y, 1)))
    return [layout for _, layout in shapes]


def fails_alike(failed: Candidate, refusal: Refusal, other: Candidate) -> bool:
    """Whether another candidate asks the same of the pad that has refused."""

    def asks(candidate: Candidate) -> object:
        there = [x for x in candidate.branches if refusal.end in x.output.way]
        if not refusal.is_about_size:
            return candidate.mode.image, [(x.offer.codes, x.layout.settings) for x in there]
        only_crops = {tool.target for x in there for tool in x.layout.settings} == {"crop"}
        mode = only_crops or candidate.mode.frame.size  # A crop is rounded alike in any mode.
        return mode, [([*x.layout.settings], x.layout.frame.size) for x in there]

    return asks(other) == asks(failed)


def missed_by(aim: Aim, mode: Frame, frame: Frame) -> float:
    """How far a frame is from the region, or 0 if that is only the drivers' rounding."""
    return x if (x := _distance(aim, frame)) > 8 * max(mode.binning, frame.binning / 2) else 0


def _distance(aim: Aim, frame: Frame) -> int:
    ideals = (aim.region, aim.view_of(aim.region, frame.woven)) if aim.region else ()
    return round(min(map(frame.view.distance, ideals), default=0))


def _miss(branch: Branch) -> float:
    return missed_by(branch.output.aim, branch.offer.mode.frame, branch.layout.frame)


def _shape(branch: Branch) -> Shape:
    return branch.layout.frame.shape_since(branch.offer.mode.frame)


def _is_distorted(branch: Branch) -> bool:
    return _shape(branch).is_distorted and not branch.output.aim.stretch


def _enlargement(branch: Branch) -> float:
    return round(max(shape[:2]), 2) if (shape := _shape(branch)).is_enlarged else 1


def _view_lost(branch: Branch) -> int:
    mode, frame = branch.offer.mode, branch.layout.frame
    ideal = mode.frame.view
    if mode.bounds:
        ideal = branch.output.aim.view_of(Box(0, 0, *size_of(mode.bounds)), frame.woven)
    share = min(frame.view.width * frame.view.height / (ideal.width * ideal.height), 1)
    return int(0.25 - log(share) / _GRADE_OF_VIEW)
