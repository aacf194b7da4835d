"""Agreeing on a format for every pad downstream of a source.

What a source feeds is a tree, and the search is depth first. A sink is asked to take what arrives;
then each source pad of its entity proposes formats, until all that lies behind it takes one.
"""

from collections.abc import Collection, Iterable
from functools import partial
from typing import NamedTuple, Self

from mediad.kernel.media import MediaDevice
from mediad.model.device.topology import Link
from mediad.model.errors import Rejected
from mediad.model.settings.formats import Format, FormatChange
from mediad.pipeline.check.links import LINKED, mismatched
from mediad.pipeline.plan.conversion import Conversion
from mediad.pipeline.plan.dead_ends import DeadEnd, spelled_wish
from mediad.pipeline.plan.draft import Choice, Cut, Detection, Draft, PadChoice
from mediad.pipeline.plan.nodes import Nodes
from mediad.pipeline.plan.search import Search
from mediad.pipeline.plan.trial import TryPads
from mediad.pipeline.settings.base import Fields
from mediad.pipeline.state.flow import End, Flow, PadKey


class Goal(NamedTuple):
    """What a plan is after. Links off its `path` may be cut, if they cannot be satisfied."""

    path: Collection[Link]
    node: int
    output: Fields


def heads(flow: Flow, pads: Iterable[PadKey]) -> list[End]:
    """Return the streams of pictures among `pads` that have no enabled link upstream."""
    ends = (End(*pad, stream) for pad in pads for stream in flow.streams(pad))
    sending = (end for end in ends if not flow.is_sink(end) and flow.enabled_links(end.pad_key))
    pictures = (end for end in sending if not flow.is_metadata_node(flow.entity(end)))
    return [end for end in pictures if not any(map(flow.feeders, flow.feeders(end)))]


