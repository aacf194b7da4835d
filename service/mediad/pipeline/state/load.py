"""Asking a device all that the rules need to know."""

from contextlib import suppress
from dataclasses import replace

from mediad.kernel.media import MediaDevice
from mediad.model.device.topology import Entity
from mediad.model.errors import Busy, DeviceError, Forbidden, Rejected, Unsupported
from mediad.model.settings.video import PixelFormatList, VideoResult
from mediad.pipeline.state.flow import Flow, NodeState
from mediad.pipeline.state.hidden_routes import hidden_routes
from mediad.pipeline.state.reading import read_state
from mediad.text.names import Name

_NO_ANSWER = (Busy, DeviceError, Forbidden, Rejected, Unsupported)


def read_flow(device: MediaDevice) -> Flow:
    state = read_state(device)
    routes = {x.entity_id: found for x in state.entities if (found := hidden_routes(device, x))}
    flow = replace(Flow.of(state, device.habits), hidden_routes=routes)
    return replace(flow, nodes={x.id: _node(device, flow, x) for x in state.topology.entities})


def offered_formats(
    device: MediaDevice, entity: Entity, queue: VideoResult, code: Name
) -> PixelFormatList | None:
    """Return a video node's pixel formats for a bus code, if it answers."""
    with suppress(*_NO_ANSWER):
        return device.video(entity).formats(queue.type, code)
    return None


def _node(device: MediaDevice, flow: Flow, entity: Entity) -> NodeState:
    node = flow.nodes[entity.id]
    if not (node.queue and entity.pads):
        return node
    if image := flow.linked_format(entity):
        node = node._replace(
            offered={image.code: offered_formats(device, entity, node.queue, image.code)}
        )
    with suppress(*_NO_ANSWER):
        video, kind = device.video(entity), flow.nodes[entity.id].queues[0].type
        rects = {target: video.find_selection(kind, target) for target in ("crop", "compose")}
        node = node._replace(rects={target: rect for target, rect in rects.items() if rect})
    return node
