"""Standing in for the TRY state of a sub-device that has none, such as Rockchip's own ISP."""

from mediad.kernel.media import MediaDevice
from mediad.model.settings.formats import Format
from mediad.model.settings.selections import Rect
from mediad.pipeline.check.shape import Box, size_of
from mediad.pipeline.state.flow import End, Flow
from mediad.text.names import Name
from mediad.text.vocabularies import BUS_CODES


class Pretence:
    """Takes each entity to pass on the whole of its sink's picture, developed or as it comes."""

    def __init__(self, device: MediaDevice, flow: Flow) -> None:
        self._device, self._flow, self.formats = device, flow, dict(flow.formats)

    def covers(self, end: End) -> bool:
        return self._device.is_never_tried(self._flow.entity(end))

    def initial_format(self, end: End) -> Format | None:
        has = None if self._flow.is_sink(end) else self.formats.get(end)
        return has and has.but(code=self._codes(end)[0])

    def set_format(self, end: End, fields: dict[str, object]) -> Format:
        if not self._flow.is_sink(end):
            if (code := fields.get("code")) in self._codes(end):
                self.formats[end] = self.formats[end].but(code=code)
            return self.formats[end]
        self.formats[end] = image = self.formats[end].but(**fields)
        for source in (x for x in self._flow.through(end) if x in self.formats):
            self.formats[source] = self.formats[source].but(**size_of(image)._asdict())
        return image

    def _codes(self, source: End) -> list[Name]:
        """First those that a habit names in full, or else the present one; then the sink's."""
        flow = self._flow
        named = flow.habits.of(flow.entity(source)).formats.pad_codes.get(source.pad) or ()
        own: list[Name] = [x for x in named if x in BUS_CODES.names]
        return [
            *(own or [flow.formats[source].code]),
            *(self.formats[x].code for x in flow.through(source) if x in self.formats),
        ]

    def rect(self, end: End, target: Name) -> Rect | None:
        has = target in self._flow.rects.get(end, {})
        return Box(0, 0, *size_of(self.formats[end])).rect if has else None
