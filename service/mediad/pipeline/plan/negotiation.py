"""Agreeing on a format for every pad downstream of a source.

What a source feeds is a tree, and the search is depth first. A sink is asked to take what arrives;
then each source pad of its entity proposes formats, until all that lies behind it takes one.
"""

from collections.abc import Iterable
from typing import Self

from mediad.kernel.media import MediaDevice
from mediad.model.device.topology import Link
from mediad.model.errors import Busy, Rejected
from mediad.model.settings.formats import Format
from mediad.pipeline.check.formats import LINKED, mismatched
from mediad.pipeline.check.shape import Size, size_of
from mediad.pipeline.plan.conversion import Conversion
from mediad.pipeline.plan.dead_ends import DeadEnd, spelled_wish
from mediad.pipeline.plan.draft import Choice, Cut, Detection, Draft, PadChoice
from mediad.pipeline.plan.goal import Fit, Goal
from mediad.pipeline.plan.modes import Modes
from mediad.pipeline.plan.nodes import Nodes
from mediad.pipeline.plan.search import Deliver, Search
from mediad.pipeline.plan.sizes import Resizer
from mediad.pipeline.plan.trial import TryPads
from mediad.pipeline.settings.base import Fields
from mediad.pipeline.state.codes import UNNAMED, is_color, is_metadata_format
from mediad.pipeline.state.flow import End, Flow, PadKey
from mediad.text.names import Name


def heads(flow: Flow, pads: Iterable[PadKey]) -> list[End]:
    """Return the streams among `pads` that have no enabled link upstream, pictures first."""
    ends = (End(*pad, stream) for pad in pads for stream in flow.streams(pad))
    sending = (end for end in ends if not flow.is_sink(end) and flow.enabled_links(end.pad_key))
    found = (end for end in sending if not flow.is_metadata_node(flow.entity(end)))
    return sorted(
        (x for x in found if not any(map(flow.feeders, flow.feeders(x)))), key=flow.carries_metadata
    )