class Negotiation:
    """Finds formats for the links and routes of a draft, and adds them to it."""

    def __init__(
        self,
        device: MediaDevice,
        draft: Draft,
        goal: Goal | None = None,
        *,
        only_changes: bool = False,
    ) -> None:
        self._draft, self._goal = draft, goal
        self._only_changes = only_changes
        self._pads, self._nodes = TryPads(device, draft), Nodes(device, draft)
        self._settled: set[End] = set()
        self._entered: set[End] = set()
        self._search = Search(self._pads, self._flow, self._deliver)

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
        if head in self._settled:
            return
        self._search = Search(self._pads, self._flow, self._deliver)
        if self._flow.is_video(self._flow.entity(head)):
            self._adopt(self._from_memory(head, wish or {}))
        elif self._pads.is_adjustable(head):
            choices = self._from_source(head, wish or {}, detection.size if detection else {})
            self._adopt([detection, *choices] if detection else choices)
        elif wish and not wish.items() <= dict(self._flow.formats.get(head, {})).items():
            raise DeadEnd(head, "has no format that can be set; ask for one at the video node")
        else:
            self.carry(head, self._flow.formats.get(head))

    def carry(self, head: End, image: Format | None) -> None:
        """Find formats behind `head`, which sends `image` whatever happens. Raises `DeadEnd`."""
        self._search = Search(self._pads, self._flow, self._deliver)
        self._adopt(self._deliver(head, image))

    def explain(self, dead_end: DeadEnd, task: str) -> Rejected:
        """Make the error for a dead end, with what is on offer there."""
        end = dead_end.end
        if self._flow.is_video(self._flow.entity(end)):
            return dead_end.as_error(self._flow, task, *self._nodes.on_offer(end))
        codes = self._pads.codes(end) if self._pads.is_adjustable(end) else []
        sizes = dict.fromkeys(size for code in codes for size in self._pads.sizes(end, code))
        return dead_end.as_error(self._flow, task, codes, list(sizes))

    def _adopt(self, choices: list[Choice]) -> None:
        self._settled.update(choice.end for choice in choices if not isinstance(choice, Cut))
        self._draft.adopt(self._draft.changes_among(choices) if self._only_changes else choices)

    def _from_source(self, head: End, wish: Fields, new_size: Fields) -> list[Choice]:
        present = self._flow.formats[head]
        required = {key: value for key, value in wish.items() if key != "flags"}

        def attempt(change: Fields) -> Format:
            got, asked = present, dict(present) | change | wish
            if asked != dict(present):
                got = self._pads.set_format(head, FormatChange.model_validate(asked))
            got = got.model_copy(update=new_size)  # Timings have no TRY state.
            if unmet := {key: x for key, x in required.items() if getattr(got, key) != x}:
                raise DeadEnd(head, f"does not take {spelled_wish(unmet)}")
            return got

        # A source that can make the wanted size spares the scaling.
        output = self._goal.output if self._goal else {}
        size: Fields = {key: value for key, value in output.items() if key in ("width", "height")}
        try:
            image, behind = self._search.run(head, attempt, [size, {}])
        except DeadEnd as failure:
            if output and self._goal and failure.end.entity_id == self._goal.node:
                # The node would grant the wish, so it is the source that falls short.
                why = f"sends nothing that can be turned into {spelled_wish(output)}"
                raise DeadEnd(head, why) from None
            raise
        return [PadChoice(head, image, {}), *behind]

    def _from_memory(self, head: End, wish: Fields) -> list[Choice]:
        """An output node takes its format from the pad that it feeds."""
        link = self._flow.enabled_links(head.pad_key)[0]
        image = self._flow.formats.get(End.at(link.sink))
        image = image and image.model_copy(update=wish)
        return self._nodes.store(head, image, {}) + self._deliver(head, image)

    def _deliver(self, source: End, image: Format | None) -> list[Choice]:
        choices: list[Choice] = []
        for link in sorted(self._flow.enabled_links(source.pad_key), key=self._is_aside):
            sink = End.at(link.sink, source.stream)
            if sink.stream not in self._flow.streams(sink.pad_key) or sink in self._entered:
                continue
            self._entered.add(sink)  # Links may form a loop.
            try:
                choices += self._feed(sink, image)
            except DeadEnd:
                if link.immutable or not self._is_aside(link):
                    raise
                choices.append(Cut(link))
            finally:
                self._entered.remove(sink)
        return choices

    def _is_aside(self, link: Link) -> bool:
        return self._goal is not None and link not in self._goal.path

    def _feed(self, sink: End, image: Format | None) -> list[Choice]:
        flow, goal = self._flow, self._goal
        if flow.is_video(flow.entity(sink)):
            wish = goal.output if goal and goal.node == sink.entity_id else {}
            return self._nodes.store(sink, image, wish)
        sources = [x for x in flow.through(sink) if flow.enabled_links(x.pad_key)]
        sources.sort(key=lambda x: all(map(self._is_aside, flow.enabled_links(x.pad_key))))
        if self._pads.is_adjustable(sink) and sink not in self._settled:
            # With no word of what arrives, the sink is taken to be right.
            image = image or flow.formats.get(sink) or self._pads.get_format(sink)
            return self._pass_through(sink, self._accept(sink, image), sources)
        if image and sink in flow.formats:
            _require_match(sink, image, flow.formats[sink])
        unsettled = (x for x in sources if sink not in self._settled and x not in self._settled)
        return [x for source in unsettled for x in self._deliver(source, flow.formats.get(source))]

    def _accept(self, sink: End, image: Format) -> Format:
        """Set a sink in TRY state. If it stays as it is, so do its crop and its sources."""
        taken = present = None if self._is_reset(sink) else self._flow.formats[sink]
        if not taken or taken.model_dump(include=LINKED) != image.model_dump(include=LINKED):
            taken = self._pads.set_format(sink, image.as_change())
            _require_match(sink, image, taken)
            if not present or (present.width, present.height) != (taken.width, taken.height):
                self._pads.uncrop(sink)
        if taken == present:
            self._pads.restore(sink)
        return taken

    def _is_reset(self, end: End) -> bool:
        return end.entity_id in self._draft.rerouted

    def _pass_through(self, sink: End, taken: Format, sources: list[End]) -> list[Choice]:
        choices: list[Choice] = []
        for source in sources:
            if not self._pads.is_adjustable(source):
                choices += self._deliver(source, None)
            elif source in self._settled:  # By another input of the same entity.
                continue
            else:
                # The sink's rectangles are for the first source to choose.
                choices += self._convert(sink, taken, source, may_reshape=source == sources[0])
        return [self._pads.choice(sink, taken), *choices]

    def _convert(self, sink: End, taken: Format, source: End, may_reshape: bool) -> list[Choice]:
        conversion = Conversion(self._pads, self._flow, sink, taken, source)
        if conversion.is_copy():
            return [PadChoice(source, taken, {}), *self._deliver(source, taken)]
        attempt = partial(conversion.attempt, may_reshape=may_reshape)
        image, behind = self._search.run(source, attempt, [conversion.first_change(), {}])
        return [self._pads.choice(source, image), *behind]


def _require_match(sink: End, image: Format, taken: Format) -> None:
    if fields := mismatched(image, taken):
        proposal = {key: getattr(taken, key) for key in fields}
        raise DeadEnd(sink, f"does not take {image}, but {spelled_wish(proposal)}", proposal)
