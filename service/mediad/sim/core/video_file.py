"""An open video node: its formats, and streaming."""

import ctypes
import errno
import mmap
import select
from typing import Any

from mediad.sim.core.base import KERNEL_VERSION, c_name, failure, nth
from mediad.sim.core.board import Board
from mediad.sim.core.control_ioctls import CONTROL_IOCTLS
from mediad.sim.core.files import EVENT_IOCTLS, EntityFile, Ioctls
from mediad.sim.core.images import IMAGE_FIELDS, Format, Interval, Rect
from mediad.sim.core.pixels import describe, encode
from mediad.sim.core.queue import Queue
from mediad.sim.core.subdev import view_into
from mediad.sim.core.video import Video
from mediad.sim.core.views import View
from mediad.uapi import buffers
from mediad.uapi import videodev as uapi
from mediad.uapi.buffers import METADATA, V4L2_BUF_TYPE
from mediad.uapi.common import timeval, v4l2_fract, v4l2_rect
from mediad.uapi.videodev import V4L2_CAP, VIDIOC

_MULTI_PLANAR = (V4L2_BUF_TYPE.VIDEO_CAPTURE_MPLANE, V4L2_BUF_TYPE.VIDEO_OUTPUT_MPLANE)


class VideoFile(EntityFile):
    """An open /dev/videoN. The file that allocates buffers owns the queue until it frees them."""

    def __init__(self, board: Board, video: Video) -> None:
        super().__init__(board, video, _IOCTLS)
        self.video = video
        self._multi_planar = video.buffer_type in _MULTI_PLANAR

    def close(self) -> None:
        if self.video.queue.owner is self:
            self._stop()
            self.video.queue.allocate(self, 0)
        super().close()

    def sets_active_state(self, request: int, argument: Any) -> bool:
        setters = (
            VIDIOC.S_FMT,
            VIDIOC.S_SELECTION,
            VIDIOC.S_EXT_CTRLS,
            VIDIOC.S_INPUT,
            VIDIOC.S_PARM,
        )
        return request in setters

    def poll(self, wanted: int) -> int:
        queue, ready = self.video.queue, super().poll(wanted)
        if wanted & select.POLLIN and not queue.streaming:
            return ready | select.POLLERR
        return ready | (select.POLLIN if queue.has_frame() else 0)

    def ready_at(self) -> float | None:
        return None if self.video.queue.has_frame() else self.video.queue.ready_at()

    def querycap(self, answer: uapi.v4l2_capability) -> None:
        answer.driver = c_name(self.board.identity.driver, 15)
        answer.card = c_name(self.video.name, 31)
        answer.bus_info = c_name(self.board.identity.bus_info, 31)
        answer.version = KERNEL_VERSION
        kind = V4L2_CAP[V4L2_BUF_TYPE(self.video.buffer_type).name]
        answer.device_caps = kind | V4L2_CAP.STREAMING | V4L2_CAP.IO_MC | V4L2_CAP.EXT_PIX_FORMAT
        answer.capabilities = answer.device_caps | V4L2_CAP.DEVICE_CAPS

    def get_input(self, answer: ctypes.c_int) -> None:
        answer.value = self.video.input

    def set_input(self, index: ctypes.c_int) -> None:
        self.enum_input(uapi.v4l2_input(index.value))
        self.video.set_input(index.value)

    def enum_input(self, query: uapi.v4l2_input) -> None:
        if "CAPTURE" not in V4L2_BUF_TYPE(self.video.buffer_type).name:
            raise failure(errno.ENOTTY)
        query.name = c_name(nth(self.video.inputs or [self.video.name], query.index), 31)

    def get_selection(self, query: uapi.v4l2_selection) -> None:
        query.r = v4l2_rect(*self.video.get_selection(query.target))

    def set_selection(self, query: uapi.v4l2_selection) -> None:
        r = query.r
        self.video.set_selection(query.target, Rect(r.left, r.top, r.width, r.height))
        self.get_selection(query)

    def get_parm(self, query: uapi.v4l2_streamparm) -> None:
        query.parm.capture.timeperframe = v4l2_fract(*self.video.get_interval())
        query.parm.capture.capability = uapi.V4L2_CAP_TIMEPERFRAME

    def set_parm(self, query: uapi.v4l2_streamparm) -> None:
        wish = query.parm.capture.timeperframe
        self.video.set_interval(Interval(wish.numerator, wish.denominator))
        self.get_parm(query)

    def enum_interval(self, query: uapi.v4l2_frmivalenum) -> None:
        query.discrete = v4l2_fract(*nth(self.video.intervals(), query.index))
        query.type = uapi.V4L2_FRMIVAL_TYPE.DISCRETE

    def enum_format(self, query: uapi.v4l2_fmtdesc) -> None:
        self._check_type(query.type)
        query.pixelformat = nth(self.video.pixel_formats(query.mbus_code), query.index)
        query.description, query.flags = describe(query.pixelformat).encode(), 0

    def enum_size(self, query: uapi.v4l2_frmsizeenum) -> None:
        sizes = self.video.sizes(query.pixel_format)
        if query.index or sizes is None:
            raise failure(errno.EINVAL)
        query.type = uapi.V4L2_FRMSIZE_TYPE.CONTINUOUS
        query.stepwise = uapi.v4l2_frmsize_stepwise(step_width=1, step_height=1, **sizes._asdict())

    def get_format(self, query: uapi.v4l2_format) -> None:
        self._check_type(query.type)
        self._report(query, self.video.get_format())

    def try_format(self, query: uapi.v4l2_format) -> None:
        self._report(query, self.video.adjust(self._wish(query)))

    def set_format(self, query: uapi.v4l2_format) -> None:
        self.video.set_format(self._wish(query))
        self.get_format(query)

    def request_buffers(self, query: buffers.v4l2_requestbuffers) -> None:
        query.capabilities = buffers.V4L2_BUF_CAP_SUPPORTS_MMAP
        if query.memory != buffers.V4L2_MEMORY_MMAP:
            raise failure(errno.EINVAL)
        queue = self._own_queue(query.type)
        queue.allocate(self, query.count)
        query.count = queue.count

    def queue_buffer(self, buffer: buffers.v4l2_buffer) -> None:
        queue = self._own_queue(buffer.type)
        self._check_planes(buffer)
        if buffer.flags & buffers.V4L2_BUF_FLAG_REQUEST_FD:
            raise failure(errno.EBADR)
        queue.put(buffer.index)
        self._wake_all()

    def dequeue_buffer(self, buffer: buffers.v4l2_buffer) -> None:
        queue = self._own_queue(buffer.type)
        self._check_planes(buffer)
        frame, image = queue.take(), self.video.get_format()
        buffer.index, buffer.sequence, buffer.field = frame.buffer, frame.sequence, image.field
        buffer.flags = 0
        buffer.timestamp = timeval(*divmod(round(frame.time * 10**6), 10**6))
        planes = self.video.planes(image)
        for index, plane in enumerate(planes):
            slot = buffer.m.planes[index] if self._multi_planar else buffer
            slot.bytesused = slot.length = plane.sizeimage
            offset = (frame.buffer * buffers.VIDEO_MAX_PLANES + index) * mmap.PAGESIZE
            setattr(slot.m, "mem_offset" if self._multi_planar else "offset", offset)
        if self._multi_planar:
            buffer.length = len(planes)

    def read_buffer(self, offset: int) -> bytes:
        """Draw a buffer's plane. That is slow, so it is called without the board's lock."""
        buffer, plane = divmod(offset // mmap.PAGESIZE, buffers.VIDEO_MAX_PLANES)
        with self.board.lock:
            if self.gone:
                raise failure(self.gone_errno)
            image, sequence = self.video.get_format(), self.video.queue.sequences.get(buffer, 0)
            views = [view_into(pad, 0, sequence) for pad in self.video.pads]
        return encode(next(filter(None, views), View()), image, plane)

    def stream_on(self, buffer_type: ctypes.c_int) -> None:
        queue = self._own_queue(buffer_type.value)
        if not queue.count:
            raise failure(errno.EINVAL)
        if not queue.streaming:
            self.video.start()
            queue.start()
            self._wake_all()

    def stream_off(self, buffer_type: ctypes.c_int) -> None:
        self._own_queue(buffer_type.value)
        self._stop()

    def _stop(self) -> None:
        if self.video.queue.streaming:
            self.video.stop()
        self.video.queue.stop()
        self._wake_all()

    def _wake_all(self) -> None:
        for file in self.video.files:
            file.wake()

    def _check_type(self, buffer_type: int) -> None:
        if buffer_type != self.video.buffer_type:
            raise failure(errno.EINVAL)

    def _check_planes(self, buffer: buffers.v4l2_buffer) -> None:
        planes = len(self.video.planes(self.video.get_format()))
        if self._multi_planar and (not buffer.m.planes or buffer.length < planes):
            raise failure(errno.EINVAL)

    def _own_queue(self, buffer_type: int) -> Queue:
        self._check_type(buffer_type)
        if self.video.queue.owner not in (None, self):
            raise failure(errno.EBUSY)
        return self.video.queue

    def _wish(self, query: uapi.v4l2_format) -> Format:
        """Read a format, less the invalid colorimetry that the core keeps from drivers."""
        self._check_type(query.type)
        if query.type in METADATA:
            return Format(query.fmt.meta.width, query.fmt.meta.height, query.fmt.meta.dataformat)
        raw = query.fmt.pix_mp if self._multi_planar else query.fmt.pix
        wish = Format.of(raw, raw.pixelformat)
        if not self._multi_planar and raw.priv != uapi.V4L2_PIX_FMT_PRIV_MAGIC:
            wish = Format(*wish.size, wish.code, wish.field, wish.colorspace)
        return wish.with_colorimetry(wish)

    def _report(self, query: uapi.v4l2_format, image: Format) -> None:
        if query.type in METADATA:
            query.fmt.meta = uapi.v4l2_meta_format(image.code, 0, *image.size)
            return
        fields = {key: getattr(image, key) for key in (*IMAGE_FIELDS, "flags")}
        fields["pixelformat"] = image.code
        planes = self.video.planes(image)
        if self._multi_planar:
            layout = {"plane_fmt": tuple(planes), "num_planes": len(planes)}
            query.fmt.pix_mp = uapi.v4l2_pix_format_mplane(**fields, **layout)
        else:
            layout = {**planes[0]._asdict(), "priv": uapi.V4L2_PIX_FMT_PRIV_MAGIC}
            query.fmt.pix = uapi.v4l2_pix_format(**fields, **layout)


_IOCTLS: Ioctls = {
    VIDIOC.QUERYCAP: VideoFile.querycap,
    VIDIOC.ENUM_FMT: VideoFile.enum_format,
    VIDIOC.ENUM_FRAMESIZES: VideoFile.enum_size,
    VIDIOC.G_FMT: VideoFile.get_format,
    VIDIOC.TRY_FMT: VideoFile.try_format,
    VIDIOC.S_FMT: VideoFile.set_format,
    VIDIOC.REQBUFS: VideoFile.request_buffers,
    VIDIOC.QBUF: VideoFile.queue_buffer,
    VIDIOC.DQBUF: VideoFile.dequeue_buffer,
    VIDIOC.STREAMON: VideoFile.stream_on,
    VIDIOC.STREAMOFF: VideoFile.stream_off,
    VIDIOC.G_INPUT: VideoFile.get_input,
    VIDIOC.S_INPUT: VideoFile.set_input,
    VIDIOC.ENUMINPUT: VideoFile.enum_input,
    VIDIOC.G_SELECTION: VideoFile.get_selection,
    VIDIOC.S_SELECTION: VideoFile.set_selection,
    VIDIOC.G_PARM: VideoFile.get_parm,
    VIDIOC.S_PARM: VideoFile.set_parm,
    VIDIOC.ENUM_FRAMEINTERVALS: VideoFile.enum_interval,
    **CONTROL_IOCTLS,
    **EVENT_IOCTLS,
}
