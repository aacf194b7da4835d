"""Detecting a receiver's signal, for a caller that is allowed to disturb an idle decoder."""

from functools import partial

from mediad.kernel.media import MediaDevice
from mediad.model.device.topology import Entity
from mediad.pipeline.state.load import read_flow
from mediad.pipeline.state.signal import M, SignalReading, read_signal
from mediad.pipeline.state.use import nodes_in_use


def detect_signal(device: MediaDevice, receiver: Entity, set_to: M) -> SignalReading[M]:
    """As `read_signal`, but a decoder is asked too, unless its picture is being captured."""
    return read_signal(device.node(receiver), set_to, partial(_is_streaming, device, receiver))


def _is_streaming(device: MediaDevice, receiver: Entity) -> bool:
    # Reading the routes takes many ioctls, and a following profile asks every 2 seconds.
    in_use = nodes_in_use(device, device.refresh().downstream([receiver], enabled_only=True))
    return bool(in_use) and any(node in in_use for node in fed_nodes(device, [receiver]))


def fed_nodes(device: MediaDevice, receivers: list[Entity]) -> list[Entity]:
    """Return the video nodes that get their picture from one of `receivers`, or are one."""
    flow, ids = read_flow(device), {entity.id for entity in receivers}
    nodes = filter(flow.is_video, flow.graph.topology.entities)
    return [x for x in nodes if x.id in ids or (flow.source_of_node(x) or x).id in ids]