class Negotiation:
    """Finds formats for the links and routes of a draft, and adds them to it.

    With no goal it adds only what changes.
    """

    def __init__(self, device: MediaDevice, draft: Draft, goal: Goal | None = None) -> None:
        self._draft, self._goal = draft, goal
        self._pads, self._nodes = TryPads(device, draft), Nodes(device, draft)
        self._settled: set[End] = set()
        self._entered: set[End] = set()
        self._search = self._new_search(Fit.ANYHOW, self._deliver)

    @property
    def _flow(self) -> Flow:
        return self._draft.flow

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pads.close()

    def settle(
        self, head: End, wish: Fields | None = None, detection: Detection | None = None
    ) -> None:
        """Find formats from `head` down, keeping its own if possible. Raises `DeadEnd`."""
        flow, image = self._flow, self._flow.formats.get(head)
        if head in self._settled:
            return
        if flow.is_video(flow.entity(head)):
            self._adopt(head, self._from_memory(head, wish or {}))
        elif not self._pads.is_adjustable(head):
            if wish and not wish.items() <= dict(image or {}).items():
                raise DeadEnd(head, "has no format that can be set; ask for one at the video node")
            self.carry(head, image)
        elif flow.carries_metadata(head):  # Its format follows from the picture's mode.
            self.carry(head, self._pads.get_format(head))
        elif image and image.code == UNNAMED and not self._goal:  # There is no going back to it.
            self.carry(head, image)
        else:
            modes = Modes(self._pads, flow, head, wish or {}, detection.size if detection else {})
            choices = self._from_source(head, modes)
            self._adopt(head, [detection, *choices] if detection else choices)

    def carry(self, head: End, image: Format | None) -> None:
        """Find formats behind `head`, which sends `image` whatever happens. Raises `DeadEnd`."""
        self._search = self._new_search(Fit.ANYHOW, self._deliver)
        has_changed = image and image != self._flow.formats.get(head)
        own = [PadChoice(head, image, {})] if image and has_changed else []
        self._adopt(head, [*own, *self._deliver(head, image)])

    def explain(self, dead_end: DeadEnd, task: str) -> Rejected | Busy:
        """Make the error for a dead end, with what is on offer there."""
        if self._pads.busy:  # Once it is idle, there may be a way.
            return next(iter(self._pads.busy.values()))
        end = dead_end.end
        if self._flow.is_video(self._flow.entity(end)):
            return dead_end.as_error(self._flow, task, *self._nodes.on_offer(end))
        codes = self._pads.codes(end) if self._pads.is_adjustable(end) else []
        sizes = dict.fromkeys(size for code in codes for size in self._pads.sizes(end, code))
        return dead_end.as_error(self._flow, task, codes, list(sizes))

    def _new_search(self, fit: Fit, deliver: Deliver) -> Search:
        is_stretched = fit is Fit.ANYHOW and self._goal and self._goal.stretch
        return Search(self._pads, self._flow, deliver, Fit.STRETCH if is_stretched else fit)

    def _adopt(self, head: End, choices: list[Choice]) -> None:
        self._settled.update(choice.end for choice in choices if not isinstance(choice, Cut))
        is_goal = self._goal and self._goal.head == head
        self._draft.adopt(choices if is_goal else self._draft.changes_among(choices))

    # At the source.

    def _from_source(self, head: End, modes: Modes) -> list[Choice]:
        goal = self._goal if self._goal and self._goal.head == head else None

        def deliver(source: End, image: Format) -> list[Choice]:
            if source != head:
                return self._deliver(source, image)
            own, behind = modes.choices(image), self._deliver(head, image)
            return [*own, *behind, *([goal.set_rate(own[-1])] if goal and goal.set_rate else [])]

        if goal and goal.size and not goal.stretch:
            if choices := self._in_the_best_mode(goal, goal.size, modes, deliver):
                return choices
            if goal.kept:
                raise DeadEnd(head, "has no mode that serves all of its video nodes")
        self._search = self._new_search(Fit.ANYHOW, deliver)
        try:
            return self._search.run(head, modes.attempt, modes.first_changes(goal))[1]
        except DeadEnd as failure:
            if goal and goal.output and failure.end.entity_id == goal.node:
                # The node would grant the wish, so it is the source that falls short.
                why = f"sends nothing that can be turned into {spelled_wish(goal.output)}"
                raise DeadEnd(head, why) from None
            raise

    def _in_the_best_mode(
        self, goal: Goal, want: Size, modes: Modes, deliver: Deliver
    ) -> list[Choice] | None:
        searches = {fit: self._new_search(fit, deliver) for fit in Fit}

        def first_to_arrive(code: Name, sizes: list[tuple[Fit, Size]]) -> list[Choice] | None:
            for fit, size in sizes:
                self._search, change = searches[fit], {"code": code, **size._asdict()}
                try:
                    image = modes.attempt(change, may_crop=fit is Fit.ANY_VIEW)
                    if size_of(image) == size:
                        return self._search.deliver(goal.head, image)
                except DeadEnd as failure:
                    if not failure.is_about_size and failure.end != goal.head:
                        raise
            return None

        codes = modes.codes(goal)
        for sizes_of in (modes.ranked, modes.too_small):
            untried, codes = codes, []
            while untried:
                code = untried.pop(0)
                try:
                    if choices := first_to_arrive(code, sizes_of(goal, want, code)):
                        return choices
                    codes.append(code)
                except DeadEnd as refusal:
                    proposed = [x for x in untried if x == refusal.proposal.get("code")]
                    untried = list(dict.fromkeys(proposed + untried))
        return None

    def _from_memory(self, head: End, wish: Fields) -> list[Choice]:
        """An output node takes its format from the pad that it feeds."""
        link = self._flow.enabled_links(head.pad_key)[0]
        image = self._flow.formats.get(End.at(link.sink))
        image = image and image.model_copy(update=wish)
        self._search = self._new_search(Fit.ANYHOW, self._deliver)
        return self._nodes.store(head, image, None, Fit.ANYHOW) + self._deliver(head, image)

    # Downstream.

    def _deliver(self, source: End, image: Format | None) -> list[Choice]:
        choices: list[Choice] = []
        for link in sorted(self._flow.enabled_links(source.pad_key), key=self._rank):
            sink = End.at(link.sink, source.stream)
            if sink.stream not in self._flow.streams(sink.pad_key) or sink in self._entered:
                continue
            self._entered.add(sink)  # Links may form a loop.
            try:
                choices += self._feed(link, sink, image)
            except DeadEnd:
                if link.immutable or not self._goal or self._rank(link) != (True, True):
                    raise
                choices.append(Cut(link))
            finally:
                self._entered.remove(sink)
        return choices

    def _rank(self, link: Link) -> tuple[bool, bool]:
        """Put the goal's path first, then the links to nodes that are kept, then idle ones."""
        goal = self._goal
        return not (goal and link in goal.path), not (goal and link in goal.kept_links)

    def _feed(self, link: Link, sink: End, image: Format | None) -> list[Choice]:
        flow, goal = self._flow, self._goal
        if flow.is_video(flow.entity(sink)):
            wish = goal.wish_at(sink.entity_id) if goal else None
            align = goal.align if goal and goal.node == sink.entity_id else None
            return self._nodes.store(sink, image, wish, self._search.fit, align)
        sources = [x for x in flow.through(sink) if flow.enabled_links(x.pad_key)]
        sources.sort(key=lambda x: min(map(self._rank, flow.enabled_links(x.pad_key))))
        if self._pads.is_adjustable(sink) and sink not in self._settled:
            # With no word of what arrives, the sink is taken to be right.
            image = image or flow.formats.get(sink) or self._pads.get_format(sink)
            return self._pass_through(link, sink, image, sources)
        if image and sink in flow.formats:
            _require_match(sink, image, flow.formats[sink])
        choices: list[Choice] = []
        for source in (x for x in sources if self._settled.isdisjoint((sink, x))):
            sent = flow.formats.get(source)
            if goal and image and sink not in flow.formats and self._pads.is_adjustable(source):
                # A sink that tells no format passes none on.
                sent = self._pads.set_format(source, image.as_change())
                choices.append(self._pads.choice(source, sent))
            choices += self._deliver(source, sent)
        return choices

    def _pass_through(
        self, link: Link, sink: End, image: Format, sources: list[End]
    ) -> list[Choice]:
        flow, goal, is_picture = self._flow, self._goal, not is_metadata_format(image)
        is_on_path = bool(goal and link in goal.path and is_picture)
        afresh = bool(goal and is_on_path and goal.resizes and link not in goal.kept_links)
        taken = self._accept(sink, image, afresh)
        tidy = is_on_path or (is_picture and taken != flow.formats.get(sink))
        may_scale = is_color(taken.code) or not flow.habits.of(flow.entity(sink)).scaler.skips_raw
        choices: list[Choice] = []
        for source in (x for x in sources if x not in self._settled):  # By another of its inputs.
            if not self._pads.is_adjustable(source):
                choices += self._deliver(source, None)
            elif is_picture and flow.carries_metadata(source) and sink.entity_id not in flow.routes:
                choices += self._deliver(source, flow.formats[source])  # Statistics.
            else:
                fit, owns_sink = self._search.fit, source == sources[0]
                resizer = Resizer(self._pads, sink, taken, source, fit, may_scale, owns_sink)
                conversion = Conversion(flow, resizer, afresh=afresh and owns_sink, tidy=tidy)
                choices += self._convert(conversion, taken, source)
        return [self._pads.choice(sink, taken), *choices]

    def _accept(self, sink: End, image: Format, afresh: bool) -> Format:
        """Set a sink in TRY state. If it stays as it is, so do its crop and its sources."""
        pads, is_reset = self._pads, sink.entity_id in self._draft.rerouted
        taken = present = None if is_reset else self._flow.formats[sink]
        if present and image.code == UNNAMED:
            _require_match(sink, image, image.model_copy(update={"code": present.code}))
        compared = None if self._goal else LINKED  # A fix leaves colorimetry alone.
        if (
            afresh
            or not taken
            or taken.model_dump(include=compared) != image.model_dump(include=compared)
        ):
            taken = pads.set_format(sink, image.as_change())
            _require_match(sink, image, taken)
            if afresh or not present or size_of(present) != size_of(taken):
                pads.uncrop(sink, *self._flow.through(sink))
        if taken == present and not afresh:
            pads.restore(sink)
        return taken

    def _convert(self, conversion: Conversion, taken: Format, source: End) -> list[Choice]:
        if conversion.is_copy():
            return [PadChoice(source, taken, {}), *self._deliver(source, taken)]
        first = [conversion.first_change(), {}]
        image, behind = self._search.run(source, conversion.attempt, first)
        return [self._pads.choice(source, image), *behind]


def _require_match(sink: End, image: Format, taken: Format) -> None:
    if fields := mismatched(image, taken):
        proposal = {key: getattr(taken, key) for key in fields}
        raise DeadEnd(sink, f"does not take {image}, but {spelled_wish(proposal)}", proposal)
