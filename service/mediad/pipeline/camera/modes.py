"""A camera's modes at one video node: the survey's offers, verified as a plan's would be."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from math import inf
from typing import NamedTuple

from mediad.kernel.media import MediaDevice
from mediad.model.errors import Rejected
from mediad.model.pipeline.cameras import CameraMode
from mediad.model.pipeline.diagnosis import FASTEST, Wish
from mediad.pipeline.apply.permission import Permission
from mediad.pipeline.check.pipelines import node_problems, signal_problems
from mediad.pipeline.check.problems import errors
from mediad.pipeline.check.scene import Scene
from mediad.pipeline.check.shape import Box, Size
from mediad.pipeline.check.views import rounding
from mediad.pipeline.plan import remarks
from mediad.pipeline.plan.choose import choose
from mediad.pipeline.plan.connect import on_a_route
from mediad.pipeline.plan.draft import Draft
from mediad.pipeline.plan.geometry import Aim
from mediad.pipeline.plan.nodes import Node
from mediad.pipeline.plan.picture import FailsTheCheck
from mediad.pipeline.plan.request import Candidate, Offer, Output, Refusal, Request
from mediad.pipeline.plan.survey import Survey
from mediad.pipeline.plan.trial import Trial
from mediad.pipeline.plan.verify import outcomes
from mediad.text.quoting import quoted

_TINY = Size(2, 2)
_BY_CODE = {"pixelformats", "format"}


class Listing(NamedTuple):
    modes: list[CameraMode]
    remarks: list[str]


def list_modes(device: MediaDevice, wish: Wish, permission: Permission) -> Listing:
    """Return what a wish's source can give at its node, or raise as a plan would."""
    return on_a_route(
        device, wish, lambda *route: _Lister(*route).listing(), detect=True, permission=permission
    )


def _outruns(one: CameraMode, other: CameraMode) -> bool:
    """Whether a mode gives all that another does, and faster."""
    same = {"max_fps": other.max_fps, "pixelformats": other.pixelformats, "format": other.format}
    has_formats = {*one.pixelformats} >= {*other.pixelformats}
    is_faster = (one.max_fps or 0) > (other.max_fps or inf)
    return is_faster and has_formats and one.model_copy(update=same) == other


class _Taken(NamedTuple):
    """A candidate that the drivers have agreed to, and the size that the node then has."""

    candidate: Candidate
    size: Size
    view: Box | None


