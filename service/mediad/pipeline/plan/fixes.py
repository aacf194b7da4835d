"""Working out the config that mends a pipeline.

Setting the one pad at fault would mostly move the fault a link downstream. So a fix covers its
whole pipeline, and a problem is given it only if the rules then find neither it nor a new one.
"""

from collections.abc import Container
from contextlib import suppress

from mediad.kernel.media import MediaDevice
from mediad.model.device.topology import Link
from mediad.model.errors import Gone, MediadError
from mediad.model.pipeline.diagnosis import Problem
from mediad.model.settings.config import Config
from mediad.pipeline.check.links import link_problems
from mediad.pipeline.check.pipelines import pipeline_problems
from mediad.pipeline.check.pixel_formats import Offers
from mediad.pipeline.check.problems import ends_of, errors
from mediad.pipeline.plan.dead_ends import DeadEnd
from mediad.pipeline.plan.draft import Draft
from mediad.pipeline.plan.negotiation import Negotiation, heads
from mediad.pipeline.plan.paths import rivals
from mediad.pipeline.plan.signals import new_timings
from mediad.pipeline.state.flow import End, Flow, PadKey

_LOOSE_ENDS = ("unconnected_pad", "no_path")


class Fixer:
    """Finds fixes for one pipeline after another. It edits `flow` to match."""

    def __init__(self, device: MediaDevice, flow: Flow, offers: Offers) -> None:
        self._device, self._flow, self._offers = device, flow, offers
        self._all = Draft(flow)

    def all_fixes(self) -> Config | None:
        return self._all.config() if self._all else None

    def with_fixes(self, pads: list[PadKey], problems: list[Problem]) -> list[Problem]:
        """Return the problems of one pipeline, with its fix on those that the fix ends."""
        due = [x for x in problems if x.severity == "error" or x.kind == "timings_mismatch"]
        if not due:
            return problems
        draft, known = Draft(self._flow), self._errors(pads)
        try:
            self._rewire(draft, due)
            # A link that was enabled may bring more pads, and their faults.
            self._rewire(draft, [x for key, x in self._errors(pads).items() if key not in known])
            self._reformat(draft, pads)
        except Gone:
            raise
        except MediadError:
            return problems  # A driver that cannot be asked must not cost us the diagnosis.
        left = self._errors(pads).keys()
        mended = {_identity(x) for x in due if self._is_mended(x, draft, left)}
        if not (draft and mended and left <= known.keys()):
            return problems
        self._all.absorb(draft)
        update = {"fix": draft.config()}
        return [x.model_copy(update=update) if _identity(x) in mended else x for x in problems]

    def _rewire(self, draft: Draft, problems: list[Problem]) -> None:
        for found in errors(problems):
            mend = self._link_up if found.kind in _LOOSE_ENDS else self._keep_one_link
            mend(draft, ends_of(found)[-1])

    def _reformat(self, draft: Draft, pads: list[PadKey]) -> None:
        with Negotiation(self._device, draft, self._offers, only_changes=True) as negotiation:
            for head in heads(self._flow, self._reach(pads)):
                with suppress(DeadEnd):
                    negotiation.settle(head, detection=new_timings(self._flow, head))

    def _link_up(self, draft: Draft, end: End) -> None:
        """Enable a sink's link, if only one has a picture to give and it displaces none."""
        flow = self._flow
        links = flow.links(end.pad_key) if flow.is_sink(end) else []
        live = [x for x in links if not x.immutable and flow.source_of(End.at(x.source))]
        if len(live) == 1 and not rivals(flow, live[0]):
            draft.switch(live[0], True)

    def _keep_one_link(self, draft: Draft, end: End) -> None:
        def merit(link: Link) -> tuple[bool, ...]:
            is_valid = not errors(link_problems(self._flow, link, self._offers))
            return link.immutable, self._flow.source_of(End.at(link.source)) is not None, is_valid

        links = self._flow.enabled_links(end.pad_key)
        for link in sorted(links, key=merit, reverse=True)[1:]:
            if not link.immutable:
                draft.switch(link, False)

    def _is_mended(self, found: Problem, draft: Draft, left: Container[object]) -> bool:
        end = ends_of(found)[-1]
        if found.kind == "timings_mismatch":
            return draft.sets_timings(end.entity_id)
        if found.kind == "no_path":
            return self._flow.source_of(end) is not None
        return _identity(found) not in left

    def _errors(self, pads: list[PadKey]) -> dict[object, Problem]:
        found = pipeline_problems(self._flow, self._reach(pads), self._offers)
        return {_identity(x): x for x in errors(found)}

    def _reach(self, pads: list[PadKey]) -> list[PadKey]:
        """Return `pads` and all that newly enabled links have joined to them."""
        reached: dict[PadKey, None] = {}
        for pad in pads:
            if pad not in reached:
                reached |= dict.fromkeys(self._flow.pipeline(pad))
        return list(reached)


def _identity(found: Problem) -> object:
    return found.kind, found.severity, *ends_of(found)
