"""Capturing a few frames, to see whether a pipeline really streams."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from itertools import pairwise

from mediad.kernel.controls import Controls, Values
from mediad.kernel.media import MediaDevice
from mediad.kernel.streaming import Buffers, Request, is_claimed
from mediad.kernel.video import VideoNode
from mediad.model.device.topology import Entity
from mediad.model.errors import Busy, Gone, MediadError, Unsupported
from mediad.model.pipeline.diagnosis import Frame, Probe, Probed
from mediad.model.settings.video import VideoResult
from mediad.pipeline.check.problems import errors
from mediad.pipeline.plan.fixes import check
from mediad.pipeline.state.codes import is_metadata
from mediad.pipeline.state.load import read_flow
from mediad.text.quoting import quoted
from mediad.uapi.buffers import V4L2_BUF_TYPE
from mediad.uapi.videodev import VIDIOC

_STREAMING_IOCTLS = {str(x) for x in (VIDIOC.STREAMON, VIDIOC.QBUF, VIDIOC.DQBUF)}


def probe(device: MediaDevice, params: Probe) -> Probed:
    """Stream under the device's lock. If frames fail to come, that is a result and no error."""
    entity = device.refresh().entity(params.sink)
    wanted = max(params.frames, len(params.controls))
    frames: list[Frame] = []
    failure = None
    with device.locked(), ExitStack() as cleanup:
        device.video(entity)  # Refuses a sub-device.
        node = cleanup.enter_context(VideoNode(device.system, device.found, entity))
        queue = _capture_queue(node)
        _require_idle_pipeline(device, entity)
        found = node.get_format(queue)
        capture = _Capture(device, node, queue, params, cleanup)
        try:
            frames.extend(capture.frames(wanted, time.monotonic() + params.timeout))
        except MediadError as error:
            if isinstance(error, Gone) or error.data.get("ioctl") not in _STREAMING_IOCTLS:
                raise
            failure = error
    result = _summary(found, frames)
    if failure is None and len(frames) == wanted and not result.errors:
        return result
    problems = check(device, entity).problems
    cause = next(iter(errors(problems) or [x for x in problems if "signal" in x.kind]), None)
    what = failure.message if failure else _shortfall(entity.name, result, wanted, params.timeout)
    advice = cause.message if cause else "The check finds no cause; see the kernel's log"
    details = {key: failure.data.get(key) for key in ("ioctl", "errno")} if failure else {}
    return result.model_copy(
        update={"ok": False, "message": f"{what}. {advice}", "problems": problems, **details}
    )


class _Capture:
    """Keeps every buffer queued, each in a request of its own if frames have controls."""

    def __init__(
        self,
        device: MediaDevice,
        node: VideoNode,
        queue: V4L2_BUF_TYPE,
        params: Probe,
        cleanup: ExitStack,
    ) -> None:
        self._buffers = Buffers(node, queue)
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

    def frames(self, count: int, deadline: float) -> Iterator[Frame]:
        for index in range(self._buffers.count):
            self._put(index)
        with self._buffers.streaming():
            for _ in range(count):
                if not (taken := self._buffers.take(deadline)):
                    return
                index, frame = taken
                if self._requests:
                    if not self._requests[index].wait(deadline):
                        return
                    frame = frame.model_copy(update={"controls": self._completed(index)})
                yield frame
                self._put(index)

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


def _capture_queue(node: VideoNode) -> V4L2_BUF_TYPE:
    queues = node.queues()
    if not queues or any("OUTPUT" in queue.name for queue in queues):
        raise node.refusal(Unsupported, "this is not a plain capture node, so it cannot be probed")
    return queues[0]


def _require_idle_pipeline(device: MediaDevice, entity: Entity) -> None:
    """Joining a running pipeline makes the kernel warn on vimc, and leaving it may stop it."""
    flow = read_flow(device)
    pads = flow.pipeline_of(entity)
    for other in (device.graph.entities[id_] for id_, _ in pads if id_ != entity.id):
        queue = flow.queue(other)
        if queue and flow.inputs(other) and not is_metadata(queue):
            node = device.video(other)
            if is_claimed(node, node.queue(queue.type)):
                raise Busy(
                    f"{quoted(entity.name)} shares its pipeline with {quoted(other.name)}, which "
                    "is in use; stop the application that streams from it",
                    entity=other.name,
                )


def _summary(found: VideoResult, frames: list[Frame]) -> Probed:
    dropped = sum(max(b.sequence - a.sequence - 1, 0) for a, b in pairwise(frames))
    span = frames[-1].timestamp - frames[0].timestamp if frames else 0
    rate = round((len(frames) - 1 + dropped) / span, 2) if span > 0 else None
    pace = f" at {rate:g} a second" if rate else ""
    return Probed(
        ok=True,
        message=f"{len(frames)} frame{'s' * (len(frames) != 1)} of {found.format}{pace}",
        node=found.node,
        format=found.format,
        frames=frames,
        frame_rate=rate,
        errors=sum(frame.error for frame in frames),
        dropped=dropped,
    )


def _shortfall(name: str, result: Probed, wanted: int, timeout: float) -> str:
    got = len(result.frames)
    if got < wanted:
        return f"{quoted(name)} started, but gave {got} of {wanted} frames in {timeout:g} seconds"
    return f"{quoted(name)} marked {result.errors} of {got} frames as damaged"
