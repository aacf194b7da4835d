"""Whether an application is using a video node."""

from collections.abc import Iterable
from contextlib import suppress

from mediad.kernel.media import MediaDevice
from mediad.kernel.streaming import is_claimed
from mediad.kernel.video import VideoNode
from mediad.model.device.topology import Entity
from mediad.model.errors import MediadError
from mediad.pipeline.state.flow import Flow
from mediad.text.quoting import printable
from mediad.uapi.buffers import METADATA


def nodes_in_use(device: MediaDevice, entities: Iterable[Entity]) -> list[Entity]:
    """Return the video nodes among `entities` on which an application has buffers."""
    found = []
    for entity in (x for x in entities if not device.habits.of(x).blocks_while_open):
        with suppress(MediadError):  # A node that cannot be opened must not stop other cameras.
            if entity.is_video and is_claimed(node := device.video(entity), node.queue()):
                found.append(entity)
    return found


def pipeline_in_use(device: MediaDevice, flow: Flow, entities: Iterable[Entity]) -> list[Entity]:
    """Return the video nodes in use that share a pipeline with any of `entities`."""
    ids = {id_ for x in entities for pad in x.pads for id_, _ in flow.pipeline((x.id, pad.index))}
    own = nodes_in_use(device, (flow.graph.entities[id_] for id_ in sorted(ids)))
    return own + in_use_elsewhere(device) if ids else own


def in_use_elsewhere(device: MediaDevice) -> list[Entity]:
    """Return the nodes behind a bridge that capture. Rockchip's 3A service keeps to statistics."""
    nodes = []
    for found, entity in device.fed_elsewhere():
        with suppress(MediadError), VideoNode(device.system, found, entity) as node:
            if node.queue() not in METADATA and is_claimed(node, node.queue()):
                nodes.append(entity)
    return nodes


def idle_holders(device: MediaDevice, node: Entity) -> list[str]:
    """Name the programs that keep the camera from starting, by having a node open and idle."""
    if not (node.node and device.habits.of(node).blocks_while_open):
        return []
    if not (holders := device.system.holders(node.node)):
        return []
    # While another program has it open, we do no further harm.
    with suppress(MediadError), VideoNode(device.system, device.found, node) as opened:
        if is_claimed(opened, opened.queue()):
            return []
    return [*map(printable, holders)]
