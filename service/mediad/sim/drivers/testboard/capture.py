"""The test board's capture nodes."""

import errno
from collections.abc import Sequence

from mediad.sim.core.base import failure
from mediad.sim.core.graph import Link
from mediad.sim.core.images import Format, Sizes
from mediad.sim.core.subdev import active_format, view_into
from mediad.sim.core.video import Video
from mediad.sim.drivers.testboard.formats import BAYER_CODES, DEFAULT, NEEDED_SINK, SIZES, fitted
from mediad.uapi.buffers import V4L2_BUF_TYPE
from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.pixel_formats import V4L2_PIX_FMT as PIXEL

_CODES_OF: dict[int, list[int]] = {
    PIXEL.UYVY: [CODE.UYVY8_1X16, CODE.UYVY8_2X8],
    PIXEL.RGB24: [CODE.RGB888_1X24],
    **{PIXEL[CODE(code).name.partition("_")[0]]: [code] for code in BAYER_CODES},
}


class Capture(Video):
    """Checks the size and code of stream 0 on its link. If `paced`, it has its source's rate."""

    def __init__(self, name: str, *, multi_planar: bool = False, paced: bool = False) -> None:
        self._is_paced = paced
        kind = V4L2_BUF_TYPE.VIDEO_CAPTURE_MPLANE if multi_planar else V4L2_BUF_TYPE.VIDEO_CAPTURE
        super().__init__(name, [NEEDED_SINK], kind, DEFAULT._replace(code=PIXEL.UYVY))
        self._codes_of = _CODES_OF | ({PIXEL.NV12M: [CODE.UYVY8_1X16]} if multi_planar else {})

    def pixel_formats(self, code: int) -> Sequence[int]:
        return [pixel for pixel, codes in self._codes_of.items() if not code or code in codes]

    def sizes(self, pixelformat: int) -> Sizes | None:
        return SIZES if pixelformat in self._codes_of else None

    def adjust(self, wish: Format) -> Format:
        return fitted(wish, self.pixel_formats(0))

    def set_format(self, wish: Format) -> None:
        self.refuse_while_streaming(*self.pads)
        super().set_format(wish)

    def start(self) -> None:
        super().start()
        if self._is_paced and (view := view_into(self.pads[0], 0, 0)):
            self.queue.period = view.period or 1 / self.frame_rate

    def validate(self, link: Link) -> None:
        sent, taken = active_format(link.source), self.get_format()
        if not sent or sent.size != taken.size or sent.code not in self._codes_of[taken.code]:
            raise failure(errno.EPIPE)
