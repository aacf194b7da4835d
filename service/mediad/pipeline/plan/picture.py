"""Survey, choose and verify, once a route is wired."""

from collections.abc import Sequence
from contextlib import suppress

from mediad.model.errors import Busy, Forbidden, MediadError, Rejected
from mediad.model.pipeline.diagnosis import FASTEST, Planned, Wish
from mediad.pipeline.apply.permission import DRY_RUN
from mediad.pipeline.check.pipelines import node_problems
from mediad.pipeline.check.problems import ends_of, errors
from mediad.pipeline.check.scene import Scene
from mediad.pipeline.check.shape import Box, size_of
from mediad.pipeline.check.starting import STARTING
from mediad.pipeline.check.views import Way, rounding, shape_at
from mediad.pipeline.plan import remarks
from mediad.pipeline.plan.choose import choose, missed_by
from mediad.pipeline.plan.draft import Draft
from mediad.pipeline.plan.geometry import Aim
from mediad.pipeline.plan.neighbours import Neighbours
from mediad.pipeline.plan.nodes import Node
from mediad.pipeline.plan.request import Candidate, Output, Refusal, Request
from mediad.pipeline.plan.survey import Survey
from mediad.pipeline.plan.trial import Trial
from mediad.pipeline.plan.verify import outcomes, verify
from mediad.pipeline.state.rate import is_near, rounded
from mediad.pipeline.state.use import pipeline_in_use

_REMARKED = (*STARTING, "no_signal", "needs_program")


class FailsTheCheck(Rejected):
    """The formats agree, and the pipeline would still not start."""


