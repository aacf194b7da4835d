"""Standing in for the TRY state of a sub-device that has none, such as Rockchip's own ISP."""

from mediad.kernel.media import MediaDevice
from mediad.model.settings.formats import Format
from mediad.model.settings.selections import Rect
from mediad.pipeline.check.shape import Box, size_of
from mediad.pipeline.state.flow import End, Flow
from mediad.text.names import Name


class Pretence:
    """Takes each entity to pass on the whole of its sink's picture, in the code that it has."""

    def __init__(self, device: MediaDevice, flow: Flow) -> None:
        self._device, self._flow, self.formats = device, flow, dict(flow.formats)

    def covers(self, end: End) -> bool:
        return self._device.is_never_tried(self._flow.entity(end))

    def set_format(self, end: End, fields: dict[str, object]) -> Format:
        if not self._flow.is_sink(end):
            return self.formats[end]
        self.formats[end] = image = self.formats[end].but(**fields)
        for source in (x for x in self._flow.through(end) if x in self.formats):
            self.formats[source] = self.formats[source].but(**size_of(image)._asdict())
        return image

    def rect(self, end: End, target: Name) -> Rect | None:
        has = target in self._flow.rects.get(end, {})
        return Box(0, 0, *size_of(self.formats[end])).rect if has else None
