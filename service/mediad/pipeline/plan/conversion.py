"""Getting a format out of a source pad, once its entity's sink has taken one."""

from mediad.model.settings.formats import Format, FormatChange
from mediad.pipeline.plan.trial import TryPads
from mediad.pipeline.settings.base import Fields
from mediad.pipeline.state.flow import End, Flow


class Conversion:
    """The way through an entity, from `sink`, which has `taken` in TRY state, to `source`."""

    def __init__(self, pads: TryPads, flow: Flow, sink: End, taken: Format, source: End) -> None:
        self._pads, self._flow = pads, flow
        self._sink, self._taken, self._source = sink, taken, source
        self._before, self._sent = flow.formats.get(sink), flow.formats.get(source)

    def is_copy(self) -> bool:
        """Whether the source will have the sink's format, though TRY state may not show that."""
        pads, taken = self._pads, self._taken
        # A switch follows the link that is enabled now, and some drivers follow only when ACTIVE.
        if self._flow.is_switch(self._flow.entity(self._sink)):
            return True
        if not (self._is_left_behind() and self._keeps("code")):
            return False
        if any(pads.choice(end, taken).rects for end in (self._sink, self._source)):
            return False
        return _size(pads.set_format(self._source, taken.as_change())) != _size(taken)

    def first_change(self) -> Fields:
        """A new format on the sink should neither undo a conversion nor bring in scaling."""
        before, taken, sent = self._before, self._taken, self._sent
        if not (before and sent) or before == taken:
            return {}
        code: Fields = {"code": sent.code}
        if self._keeps("code") and before.code != taken.code:
            code = {}
        return code | (_size(taken) if self._is_left_behind() else {})

    def attempt(self, change: Fields, *, may_reshape: bool) -> Format:
        """Return what the source makes of `change`. It `may_reshape` the sink's rectangles."""
        pads, now = self._pads, self._pads.get_format(self._source)
        if not change:
            return now
        asked = FormatChange.model_validate(change)
        if may_reshape and asked.width and _size(asked) != _size(now):
            pads.set_format(self._sink, self._taken.as_change())  # Resets the rectangles.
            pads.uncrop(self._sink)
        return pads.resize(self._sink if may_reshape else None, self._source, asked)

    def _keeps(self, *keys: str) -> bool:
        """Whether the source has the sink's values in ACTIVE state."""
        before, sent = self._before, self._sent
        return bool(before and sent) and all(getattr(before, k) == getattr(sent, k) for k in keys)

    def _is_left_behind(self) -> bool:
        """Whether the source had its sink's size, and has not followed it."""
        has_followed = _size(self._pads.get_format(self._source)) == _size(self._taken)
        return self._keeps("width", "height") and not has_followed


def _size(image: Format | FormatChange) -> Fields:
    return {"width": image.width, "height": image.height}
