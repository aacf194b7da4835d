"""vimc's capture node."""

import errno
from collections.abc import Sequence

from mediad.sim.core.base import failure
from mediad.sim.core.graph import SINK, Entity, Link
from mediad.sim.core.images import COLORIMETRY, Format, Sizes
from mediad.sim.core.subdev import active_format
from mediad.sim.core.video import Video
from mediad.sim.drivers.vimc.formats import DEFAULT, PIXEL_FORMAT_OF, SIZES, fitted
from mediad.sim.drivers.vimc.subdevs import Stage
from mediad.uapi.pixel_formats import V4L2_PIX_FMT

_PIXEL_FORMATS = list(dict.fromkeys(PIXEL_FORMAT_OF.values()))


class Capture(Video):
    """Unlike the kernel's default rule, its check of its link compares colorimetry too."""

    frame_rate = 60
    counts_drops = False

    def __init__(self, name: str) -> None:
        super().__init__(name, [SINK], first_format=DEFAULT._replace(code=V4L2_PIX_FMT.RGB24))
        self._stages: list[Stage] = []

    def pixel_formats(self, code: int) -> Sequence[int]:
        if code == 0:
            return _PIXEL_FORMATS
        return [PIXEL_FORMAT_OF[code]] if code in PIXEL_FORMAT_OF else []

    def sizes(self, pixelformat: int) -> Sizes | None:
        return SIZES if pixelformat in _PIXEL_FORMATS else None

    def adjust(self, wish: Format) -> Format:
        code = wish.code if wish.code in _PIXEL_FORMATS else V4L2_PIX_FMT.RGB24
        return fitted(wish)._replace(code=code, colorspace=wish.colorspace or DEFAULT.colorspace)

    def validate(self, link: Link) -> None:
        sent, taken = active_format(link.source), self.get_format()
        if not sent or (sent.size, PIXEL_FORMAT_OF[sent.code]) != (taken.size, taken.code):
            raise failure(errno.EPIPE)
        pairs = [(getattr(sent, key), getattr(taken, key)) for key in COLORIMETRY]
        if not sent.field_suits(taken) or any(a and b and a != b for a, b in pairs):
            raise failure(errno.EPIPE)

    def start(self) -> None:
        if self.pads[0].pipeline:  # Each node has a pipeline of its own, and cannot join another.
            raise failure(errno.EINVAL)
        super().start()
        self._stages = _upstream(self)
        if any(pad.is_sink for pad in self._stages[-1].pads):
            self.stop()
            raise failure(errno.EPIPE)
        for stage in self._stages:
            stage.running = True

    def stop(self) -> None:
        for stage in self._stages:
            stage.running = False
        super().stop()


def _upstream(entity: Entity) -> list[Stage]:
    """Follow the first enabled link into each entity, as far as that leads."""
    for link in entity.links:
        source = link.source.entity
        if link.enabled and link.sink.entity is entity and isinstance(source, Stage):
            return [source, *_upstream(source)]
    return []
