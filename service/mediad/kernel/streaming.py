"""Streaming from a capture node: buffers, their content, and requests."""

import ctypes
import errno
import select
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager

from mediad.kernel.node import Node, errno_name
from mediad.kernel.video import MULTI_PLANAR, VideoNode
from mediad.model.errors import DeviceError, Unsupported
from mediad.model.pipeline.probes import Frame
from mediad.uapi import buffers as uapi
from mediad.uapi.buffers import V4L2_BUF_TYPE, V4L2_MEMORY_MMAP, VIDEO_MAX_PLANES
from mediad.uapi.media import MEDIA_IOC, MEDIA_REQUEST_IOC
from mediad.uapi.videodev import VIDIOC

_WANTED_BUFFERS = 4
_INVALID_PIPELINE = (errno.EPIPE, errno.ENOLINK, errno.EINVAL)


class Request:
    """A request, which ties controls to one buffer. It is a file of its own."""

    def __init__(self, media: Node) -> None:
        fd = ctypes.c_int()
        media.ioctl(MEDIA_IOC.REQUEST_ALLOC, fd)
        self.fd = fd.value
        self._media = media

    def close(self) -> None:
        self._media.system.close(self.fd)

    def queue(self) -> None:
        self._ioctl(MEDIA_REQUEST_IOC.QUEUE)

    def wait(self, deadline: float) -> bool:
        """Return whether the request completed in time, which may be after its buffer did."""
        return bool(_wait(self._media, self.fd, select.POLLPRI, deadline))

    def reinit(self) -> None:
        self._ioctl(MEDIA_REQUEST_IOC.REINIT)

    def _ioctl(self, request: MEDIA_REQUEST_IOC) -> None:
        try:
            self._media.system.ioctl(self.fd, request, None)
        except OSError as error:
            raise self._media.failure(request, error.errno or errno.EIO) from None


class Buffers:
    """The buffers of one queue. They are the open file's, and go when it is closed."""

    def __init__(self, node: VideoNode, queue: V4L2_BUF_TYPE) -> None:
        self._node, self._queue = node, queue
        granted = uapi.v4l2_requestbuffers(_WANTED_BUFFERS, queue, V4L2_MEMORY_MMAP)
        if code := node.ioctl(VIDIOC.REQBUFS, granted, expect=[errno.EINVAL]):
            why = "the node has no buffers of its own to stream into"
            raise node.failure(VIDIOC.REQBUFS, code, (Unsupported, why))
        self._filled: dict[int, uapi.v4l2_buffer] = {}
        self.count: int = granted.count
        self.takes_requests = bool(granted.capabilities & uapi.V4L2_BUF_CAP_SUPPORTS_REQUESTS)

    def put(self, index: int, request: Request | None = None) -> None:
        buffer = self._buffer(index)
        if request:
            buffer.flags, buffer.request_fd = uapi.V4L2_BUF_FLAG_REQUEST_FD, request.fd
        self._node.ioctl(VIDIOC.QBUF, buffer)

    def take(self, deadline: float) -> tuple[int, Frame] | None:
        """Return the next filled buffer's index and frame, or None at the deadline."""
        buffer = self._buffer(0)
        while events := _wait(self._node, self._node.fd, select.POLLIN, deadline):
            # After POLLERR, an empty queue will stay empty.
            patience = [] if events & select.POLLERR else [errno.EAGAIN]
            if not self._node.ioctl(VIDIOC.DQBUF, buffer, expect=patience):
                self._filled[buffer.index] = buffer
                return buffer.index, self._frame(buffer)
        return None

    def read(self, index: int) -> list[bytes]:
        """Copy each plane of a buffer that has been taken, and not put back."""
        buffer = self._filled[index]
        if self._queue not in MULTI_PLANAR:
            return [self._read(buffer.m.offset, min(buffer.bytesused, buffer.length))]
        return [
            self._read(plane.m.mem_offset, min(plane.bytesused, plane.length))[plane.data_offset :]
            for plane in buffer.m.planes[: buffer.length]
        ]

    @contextmanager
    def streaming(self) -> Iterator[None]:
        node, queue = self._node, ctypes.c_int(self._queue)
        if code := node.ioctl(VIDIOC.STREAMON, queue, expect=_INVALID_PIPELINE):
            raise node.failure(VIDIOC.STREAMON, code, (DeviceError, "streaming does not start"))
        try:
            yield
        finally:
            # Closing stops the stream too, so a failure here must not hide the outcome.
            node.ioctl(VIDIOC.STREAMOFF, queue, expect=errno.errorcode)

    def _read(self, offset: int, length: int) -> bytes:
        try:
            return self._node.system.read_buffer(self._node.fd, offset, length) if length else b""
        except OSError as error:
            code = errno_name(error.errno or errno.EIO)
            why = f"its buffers cannot be mapped, so the frame cannot be read ({code})"
            raise self._node.refusal(DeviceError, why, errno=code) from None

    def _buffer(self, index: int) -> uapi.v4l2_buffer:
        buffer = uapi.v4l2_buffer(index, self._queue, memory=V4L2_MEMORY_MMAP)
        if self._queue in MULTI_PLANAR:
            buffer.m.planes = (uapi.v4l2_plane * VIDEO_MAX_PLANES)()
            buffer.length = VIDEO_MAX_PLANES
        return buffer

    def _frame(self, buffer: uapi.v4l2_buffer) -> Frame:
        planes = buffer.m.planes[: buffer.length] if self._queue in MULTI_PLANAR else [buffer]
        return Frame(
            sequence=buffer.sequence,
            timestamp=buffer.timestamp.tv_sec + buffer.timestamp.tv_usec / 1e6,
            bytes=sum(plane.bytesused for plane in planes),
            error=bool(buffer.flags & uapi.V4L2_BUF_FLAG_ERROR),
        )


def capture_queue(node: VideoNode) -> V4L2_BUF_TYPE:
    """Return the queue from which a node gives frames without being given any."""
    queues = node.queues()
    if not queues or any("OUTPUT" in queue.name for queue in queues):
        raise node.refusal(Unsupported, "this is not a plain capture node, so no frames come of it")
    return queues[0]


def is_claimed(node: VideoNode, queue: V4L2_BUF_TYPE) -> bool:
    """Whether another file has a queue's buffers. Nothing else shows that a node may stream."""
    none = uapi.v4l2_requestbuffers(0, queue, V4L2_MEMORY_MMAP)
    return node.ioctl(VIDIOC.REQBUFS, none, expect=errno.errorcode) == errno.EBUSY


def _wait(node: Node, fd: int, events: int, deadline: float) -> int:
    """Return the events that have come, or 0 at the deadline."""
    with closing(node.system.poller()) as poller:
        poller.register(fd, events)
        while (left := deadline - time.monotonic()) > 0:
            if ready := poller.wait(left):
                return ready[0][1]
    return 0