class _Lister:
    def __init__(self, trial: Trial, survey: Survey, wired: Draft) -> None:
        self._trial, self._survey, self._wired = trial, survey, wired
        self._most = Output(survey.way, Aim(), {}, fps=FASTEST, is_largest=True)
        self._node = Node(trial, survey.way[-1])
        self._sink = trial.flow.entity(survey.way[-1])
        self._failures: list[Refusal | Rejected] = []
        self._least: dict[Hashable, Size] = {}

    def listing(self) -> Listing:
        (offers,) = self._survey.offers(Request((self._most,)))
        alike = defaultdict(list)
        for offer in (x for plain in offers for x in self._in_each_format(plain)):
            alike[self._likeness(offer)].append(offer)
        lines: dict[Hashable, CameraMode] = {}
        firsts = [group[0] for group in alike.values()]
        for group in sorted(alike.values(), key=lambda x: x[0].mode.frame.size.area):
            if line := self._line(group, firsts):
                first = lines.setdefault(str(line.model_dump(exclude=_BY_CODE)), line)
                first.pixelformats.extend(
                    x for x in line.pixelformats if x not in first.pixelformats
                )
        if not lines:
            raise self._failure(offers)
        kept = (x for x in lines.values() if not any(_outruns(y, x) for y in lines.values()))
        modes = sorted(kept, key=lambda x: (-x.width * x.height, -(x.max_fps or 0)))
        return Listing(modes, [*dict.fromkeys(self._remarks(modes))])

    def _in_each_format(self, offer: Offer) -> Iterator[Offer]:
        """The survey takes the node's usual pixel format. Others may have other limits."""
        way = self._survey.way
        names = self._node.pixel_formats(offer.mode.image.but(code=offer.codes[way[-2]]))
        if len(offer.stages) < len(way) // 2 or not names:
            yield offer
            return
        *before, last = offer.stages
        for name in names:
            stage = self._node.stage(name)._replace(flips=last.flips)
            yield offer._replace(pixelformat=name, stages=(*before, stage))

    def _likeness(self, offer: Offer) -> Hashable:
        """Offers that are alike in this differ only in their codes, so one speaks for all."""
        mode, name = offer.mode, offer.pixelformat
        fastest = mode.rates and round(mode.rates.nearest(FASTEST).fps, 2)
        steps = name and (rounding(self._trial.flow, self._sink, name), self._node.limits(name))
        return mode.frame, str(mode.crop), mode.is_estimate, fastest, offer.stages, steps

    def _line(self, group: list[Offer], firsts: list[Offer]) -> CameraMode | None:
        if not (taken := self._take(self._most, group[:1])):
            return None
        mode, timing = taken.candidate.mode, taken.candidate.timing
        if not taken.candidate.branches[0].layout.frame.size.covers(taken.size):
            return None  # R-Car pads some pixel formats, and a wish for that size would enlarge.
        fps = timing.fps if timing and not mode.is_estimate else None
        least = self._least_size(group[0], taken.size)
        view = self._view(taken, fps, firsts) if mode.has_true_view else None
        return CameraMode(
            device=self._trial.device.info.id,
            sink=self._sink.name,
            format=None if self._survey.is_webcam else mode.image,
            pixelformats=[*dict.fromkeys(x.pixelformat for x in group if x.pixelformat)],
            **taken.size._asdict(),
            min_width=least.width,
            min_height=least.height,
            max_fps=fps and round(fps, 2),
            view=view and view.rect,
        )

    def _view(self, taken: _Taken, fps: float | None, offers: list[Offer]) -> Box | None:
        """A wish for a mode's size and rate gets another mode, if that one shows more."""
        wanted = Request((Output(self._survey.way, Aim(*taken.size), {}, fps=fps),))
        best = next(iter(choose(wanted, [offers])), taken.candidate)
        is_same = best.mode.frame == taken.candidate.mode.frame
        return taken.view if is_same else best.branches[0].layout.frame.view

    def _least_size(self, offer: Offer, largest: Size) -> Size:
        """Start at the node's own least size. Go up by what refusals propose, or else double."""
        sensor, name = self._survey.sensor, offer.pixelformat
        can_resize = any(stage.tools for stage in offer.stages)
        own = None if can_resize or not sensor else sensor.least(offer.mode.image.code)
        if not (name and (can_resize or own)):
            return largest
        key = offer.stages, name
        size = self._least.get(key) or Size(
            *map(max, self._node.limits(name)[0], own or _TINY, _TINY)
        )
        while largest.covers(size) and size != largest:
            at_node = {"pixelformat": name, **size._asdict()}
            wanted = Output(self._survey.way, Aim(*size), at_node)
            offers = [offer] if can_resize else self._survey.offers(Request((wanted,)))[0]
            self._failures.clear()
            if self._take(wanted, offers):
                self._least[key] = size
                return size
            said = (x.instead for x in self._failures if isinstance(x, Refusal) and x.is_about_size)
            proposed = Size(*map(max, size, size._replace(**next(said, {}))))
            is_modest = size != proposed and proposed.area < largest.area / 4
            size = proposed if is_modest else Size(*map(min, largest, (2 * x for x in size)))
        return largest

    def _take(self, wanted: Output, offers: Sequence[Offer]) -> _Taken | None:
        request, survey = Request((wanted,)), self._survey
        ranked = choose(request, [offers]) if offers else []
        for best, outcome in outcomes(self._trial, survey, self._wired, request, [offers], ranked):
            if isinstance(outcome, Refusal):
                self._failures.append(outcome)
            elif faults := [
                x for x in errors(node_problems(outcome.flow, self._sink)) if x.kind != "held_open"
            ]:
                self._failures.append(FailsTheCheck(faults[0].message))
            else:
                then = Scene(outcome.flow, survey.way[0], best.mode.frame, None, best.mode.bounds)
                stored, frame = then.stored(self._sink), then.shown_at(self._sink)
                planned = best.branches[0].layout.frame.size._asdict()
                size = Size(*({**planned, **stored}[x] for x in Size._fields))
                return _Taken(best, size, frame and frame.view)
        return None

    def _failure(self, offers: list[Offer]) -> Exception:
        if not self._failures:
            return remarks.no_candidate(self._trial, self._survey, self._most, offers)
        first = self._failures[0]
        return first if isinstance(first, Rejected) else remarks.rejection(self._trial, first)

    def _remarks(self, modes: list[CameraMode]) -> Iterator[str]:
        trial, head = self._trial, self._survey.way[0]
        yield from (x.message for x in (trial.unmeasured, *trial.untried.values()) if x)
        if not (trial.unmeasured or any(x.max_fps for x in modes)):
            yield f"{quoted(trial.flow.entity(head).name)} does not tell its rate"
        for found in signal_problems(trial.flow, head):
            if found.kind == "no_signal":
                yield f"{found.message}. These modes are for the timings that it is set to"
