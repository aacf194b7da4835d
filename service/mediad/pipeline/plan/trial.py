"""Trying formats and rectangles on sub-devices, in TRY state."""

from collections.abc import Iterator
from contextlib import suppress

from mediad.drivers.rules import matches
from mediad.kernel.media import MediaDevice
from mediad.kernel.subdev import Subdev
from mediad.kernel.try_state import TryState
from mediad.model.errors import Busy, Rejected, Unsupported
from mediad.model.settings.formats import Format, FormatChange, SizeRange
from mediad.model.settings.selections import Rect
from mediad.pipeline.apply.undo import seed
from mediad.pipeline.check.shape import Size, middle_of
from mediad.pipeline.plan.draft import Draft, PadChoice
from mediad.pipeline.state.codes import NOBODYS_CODE, family
from mediad.pipeline.state.flow import TARGETS, End, Flow, Rects
from mediad.text.names import Name
from mediad.text.vocabularies import BUS_CODES


class TryPads:
    """TRY state that starts as ACTIVE state, with the routes of a draft."""

    def __init__(self, device: MediaDevice, draft: Draft) -> None:
        self._trial = TryState(device)
        self._draft = draft
        self._altered: set[int] = set()
        self._targets: dict[End, list[Name]] = {}
        self._takes_any_code: dict[End, bool] = {}
        self.busy: dict[int, Busy] = {}
        """Some entities refuse even a try while they stream. They offer only what they have."""

    @property
    def _flow(self) -> Flow:
        return self._draft.flow

    def close(self) -> None:
        self._trial.close()

    def is_adjustable(self, end: End) -> bool:
        if end.entity_id in self._draft.rerouted:
            return self._subdev(end).find_format(end.pad, end.stream) is not None
        return end in self._flow.formats and not self._flow.states[end.entity_id].read_only

    def restore(self, end: End) -> None:
        """Undo all tries on a stream's entity."""
        if end.entity_id in self._altered:
            self._prepare(end)

    def get_format(self, end: End) -> Format:
        return self._shown(end).find_format(end.pad, end.stream) or self._flow.formats[end]

    def set_format(self, end: End, change: FormatChange) -> Format:
        """Return what the driver makes of `change`. Some refuse, where they should adjust."""
        subdev = self._subdev(end)
        self._altered.add(end.entity_id)
        try:
            answer = subdev.set_format(end.pad, end.stream, self._within_habit(end, change))
        except (Rejected, Unsupported):
            return self.get_format(end)
        except Busy as error:
            self.busy[end.entity_id] = error
            return self.get_format(end)
        # Some sources answer and keep nothing; some bridges' source pads echo what they drop.
        is_source = not self._flow.graph.links_into(subdev.entity)
        return answer if is_source or self._flow.is_sink(end) else self.get_format(end)

    def takes_any_code(self, end: End) -> bool:
        """Whether a pad says yes to every code, so that its yes means nothing."""
        if end not in self._takes_any_code:
            before = self.get_format(end)
            got = self.set_format(end, FormatChange(code=NOBODYS_CODE))
            self._takes_any_code[end] = got.code == NOBODYS_CODE
            self.set_format(end, before.as_change())
        return self._takes_any_code[end]

    def rects(self, end: End) -> Rects:
        subdev, targets = self._shown(end), self._targets.get(end, TARGETS)
        found = {
            x: rect for x in targets if (rect := subdev.find_selection(end.pad, end.stream, x))
        }
        if end not in self._targets and self._flow.is_sink(end) and self._is_fixed(end, found):
            found = {}
        self._targets[end] = [*found]
        return found

    def choice(self, end: End, format_: Format) -> PadChoice:
        """Pair a format with the rectangles that its stream has now."""
        return PadChoice(end, format_, self.rects(end))

    def set_rect(self, end: End, target: Name, size: Size) -> None:
        """Give a rectangle another size, if the driver lets it. A crop keeps its middle."""
        old = self.rects(end)[target]
        rect = middle_of(old, size) if target == "crop" else old.model_copy(update=size._asdict())
        self._set_rect(end, target, rect)

    def uncrop(self, *ends: End) -> None:
        """Open up crops. A new format on their sink should, but may only clamp them."""
        for end in ends:
            if crop := self.rects(end).get("crop"):
                subdev = self._subdev(end)
                whole = subdev.find_selection(end.pad, end.stream, "crop_default")
                whole = whole or subdev.find_selection(end.pad, end.stream, "crop_bounds")
                if whole and whole != crop:
                    self._set_rect(end, "crop", whole)

    def codes(self, end: End) -> list[Name]:
        with suppress(Rejected, Unsupported):
            return [found.code for found in self._subdev(end).codes(end.pad, end.stream)]
        return []

    def sizes(self, end: End, code: Name) -> list[SizeRange]:
        with suppress(Rejected, Unsupported):
            return self._subdev(end).sizes(end.pad, end.stream, code)
        return []

    def listed(self, end: End) -> Iterator[FormatChange]:
        """Yield each code at the present size and then, on a source, in each of its modes."""
        now = self.get_format(end)
        codes = list(dict.fromkeys([now.code, *self.codes(end)]))
        for code in codes:
            yield FormatChange(code=code, width=now.width, height=now.height)
        for code in codes if self._flow.is_source(self._flow.entity(end)) else ():
            for found in sorted(self.sizes(end, code), key=lambda x: -x.max_width * x.max_height):
                yield FormatChange(code=code, width=found.max_width, height=found.max_height)

    def _within_habit(self, end: End, change: FormatChange) -> FormatChange:
        """Adjust a code as the driver would, which the stand-ins of a dump cannot know."""
        taken = self._flow.habits.of(self._flow.entity(end)).formats.pad_codes.get(end.pad)
        if taken is None or change.code is None or matches(str(change.code), taken):
            return change
        codes = [x for x in BUS_CODES.names if matches(x, taken)]
        nearest = min(codes, key=lambda x: family(x) != family(change.code), default=None)
        return change.model_copy(update={"code": nearest})

    def _is_fixed(self, end: End, rects: Rects) -> bool:
        """Whether rectangles can only be read. Asking may reset them, so it uses a spare."""
        for target, rect in [*rects.items()][:1]:
            try:
                with suppress(Rejected), TryState(self._trial.device) as spare:
                    subdev = spare.subdev(self._flow.entity(end))
                    subdev.set_selection(end.pad, end.stream, target, rect, [])
            except Unsupported as error:
                return error.data.get("errno") == "ENOTTY"
        return False

    def _set_rect(self, end: End, target: Name, rect: Rect) -> None:
        self._altered.add(end.entity_id)
        with suppress(Rejected, Unsupported):
            self._subdev(end).set_selection(end.pad, end.stream, target, rect, [])

    def _shown(self, end: End) -> Subdev:
        """Return the state to read, and never to write: of a busy entity, it is the real one."""
        if end.entity_id in self.busy:
            return self._trial.device.subdev(self._flow.entity(end))
        return self._subdev(end)

    def _subdev(self, end: End) -> Subdev:
        entity = self._flow.entity(end)
        if entity not in self._trial:
            self._prepare(end)
        return self._trial.subdev(entity)

    def _prepare(self, end: End) -> None:
        entity = self._flow.entity(end)
        subdev = self._trial.subdev(entity)
        if entity.id in self._draft.rerouted:
            subdev.set_routes(self._flow.routes[entity.id])
        else:
            seed(self._trial, entity)
        self._altered.discard(entity.id)
