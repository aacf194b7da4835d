"""A video node's own rectangles and frame interval, asked for as those of a sub-device's pad."""

import errno
from collections.abc import Iterable

from mediad.kernel.node import ABSENT, Explanation
from mediad.kernel.structs import fraction, pack_fraction, rectangle
from mediad.kernel.subdev import selection_refusals
from mediad.kernel.video import VideoNode
from mediad.model.errors import Unsupported
from mediad.model.settings.intervals import Fraction, IntervalList
from mediad.model.settings.selections import Rect, Selection
from mediad.text import vocabularies as names
from mediad.text.names import Name
from mediad.uapi import videodev as uapi
from mediad.uapi.buffers import METADATA
from mediad.uapi.common import v4l2_rect
from mediad.uapi.videodev import VIDIOC

_NO_INTERVAL: Explanation = (Unsupported, "this video node has no frame interval of its own")


class VideoPad:
    """The methods are those of `Subdev`. A pad stands for the queue that it feeds or is fed by."""

    def __init__(self, node: VideoNode) -> None:
        self._node = node

    def streams(self) -> list[tuple[int, int]]:
        has_pictures = any(queue not in METADATA for queue in self._node.queues())
        return [(pad.index, 0) for pad in self._node.entity.pads if has_pictures]

    def find_selection(self, pad: int, stream: int, target: Name) -> Rect | None:
        return self._node.find_selection(self._queue(pad, stream), target)

    def get_selection(self, pad: int, stream: int, target: Name) -> Rect:
        if rect := self.find_selection(pad, stream, target):
            return rect
        has = ", ".join(str(found.target) for found in self.selections(pad, stream)) or "none"
        why = f"there is no {target} rectangle; this video node has {has}"
        raise self._node.refusal(Unsupported, why, pad=pad)

    def selections(
        self, pad: int, stream: int = 0, targets: Iterable[Name] | None = None
    ) -> list[Selection]:
        targets = targets or names.SELECTION_TARGETS.names
        rects = {x: self.find_selection(pad, stream, x) for x in targets}
        return [Selection(target=target, rect=rect) for target, rect in rects.items() if rect]

    def set_selection(
        self, pad: int, stream: int, target: Name, rect: Rect, flags: list[Name]
    ) -> Rect:
        query = uapi.v4l2_selection(
            self._queue(pad, stream),
            names.SELECTION_TARGETS.number(target),
            names.SELECTION_FLAGS.mask(flags),
            v4l2_rect(rect.left, rect.top, rect.width, rect.height),
        )
        refusals = selection_refusals(target, rect)
        if code := self._node.ioctl(VIDIOC.S_SELECTION, query, expect=refusals):
            raise self._node.failure(VIDIOC.S_SELECTION, code, refusals[code], pad=pad)
        return rectangle(query.r)

    def find_interval(self, pad: int, stream: int = 0) -> Fraction | None:
        """Return the interval, unless it only follows from a standard or from timings."""
        query = uapi.v4l2_streamparm(self._queue(pad, stream))
        absent = self._node.ioctl(VIDIOC.G_PARM, query, expect=ABSENT)
        is_settable = not absent and query.parm.capture.capability & uapi.V4L2_CAP_TIMEPERFRAME
        return fraction(query.parm.capture.timeperframe) if is_settable else None

    def get_interval(self, pad: int, stream: int = 0) -> Fraction:
        if interval := self.find_interval(pad, stream):
            return interval
        raise self._node.failure(VIDIOC.G_PARM, errno.ENOTTY, _NO_INTERVAL)

    def set_interval(self, pad: int, stream: int, interval: Fraction) -> Fraction:
        query = uapi.v4l2_streamparm(self._queue(pad, stream))
        self._node.ioctl(VIDIOC.G_PARM, query)  # The other fields stay as they are.
        query.parm.capture.timeperframe = pack_fraction(interval)  # An output's is in its place.
        self._node.ioctl(VIDIOC.S_PARM, query)
        return fraction(query.parm.capture.timeperframe)

    def intervals(self, pixelformat: Name, width: int, height: int) -> IntervalList:
        """List the intervals on offer for a pixel format and size."""
        number, intervals = names.PIXEL_FORMATS.number(pixelformat), []
        for found in self._node.enumerate(
            VIDIOC.ENUM_FRAMEINTERVALS,
            lambda i: uapi.v4l2_frmivalenum(i, number, width, height),
            end=ABSENT,
        ):
            if found.type != uapi.V4L2_FRMIVAL_TYPE.DISCRETE:
                ends = [fraction(found.stepwise.min), fraction(found.stepwise.max)]
                return IntervalList(intervals=ends, is_range=True)
            intervals.append(fraction(found.discrete))
        return IntervalList(intervals=intervals)

    def _queue(self, pad: int, stream: int) -> int:
        if stream:
            why = f"there is no stream {stream}: a video node has only stream 0"
            raise self._node.refusal(Unsupported, why, pad=pad, stream=stream)
        side = "OUTPUT" if self._node.entity.pads[pad].is_source else "CAPTURE"
        return next((x for x in self._node.queues() if side in x.name), None) or self._node.queue()
