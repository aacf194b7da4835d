"""Streaming a few frames from a node, and keeping the last."""

from collections import deque
from contextlib import ExitStack, closing

from mediad.kernel.controls import Controls, Values
from mediad.kernel.media import MediaDevice
from mediad.kernel.streaming import Buffers, Request
from mediad.kernel.video import VideoNode
from mediad.model.errors import DeviceError, Gone, MediadError, Unsupported
from mediad.model.pipeline.probes import Frame, Probe
from mediad.uapi.buffers import V4L2_BUF_TYPE
from mediad.uapi.videodev import VIDIOC

_STREAMING_IOCTLS = {str(x) for x in (VIDIOC.STREAMON, VIDIOC.QBUF, VIDIOC.DQBUF)}


class Capture:
    """Keeps the buffers queued, each in a request of its own if frames have controls.

    Reading a frame may take longer than several last, so none is read until all have come. Each
    buffer is held back until the next is filled, which leaves the last two in our hands.
    """

    def __init__(
        self,
        device: MediaDevice,
        node: VideoNode,
        queue: V4L2_BUF_TYPE,
        params: Probe,
        cleanup: ExitStack,
    ) -> None:
        self.frames: list[Frame] = []
        self.failure: MediadError | None = None
        """Why the stream did not start, or broke off."""
        self.planes: list[bytes] = []
        """The content of the last frame."""
        self.is_frozen = False
        self._must_read = params.picture or params.raw
        self._buffers = Buffers(node, queue)
        self._held: deque[int] = deque()
        self._requests: list[Request] = []
        self._given: dict[int, Values] = {}
        if not params.controls:
            return
        if not self._buffers.takes_requests:
            why = "the node takes no requests, so frames cannot have controls; use control.set"
            raise node.refusal(Unsupported, why)
        controls = self._controls = Controls(node)
        settings = [controls.canonical(values) for values in params.controls]
        self._settings = iter(settings)
        touched = {name for values in settings for name in values}
        cleanup.callback(controls.set, controls.get(x for x in controls.settings() if x in touched))
        for _ in range(self._buffers.count):
            self._requests.append(cleanup.enter_context(closing(Request(device.media_node))))

    def run(self, count: int, deadline: float) -> None:
        """Stream until `count` frames have come. Only the node and the requests are used."""
        try:
            for index in range(self._buffers.count):
                self._put(index)
            with self._buffers.streaming():
                while len(self.frames) < count and self._take(deadline):
                    pass
        except MediadError as error:
            if isinstance(error, Gone) or error.data.get("ioctl") not in _STREAMING_IOCTLS:
                raise
            self.failure = error
        try:
            self._read()
        except DeviceError:
            if self._must_read:
                raise

    def _take(self, deadline: float) -> bool:
        spare = min(self._buffers.count - 1, 1)
        while len(self._held) > spare:
            self._put(self._held.popleft())
        if not (taken := self._buffers.take(deadline)):
            return False
        index, frame = taken
        if self._requests:
            if not self._requests[index].wait(deadline):
                return False
            frame = frame.model_copy(update={"controls": self._completed(index)})
        self._held.append(index)
        self.frames.append(frame)
        return True

    def _read(self) -> None:
        if self._held:
            self.planes = self._buffers.read(self._held.pop())
        if self._held:
            self.is_frozen = self._buffers.read(self._held.pop()) == self.planes

    def _put(self, index: int) -> None:
        if not self._requests:
            self._buffers.put(index)
            return
        request = self._requests[index]
        self._given[index] = next(self._settings, {})
        self._controls.set(self._given[index], request_fd=request.fd)
        self._buffers.put(index, request)
        request.queue()

    def _completed(self, index: int) -> Values | None:
        request, readable = self._requests[index], self._controls.readable()
        values = self._controls.get((x for x in self._given[index] if x in readable), request.fd)
        request.reinit()
        return values or None
