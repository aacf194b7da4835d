"""Carrying a format from a source down all enabled links, with the drivers' rounding.

A pad on one of a candidate's branches does what geometry has proposed, or the candidate is refused.
Any other pad keeps what it can, and then tries what the next pad would take instead.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from operator import ne

from mediad.model.settings.formats import Format
from mediad.pipeline.check.formats import mismatched
from mediad.pipeline.check.shape import Box, frame_of, size_of
from mediad.pipeline.check.views import frame_at
from mediad.pipeline.plan.choose import widest
from mediad.pipeline.plan.draft import Draft
from mediad.pipeline.plan.geometry import Aim, Tool, layouts
from mediad.pipeline.plan.nodes import Node
from mediad.pipeline.plan.request import Branch, Output, Refusal
from mediad.pipeline.plan.stages import Crossing, compare, take
from mediad.pipeline.plan.trial import Trial
from mediad.pipeline.settings.base import Fields
from mediad.pipeline.state.codes import UNNAMED, is_metadata_format, kind
from mediad.pipeline.state.flow import End

MAX_RETRIES = 200  # Second choices for the pads that nobody has a wish for, all together.
_Changes = Iterator[Fields]
_Send = Callable[[Format], Refusal | None]
_Attempt = Callable[[Fields], Iterable[Format]]


class Carrier:
    """Adds formats to drafts. With an `output` to serve, it cuts idle branches that refuse."""

    def __init__(self, trial: Trial, output: Output | None = None, branches: Sequence[Branch] = ()):
        self._trial, self._flow, self._output = trial, trial.flow, output
        self._branches = {end: x for x in reversed(branches) for end in x.output.way}
        self._way = output.way if output else ()
        self._settings = {tool: box for x in branches for tool, box in x.layout.settings.items()}
        self._settled: set[End] = set()
        self._entered: set[End] = set()
        self._retries = 0

    def carry(self, draft: Draft, head: End, image: Format | None) -> Refusal | None:
        """Add the formats behind `head`, which sends `image` whatever happens."""
        branch, is_memory = draft.fork(), self._flow.is_video(self._flow.entity(head))
        if image and head not in draft.ends and self._trial.is_adjustable(head):
            branch.set_pad(head, image, {})
        refusal = Node(self._trial, head).store(branch, image, None) if is_memory else None
        if not (refusal := refusal or self._send(branch, head, image)):
            self._settled |= branch.ends
            draft.absorb(branch, only_changes=head not in self._way)
        return refusal

    def mend(self, draft: Draft, head: End, size: Fields | None = None) -> Refusal | None:
        """The same, but the source gets another format if something cannot take its own."""
        trial, flow, image = self._trial, self._flow, self._flow.formats.get(head)
        if flow.is_video(flow.entity(head)):  # An output node has the format of the pad it feeds.
            image = flow.formats.get(End.at(flow.enabled_links(head.pad_key)[0].sink))
        if head in self._settled:
            return None
        if not (image and trial.is_adjustable(head) and image.code != UNNAMED):
            return self.carry(draft, head, image)
        if flow.carries_metadata(head):  # Its format follows from the picture's mode.
            own = (x for x in draft.ends if x.entity_id == head.entity_id)
            has_moved = any(draft.alters(flow, x) for x in own)
            return self.carry(draft, head, trial.get_format(head) if has_moved else image)
        sent = image.but(code=flow.flipped_codes.get(head, image.code))

        def attempt(change: Fields) -> list[Format]:
            got = trial.set_mode(head, sent.but(**change)) if change else sent
            return [got.but(**size or {})]

        def listed() -> Iterator[Fields]:
            yield {}
            for code in trial.codes(head):
                yield {"code": code}
                for x in trial.sizes(head, code):
                    yield {"code": code, "width": x.max_width, "height": x.max_height}

        return self._until_taken(listed(), attempt, partial(self.carry, draft, head))

    def _until_taken(self, changes: _Changes, attempt: _Attempt, send: _Send) -> Refusal | None:
        """Try changes to a source pad. What a refusal proposes goes before the next of them."""
        proposed, tried, first = list[Fields](), set(), None
        while (change := proposed.pop() if proposed else next(changes, None)) is not None:
            for image in (x for x in attempt(change) if x not in tried):
                if not (refusal := send(image)):
                    return None
                first, self._retries = first or refusal, self._retries + 1
                if self._retries > MAX_RETRIES:
                    return first
                proposed.append({"code": image.code} | change | refusal.instead)
                tried.add(image)
        return first

    def _send(self, draft: Draft, source: End, image: Format | None) -> Refusal | None:
        links = {End.at(x.sink, source.stream): x for x in self._flow.enabled_links(source.pad_key)}
        for sink in sorted(links.keys() - self._entered, key=self._rank):
            if sink.stream not in self._flow.streams(sink.pad_key):
                continue
            self._entered.add(sink)  # Links may form a loop.
            refusal = self._feed(branch := draft.fork(), sink, image)
            self._entered.remove(sink)
            if not refusal:
                draft.absorb(branch)
            elif self._output and all(self._rank(sink)[:2]) and not links[sink].immutable:
                draft.switch(links[sink], False)
            else:
                return refusal
        return None

    def _rank(self, end: End) -> tuple[bool, bool, End]:
        return end not in self._way, end not in self._branches, end

    def _branch_at(self, draft: Draft, end: End) -> Branch | None:
        """A neighbour stays just as it is, as long as all that leads to it does."""
        if not (branch := self._branches.get(end)) or branch.output.is_asked:
            return branch
        is_moved = any(draft.alters(self._trial.start, x) for x in self._flow.upstream(end)[1:])
        return branch if is_moved else None

    def _feed(self, draft: Draft, sink: End, image: Format | None) -> Refusal | None:
        trial, flow, branch = self._trial, self._flow, self._branch_at(draft, sink)
        if flow.is_video(flow.entity(sink)):
            output = branch.output if branch else self._output if sink in self._way else None
            return Node(trial, sink, output).store(draft, image, branch)
        if sink in self._settled:  # By another link into it.
            return compare(sink, image, draft.flow.formats[sink]) if image else None
        if flow.habits.of(flow.entity(sink)).formats.passes_on:
            onward = sorted(flow.through(sink), key=self._rank)
            return next(filter(None, (self._send(draft, x, image) for x in onward)), None)
        is_adjustable = trial.is_adjustable(sink)
        present = None if sink.entity_id in trial.rerouted else flow.formats.get(sink)
        # If the upstream pad reports no format, keep the sink pad's format.
        image = image or present or (trial.get_format(sink) if is_adjustable else None)
        differ = ne if self._output else mismatched  # A fix leaves colorimetry alone.
        agrees = image and present and not differ(image, present)
        is_kept = not branch and bool(agrees or not (is_adjustable or present))
        taken = present if is_kept or not image else take(trial, sink, image)
        if isinstance(taken, Refusal):
            return taken
        if taken and is_adjustable:
            draft.set_pad(sink, taken, flow.rects.get(sink, {}) if is_kept else {})
        sources = {x for x in flow.through(sink) if flow.enabled_links(x.pad_key)} - self._settled
        for source in sorted(sources, key=self._rank):
            is_statistics = flow.carries_metadata(source) and not flow.carries_metadata(sink)
            if taken and not (is_statistics and sink.entity_id not in flow.routes):
                refusal = self._cross(draft, Crossing(trial, sink, taken, source), is_kept)
            else:
                refusal = self._send(draft, source, flow.formats.get(source))
            if refusal:
                return refusal
        return None

    def _cross(self, draft: Draft, crossing: Crossing, is_kept: bool) -> Refusal | None:
        trial, flow, (_, sink, taken, source) = self._trial, self._flow, crossing
        sent, frame = flow.formats.get(source), frame_of(taken)

        def send(image: Format, *, is_tried: bool = True) -> Refusal | None:
            fork = draft.fork()
            if trial.is_adjustable(sink) and is_tried:
                fork.set_rects(sink, trial.rects(sink))
            if trial.is_adjustable(source):
                rects = trial.rects(source) if is_tried else flow.rects.get(source, {})
                fork.set_pad(source, image, rects)
            if not (refusal := self._send(fork, source, image)):
                draft.absorb(fork)
            return refusal

        def attempt(change: Fields) -> Iterator[Format]:
            aim = Aim(**{key: x for key, x in change.items() if key in Aim._fields})
            if crossing.makes(code := change["code"]):
                found = layouts(frame, [crossing.stage(code)], aim, self._settings, self._branches)
                yield from (crossing.send(code, x.settings) for x in widest(frame, found))

        if branch := self._branch_at(draft, source):
            settings, size = dict(self._settings), branch.layout.frame.size
            if flow.turns(source.entity_id):
                settings[Tool(source, "format")] = Box(0, 0, size.height, size.width)
            return send(crossing.send(branch.offer.codes[source], settings))
        if not trial.is_adjustable(source):
            return self._send(draft, source, sent)
        if is_kept and sent and crossing.makes(sent.code) and not send(sent, is_tried=False):
            return None
        if is_kept:
            take(trial, sink, taken)
        if is_metadata_format(taken) or taken.code == UNNAMED or not frame.size.area:
            return send(crossing.send(taken.code, {}))
        return self._until_taken(self._like_before(crossing, sent), attempt, send)

    def _like_before(self, crossing: Crossing, sent: Format | None) -> _Changes:
        """A new format on the sink pad should undo neither a conversion nor a crop or a scaling."""
        (_, sink, taken, source), codes = crossing, [x.code for x in crossing.formats()]
        if (before := self._flow.formats.get(sink)) and sent and codes and size_of(before).area:
            stays = before.code != sent.code or before.code == taken.code
            codes.sort(key=lambda x: (not (stays and x == sent.code), kind(x) != kind(sent.code)))
            view, size = frame_at(self._flow, (sink, source), frame_of(before)).view, size_of(sent)
            if size_of(before) == size_of(taken):
                yield {"code": codes[0], "region": view, "stretch": True, **size._asdict()}
            elif size_of(view) != size and size_of(taken).covers(size):
                yield {"code": codes[0], **size._asdict()}
        yield from ({"code": code} for code in codes or [taken.code])
