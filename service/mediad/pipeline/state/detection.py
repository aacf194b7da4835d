"""Detecting a receiver's signal, for a caller that is allowed to disturb an idle decoder."""

from functools import partial
from typing import NamedTuple

from mediad.kernel.media import MediaDevice
from mediad.model.device.topology import Entity
from mediad.pipeline.state.clock import present_rate
from mediad.pipeline.state.flow import End, Flow
from mediad.pipeline.state.load import read_flow
from mediad.pipeline.state.rate import scanning
from mediad.pipeline.state.signal import M, SignalReading, mode_differences, read_signal
from mediad.pipeline.state.use import nodes_in_use


def detect_signal(device: MediaDevice, receiver: Entity, set_to: M) -> SignalReading[M]:
    """As `read_signal`, but a decoder is asked too, unless its picture is being captured."""
    return read_signal(device.node(receiver), set_to, partial(_is_streaming, device, receiver))


class NewSignal(NamedTuple):
    """A signal that its receiver is not set to, and the size and rate that it would bring."""

    section: str
    field: str
    size: dict[str, int]
    fps: float


def new_timings(flow: Flow, head: End) -> NewSignal | None:
    receiver = flow.states[head.entity_id].receiver
    old, new = (receiver.timings, receiver.detected) if receiver else (None, None)
    if not (old and new and old.differences(new)):
        return None
    size = {"width": new.width, "height": new.height}
    return NewSignal("timings", "timings", size, new.refresh_rate)


def new_standard(device: MediaDevice, flow: Flow, head: End) -> NewSignal | None:
    old, image = flow.states[head.entity_id].standard, flow.formats.get(head)
    new = old and detect_signal(device, flow.entity(head), old).detected
    if not (old and new and image and mode_differences(old, new)):
        return None
    (lines, fps), (old_lines, old_fps) = scanning(new), scanning(old)
    height = image.height * lines // old_lines  # The pad may carry single fields.
    # The ADV7282 makes a frame of each field while it deinterlaces.
    now = present_rate(device, flow.entity(head), flow.states[head.entity_id])
    fps *= max(round((now or old_fps) / old_fps), 1)
    return NewSignal("standards", "standard", {"height": height}, fps)


def _is_streaming(device: MediaDevice, receiver: Entity) -> bool:
    # Reading the routes takes many ioctls, and a following profile asks every 2 seconds.
    in_use = nodes_in_use(device, device.refresh().downstream([receiver], enabled_only=True))
    return bool(in_use) and any(node in in_use for node in fed_nodes(device, [receiver]))


def fed_nodes(device: MediaDevice, receivers: list[Entity]) -> list[Entity]:
    """Return the video nodes that get their picture from one of `receivers`, or are one."""
    flow, ids = read_flow(device), {entity.id for entity in receivers}
    nodes = filter(flow.is_video, flow.graph.topology.entities)
    return [x for x in nodes if x.id in ids or (flow.source_of_node(x) or x).id in ids]
