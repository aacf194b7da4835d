"""What a receiver would send if it were set to its input. TRY state cannot show that."""

from contextlib import suppress

from mediad.kernel.media import MediaDevice
from mediad.kernel.receiver import Receiver
from mediad.model.errors import Busy, NoSignal, Rejected, Unsupported
from mediad.pipeline.check.shape import size_of
from mediad.pipeline.plan.draft import Detection
from mediad.pipeline.state.flow import End, Flow
from mediad.pipeline.state.rate import rate_of
from mediad.text.names import Name
from mediad.text.vocabularies import STANDARDS


def new_timings(flow: Flow, head: End) -> Detection | None:
    """Return the size that a digital receiver detects, if its timings are stale."""
    receiver = flow.states[head.entity_id].receiver
    timings, detected = (receiver.timings, receiver.detected) if receiver else (None, None)
    if timings and detected and timings.differences(detected):
        return Detection(head, "timings", size_of(detected)._asdict(), detected.refresh_rate)
    return None


def new_standard(device: MediaDevice, flow: Flow, head: End) -> Detection | None:
    """The same for an analog decoder. It is asked only now, as detecting may disturb it."""
    standard, image = flow.states[head.entity_id].standard, flow.formats.get(head)
    if standard is None or image is None:
        return None
    with suppress(Busy, NoSignal, Rejected, Unsupported):
        detected = Receiver(device.node(flow.entity(head))).detect_standard()
        if not STANDARDS.number(detected) & STANDARDS.number(standard):
            # In proportion, because the pad may carry single fields.
            height = image.height * _lines(detected) // _lines(standard)
            fps = (signal_rate(flow, head) or 0) * _frames(detected) / _frames(standard)
            return Detection(head, "standard", {"height": height}, fps)
    return None


def signal_rate(flow: Flow, head: End) -> float | None:
    """Return the rate of a source that only passes on what it receives."""
    state = flow.states[head.entity_id]
    if state.receiver and state.receiver.timings:
        return state.receiver.timings.refresh_rate
    if state.standard is None:
        return None
    stream = state.stream(head.pad, head.stream)
    return rate_of(stream.interval) if stream and stream.interval else _frames(state.standard)


def _frames(standard: Name) -> float:
    return 30000 / 1001 if _lines(standard) == 480 else 25


def _lines(standard: Name) -> int:
    return 480 if STANDARDS.number(standard) & STANDARDS.number("525_60") else 576
