"""Trying formats and rectangles on sub-devices, in TRY state."""

from collections.abc import Iterator
from contextlib import suppress

from mediad.kernel.media import MediaDevice
from mediad.kernel.subdev import Subdev
from mediad.kernel.try_state import TryState
from mediad.model.errors import Rejected, Unsupported
from mediad.model.settings.formats import Format, FormatChange, SizeRange
from mediad.model.settings.selections import Rect
from mediad.pipeline.apply.undo import seed
from mediad.pipeline.plan.draft import SETTABLE_TARGETS, Draft, PadChoice
from mediad.pipeline.state.flow import End, Flow
from mediad.text.names import Name


class TryPads:
    """TRY state that starts as ACTIVE state, with the routes of a draft."""

    def __init__(self, device: MediaDevice, draft: Draft) -> None:
        self._trial = TryState(device)
        self._draft = draft
        self._altered: set[int] = set()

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

    def set_format(self, end: End, change: FormatChange) -> Format:
        """Return what the driver makes of `change`. Some refuse, where they should adjust."""
        subdev = self._subdev(end)
        self._altered.add(end.entity_id)
        with suppress(Rejected, Unsupported):
            return subdev.set_format(end.pad, end.stream, change)
        return self.get_format(end)

    def get_format(self, end: End) -> Format:
        return self._subdev(end).find_format(end.pad, end.stream) or self._flow.formats[end]

    def uncrop(self, sink: End) -> None:
        """Open up the crops behind a sink. A new format should, but may only clamp them."""
        subdev = self._subdev(sink)
        self._altered.add(sink.entity_id)
        for _, pad, stream in (sink, *self._flow.through(sink)):
            if crop := subdev.find_selection(pad, stream, "crop"):
                whole = subdev.find_selection(pad, stream, "crop_default")
                whole = whole or subdev.find_selection(pad, stream, "crop_bounds")
                if whole and whole != crop:
                    with suppress(Rejected, Unsupported):
                        subdev.set_selection(pad, stream, "crop", whole, [])

    def resize(self, sink: End | None, source: End, change: FormatChange) -> Format:
        """Get a source pad to a size: by its format, else by scaling, else by cropping."""
        got = self.set_format(source, change)
        width, height = change.width or got.width, change.height or got.height
        ends = [sink, source] if sink else [source]
        for target, end in ((target, end) for target in ("compose", "crop") for end in ends):
            if (got.width, got.height) == (width, height):
                break
            if self._set_rect(end, target, width, height):
                got = self.set_format(source, change)
        return got

    def choice(self, end: End, format_: Format) -> PadChoice:
        """Pair a format with the rectangles that its stream has now."""
        subdev = self._subdev(end)
        rects = {t: subdev.find_selection(end.pad, end.stream, t) for t in SETTABLE_TARGETS}
        return PadChoice(end, format_, {target: rect for target, rect in rects.items() if rect})

    def codes(self, end: End) -> list[Name]:
        with suppress(Rejected, Unsupported):
            return [found.code for found in self._subdev(end).codes(end.pad, end.stream)]
        return []

    def sizes(self, end: End, code: Name) -> list[SizeRange]:
        with suppress(Rejected, Unsupported):
            return self._subdev(end).sizes(end.pad, end.stream, code)
        return []

    def modes(self, end: End, size: Format) -> Iterator[FormatChange]:
        """Yield each code at the size of `size`, and then, on a source, in each of its modes."""
        codes = list(dict.fromkeys([size.code, *self.codes(end)]))
        for code in codes:
            yield FormatChange(code=code, width=size.width, height=size.height)
        for code in codes if self._flow.is_source(self._flow.entity(end)) else ():
            for found in self.sizes(end, code):
                yield FormatChange(code=code, width=found.max_width, height=found.max_height)

    def _set_rect(self, end: End, target: str, width: int, height: int) -> bool:
        subdev = self._subdev(end)
        old = subdev.find_selection(end.pad, end.stream, target)
        if old is None:
            return False
        left, top = old.left, old.top
        if target == "crop":  # Keep the middle of the picture.
            left += max(old.width - width, 0) // 4 * 2
            top += max(old.height - height, 0) // 4 * 2
        with suppress(Rejected, Unsupported):
            rect = Rect(left=left, top=top, width=width, height=height)
            return subdev.set_selection(end.pad, end.stream, target, rect, []) != old
        return False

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
