"""Capturing a few frames, to see whether a pipeline really streams, and what it shows."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from itertools import pairwise
from typing import Protocol, TypeVar

from mediad.kernel.log import with_lines
from mediad.kernel.media import MediaDevice
from mediad.kernel.streaming import capture_queue
from mediad.kernel.video import VideoNode
from mediad.model.device.topology import Entity
from mediad.model.errors import Busy
from mediad.model.pipeline.probes import Frame, Picture, Probe, Probed, Symptom
from mediad.model.settings.video import VideoFormat, VideoResult
from mediad.pipeline.check.problems import errors
from mediad.pipeline.check.starting import STARTING
from mediad.pipeline.plan.fixes import check
from mediad.pipeline.probe.capture import Capture
from mediad.pipeline.probe.layouts import LAYOUTS
from mediad.pipeline.probe.picture import decode, has_short_lines, picture_of, require_decoder
from mediad.pipeline.probe.symptoms import flatness, flatness_of_bytes
from mediad.pipeline.state.clock import present_rate
from mediad.pipeline.state.codes import is_metadata
from mediad.pipeline.state.flow import Flow
from mediad.pipeline.state.load import read_flow
from mediad.pipeline.state.use import pipeline_in_use
from mediad.text.quoting import quoted
from mediad.uapi.buffers import METADATA

_T = TypeVar("_T")
_RATE_TOLERANCE = 0.05
_WORDS: dict[Symptom, str] = {
    "black": "The picture is all black",
    "uniform": "The picture is all one value",
    "frozen": "The picture is frozen: the last two frames are the same to the byte",
}


class Aside(Protocol):
    """Does slow work that needs none of the device's shared nodes, while others read those."""

    def __call__(self, work: Callable[[], _T], /) -> _T: ...


def probe(
    device: MediaDevice, entity: Entity, params: Probe, aside: Aside
) -> tuple[Probed, list[bytes]]:
    """Stream under the device's lock, and return the result with the last frame's planes.

    If frames fail to come, that is a result and no error.
    """
    wanted = max(params.frames, len(params.controls))
    with device.locked(), ExitStack() as cleanup:
        device.video(entity)  # Refuses a sub-device.
        node = cleanup.enter_context(VideoNode(device.system, device.found, entity))
        queue = capture_queue(node)
        flow = read_flow(device, named=entity)
        _require_idle_pipeline(device, flow, entity)
        expected = _expected_rate(device, flow, entity)
        found = node.get_format(queue)
        if params.picture:
            require_decoder(found.format)
        capture = Capture(device, node, queue, params, cleanup)
        # Unicam would start nothing, and stopping it after that makes the kernel warn.
        if not (is_held_up := bool(flow.holders.keys() - {entity.id})):
            aside(partial(capture.run, wanted, time.monotonic() + params.timeout))
    symptoms: list[Symptom] = []
    picture, packs_raw = None, device.habits.of(entity).formats.packs_raw
    if any(capture.planes) and queue not in METADATA:
        symptoms, picture = aside(
            partial(_look, found.unpadded, capture, params.picture, packs_raw)
        )
    result = _summary(found, capture.frames, expected, symptoms, picture)
    if has_short_lines(found.unpadded):
        how = "the node packs it" if packs_raw else "if the node packs it, a picture is wrong"
        note = f"Lines of {found.format.bytesperline} bytes are too short for that format: {how}"
        result = result.model_copy(update={"message": f"{result.message}. {note}"})
    if capture.failure or len(capture.frames) < wanted or result.errors:
        what = _shortfall(entity.name, result, wanted, params.timeout)
        what = f"{quoted(entity.name)} was not started" if is_held_up else what
        result = _failed(result, device, entity, capture, what)
    return result, capture.planes


def is_off_rate(rate: float | None, expected: float | None) -> bool:
    return bool(rate and expected and abs(rate / expected - 1) > _RATE_TOLERANCE)