class Picture:
    """Finds the formats for a wish, on the links and routes of the draft `wired`."""

    def __init__(self, trial: Trial, survey: Survey, wired: Draft, wish: Wish) -> None:
        self._trial, self._survey, self._wired, self._wish = trial, survey, wired, wish
        before, (head, *_, node) = trial.start, survey.way
        self._sink, self._ours = before.entity(node), self._output(wish, survey.way)
        bounds = survey.sensor.bounds if survey.sensor else None
        self._now = Scene.of(before, head, bounds, survey.present_rate)
        sources = [] if trial.permission.withheld else [before.entity(head)]  # It takes REQBUFS.
        self._in_use = pipeline_in_use(trial.device, before, sources)
        self._neighbours = Neighbours(trial.device, self._now, self._sink, self._in_use)

    def plan(self, beside: Sequence[Wish]) -> Planned:
        if self._ours.has_max:
            best = self._best(self._request(beside))
            return (self._sink in self._in_use and self._as_it_is(best)) or best
        if self._sink in self._in_use and (planned := self._as_it_is()):
            return planned
        try:
            return self._best(self._request(beside))
        except (Busy, Forbidden):
            if planned := self._as_it_is():
                return planned
            raise

    def _output(self, wish: Wish, way: Way) -> Output:
        flow, at_node = self._wired.flow, wish.output.model_dump() if wish.output else {}
        at_source = wish.format.model_dump(exclude={"flags"}) if wish.format else {}
        width, height = at_node.get("width"), at_node.get("height")
        if rounding(flow, flow.entity(way[-1]), at_node.get("pixelformat", "")):
            width = height = None  # R-Car's node makes the size by itself.
        if any(flow.turns(end.entity_id) for end in way):
            width, height = height, width
        region = Box(**dict(wish.region)) if wish.region else None
        aim = Aim(width, height, region, wish.fit == "stretch")
        return Output(
            way, aim, at_node, at_source, wish.fps, wish.align, is_largest=bool(wish.size)
        )

    def _request(self, beside: Sequence[Wish]) -> Request:
        wired, graph = self._now._replace(flow=self._wired.flow), self._wired.flow.graph
        outputs = {self._ours.way: self._ours}
        for wish in beside:
            with suppress(MediadError):  # Its own plan will report a wrong name.
                way = wired.way_to(graph.entity(wish.sink))
                if way and graph.entity(wish.source).id == way[0].entity_id:
                    outputs.setdefault(way, self._output(wish, way))
        flipped = self._survey.sensor.flipped if self._survey.sensor else lambda code: code
        kept = [x for x in self._neighbours.to_keep(wired, flipped) if x.way not in outputs]
        present = self._now.flow.formats.get(wired.head) if kept or self._in_use else None
        return Request((*outputs.values(), *kept), present, is_streaming=bool(self._in_use))

    def _best(self, request: Request, *, is_retry: bool = False) -> Planned:
        """Return the first candidate that the drivers agree to."""
        trial, survey, ours = self._trial, self._survey, self._ours
        is_metadata = trial.flow.is_metadata_node(self._sink)
        offers = [[]] if is_metadata else survey.offers(request)
        # Metadata follows from the picture, and of a dump's webcam nothing is known.
        has_no_modes = is_metadata or (survey.is_webcam and not survey.modes)
        if has_no_modes and not (ours.fps not in (None, FASTEST) or ours.at_source):
            if refusal := verify(trial, survey, draft := self._wired.copy(), ours, None):
                raise remarks.rejection(trial, refusal)
            return self._result(draft, request, None, [])
        ranked, refusals = choose(request, offers), list[Refusal]()
        may_guess = trial.permission == DRY_RUN or not ours.fps
        left = [x for x in ranked if may_guess or not x.mode.is_estimate]
        if ours.has_max and left[:1] != ranked[:1] and trial.unmeasured:
            raise trial.unmeasured
        is_independent = not (survey.is_webcam or ours.way[0].entity_id in trial.flow.modes)
        if (ours.align or not left) and is_independent:  # Other nodes answer for the present mode.
            refusals += filter(None, [Node(trial, ours.way[-1], ours).objection()])
            left = [] if refusals else left
        for best, outcome in outcomes(trial, survey, self._wired, request, offers, left):
            if isinstance(outcome, Draft):
                return self._result(outcome, request, best, ranked)
            if outcome.end == ours.way[0] and not is_retry:  # The survey was stale.
                self._survey = Survey(trial, survey.way, survey.signal)
                return self._best(request, is_retry=True)
            refusals.append(outcome)
        if refusals:
            raise remarks.rejection(trial, refusals[0])
        raise remarks.no_candidate(trial, survey, ours, offers[0])

    def _as_it_is(self, most: Planned | None = None) -> Planned | None:
        """Return the present state as the plan, if it meets the wish. A stream can then go on.

        The plan `most` says what the wish's `max` comes to.
        """
        now, ours, draft = self._now, self._ours, self._wired.copy()
        if most and ours.is_largest and most.output:
            ours = ours._replace(at_node=ours.at_node | size_of(most.output)._asdict())
        if most and ours.fps == FASTEST:
            ours = ours._replace(fps=most.fps)
        queue, frame, region = now.flow.queue(self._sink), now.shown_at(self._sink), ours.aim.region
        stored = (queue.format.model_dump() if queue else {}) | now.stored(self._sink)
        is_met = (
            now.way_to(self._sink) == ours.way
            and now.flow.orientations == draft.flow.orientations
            and now.head not in now.flow.flipped_codes
            and not (self._survey.signal or errors(node_problems(now.flow, self._sink)))
            and ours.at_node.items() <= stored.items()
            and ours.allows(now.flow.formats.get(now.head))
            and not stored.get("bytesperline", 0) % (ours.align or 1)
            and (not ours.fps or is_near(now.fps, ours.fps))
            and not (missed_by(ours.aim, now.frame, frame) if frame and now.frame else region)
        )
        if is_met and not verify(self._trial, self._survey, draft, ours._replace(at_node={}), None):
            return self._result(draft, Request((ours,)), None, [])
        return None

    def _result(
        self, draft: Draft, request: Request, chosen: Candidate | None, ranked: list[Candidate]
    ) -> Planned:
        flow, wish, sink, (head, *_, node) = draft.flow, self._wish, self._sink, self._ours.way
        problems = node_problems(flow, sink)
        if left := [x for x in errors(problems) if x.kind != "held_open"]:  # That one may pass.
            end = ends_of(left[0])[-1]
            raise FailsTheCheck(left[0].message, entity=flow.entity(end).name, pad=end.pad)
        then, untried = self._now._replace(flow=flow), [*self._trial.untried.values()]
        if chosen:
            fps = chosen.timing.fps if chosen.timing and not chosen.mode.is_estimate else 0
            then = then._replace(frame=chosen.mode.frame, fps=rounded(fps))
            untried += filter(None, [self._trial.unmeasured])
        frame, shape = then.shown_at(sink), shape_at(flow, node)
        if then.frame and frame and missed_by(self._ours.aim, then.frame, frame):
            why = f"that region cannot be shown; the nearest that can is {frame.view.rect}"
            raise Rejected(why, nearest=dict(frame.view.rect))
        resized = self._neighbours.resized(then)
        unwanted = [remarks.on_neighbour(change) for change in resized]
        if shape.is_distorted and wish.fit == "crop":
            unwanted.append(f"nothing on the way can crop to the new shape, so {shape.in_words}")
        if unwanted and wish.strict:
            changes = [change.model_dump() for change in resized]
            raise Rejected(f"{unwanted[0]}. Drop strict to allow that", resized=changes)
        self._neighbours.note_idle(then, [x.way[-1].entity_id for x in request.outputs])
        queue = flow.nodes[sink.id].queue_for(flow.formats.get(flow.feeders(node)[0]))
        return Planned(
            config=draft.config(),
            path=[flow.entity(end).name for end in (head, *self._ours.way[1::2])],
            node=sink.node,
            output=queue.format if queue else None,
            fps=then.fps,
            view=frame.view.rect if frame else None,
            displaced=self._neighbours.displaced(flow),
            resized=resized,
            untried=[error.message for error in untried],
            remarks=[
                *remarks.on_picture(flow, head, node, shape),
                *(remarks.on_slowness(chosen, ranked) if chosen and not request.fps else ()),
                *unwanted,
                *self._wired.remarks,
                *(x.message for x in problems if x.kind in _REMARKED),
            ],
        )
