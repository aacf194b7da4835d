"""The base class of video node drivers."""

import errno
from collections.abc import Iterable, Sequence

from mediad.sim.core.base import failure
from mediad.sim.core.graph import Entity
from mediad.sim.core.images import Format, Interval, Plane, Rect, Sizes
from mediad.sim.core.pipeline import Pipeline
from mediad.sim.core.pixels import planes_of
from mediad.sim.core.queue import Queue
from mediad.uapi.buffers import V4L2_BUF_TYPE
from mediad.uapi.media import MEDIA_ENT_F, MEDIA_INTF_T


class Video(Entity):
    """A video node. As it stands it takes any format, lists none, and validates no link.

    While `format` is None it is unknown, and G_FMT answers ENODATA.
    """

    interface_type = MEDIA_INTF_T.V4L_VIDEO
    node_prefix = "/dev/video"
    frame_rate = 30
    counts_drops = True
    inputs: Sequence[str] = ()
    """Their names, if it chooses its source itself."""
    input = 0

    def __init__(
        self,
        name: str,
        pads: Iterable[int],
        buffer_type: int = V4L2_BUF_TYPE.VIDEO_CAPTURE,
        first_format: Format | None = None,
    ) -> None:
        super().__init__(name, MEDIA_ENT_F.IO_V4L, pads)
        self.buffer_type = buffer_type
        self.format = first_format
        self.queue = Queue(1 / self.frame_rate, counts_drops=self.counts_drops)
        self._pipeline: Pipeline | None = None

    def pixel_formats(self, code: int) -> Sequence[int]:
        """List the pixel formats that go with a bus code, or all of them for code 0."""
        return ()

    def sizes(self, pixelformat: int) -> Sizes | None:
        return None

    def adjust(self, wish: Format) -> Format:
        """Return the nearest format that the hardware can do."""
        return wish

    def planes(self, image: Format) -> list[Plane]:
        return planes_of(image)

    def get_format(self) -> Format:
        if self.format is None:
            raise failure(errno.ENODATA)
        return self.format

    def set_format(self, wish: Format) -> None:
        if self.queue.count:
            raise failure(errno.EBUSY)
        self.format = self.adjust(wish)

    def set_input(self, index: int) -> None:
        self.input = index

    def get_selection(self, target: int) -> Rect:
        raise failure(errno.ENOTTY)

    def set_selection(self, target: int, wish: Rect) -> None:
        raise failure(errno.ENOTTY)

    def intervals(self) -> Sequence[Interval]:
        return ()

    def get_interval(self) -> Interval:
        raise failure(errno.ENOTTY)

    def set_interval(self, wish: Interval) -> None:
        raise failure(errno.ENOTTY)

    def start(self) -> None:
        """Validate the pipeline and claim its pads, for STREAMON."""
        self._pipeline = Pipeline.start(self.pads[0]) if self.pads else None

    def stop(self) -> None:
        if self._pipeline:
            self._pipeline.stop()
        self._pipeline = None