def _look(
    image: VideoFormat, capture: Capture, wants_picture: bool, packs_raw: bool
) -> tuple[list[Symptom], Picture | None]:
    if wants_picture or (image.pixelformat in LAYOUTS and min(image.width, image.height) > 1):
        samples = decode(image, capture.planes, packs_raw=packs_raw)
        flat, picture = flatness(samples), picture_of(samples) if wants_picture else None
    else:
        flat, picture = flatness_of_bytes(capture.planes), None
    symptoms: list[Symptom | None] = [flat, "frozen" if capture.is_frozen else None]
    return list(filter(None, symptoms)), picture


def _failed(
    result: Probed, device: MediaDevice, entity: Entity, capture: Capture, shortfall: str
) -> Probed:
    failure, problems = capture.failure, check(device, entity).problems
    suspects = [x for x in problems if "signal" in x.kind or x.kind in STARTING]
    cause = next(iter(errors(problems) or suspects), None)
    what = failure.message if failure else shortfall
    lines = device.log.recent()
    advice = "The check finds no cause" + "; see the kernel's log" * (not lines)
    for other in device.graph.topology.entities:  # Another user's open files are hidden from us.
        if other != entity and device.habits.of(other).blocks_while_open:
            advice += f". No program may hold {other.node} open: see `sudo fuser -v {other.node}`"
    message = f"{with_lines(what, lines)}. {cause.message if cause else advice}"
    details = {key: failure.data.get(key) for key in ("ioctl", "errno")} if failure else {}
    found = {"message": message, "problems": problems, "kernel_log": lines}
    return result.model_copy(update={"ok": False, **found, **details})


def _expected_rate(device: MediaDevice, flow: Flow, node: Entity) -> float | None:
    """A node that has a rate of its own, as a webcam's does, knows better than its source."""
    if (interval := flow.states[node.id].interval) and interval.numerator:
        return round(interval.denominator / interval.numerator, 2)
    source = flow.source_of_node(node)
    return present_rate(device, source, flow.states[source.id]) if source else None


def _require_idle_pipeline(device: MediaDevice, flow: Flow, entity: Entity) -> None:
    """Joining a running pipeline can make the kernel warn, and leaving it may stop it."""
    for other in pipeline_in_use(device, flow, [entity]):
        queue = flow.queue(other)
        if other.id != entity.id and queue and flow.inputs(other) and not is_metadata(queue):
            raise Busy(
                f"{quoted(entity.name)} shares its pipeline with {quoted(other.name)}, which "
                "is in use; stop the application that streams from it",
                entity=other.name,
            )


def _summary(
    found: VideoResult,
    frames: list[Frame],
    expected: float | None,
    symptoms: list[Symptom],
    picture: Picture | None,
) -> Probed:
    dropped = sum(max(b.sequence - a.sequence - 1, 0) for a, b in pairwise(frames))
    span = frames[-1].timestamp - frames[0].timestamp if frames else 0
    rate = round((len(frames) - 1 + dropped) / span, 2) if span > 0 else None
    pace = f" at {rate:g} a second" if rate else ""
    if is_off_rate(rate, expected):
        pace += f", where {expected:g} are expected"
    count = f"{len(frames)} frame{'s' * (len(frames) != 1)} of {found.format}{pace}"
    return Probed(
        ok=True,
        message=". ".join([count, *(_WORDS[symptom] for symptom in symptoms[:1])]),
        node=found.node,
        format=found.format,
        frames=frames,
        frame_rate=rate,
        expected_frame_rate=expected,
        errors=sum(frame.error for frame in frames),
        dropped=dropped,
        symptoms=symptoms,
        picture=picture,
    )


def _shortfall(name: str, result: Probed, wanted: int, timeout: float) -> str:
    got = len(result.frames)
    if got < wanted:
        return f"{quoted(name)} started, but gave {got} of {wanted} frames in {timeout:g} seconds"
    return f"{quoted(name)} marked {result.errors} of {got} frames as damaged"
