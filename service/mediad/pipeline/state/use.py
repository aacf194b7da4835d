"""Whether an application is using a video node."""

from collections.abc import Iterable
from contextlib import suppress

from mediad.kernel.media import MediaDevice
from mediad.kernel.streaming import is_claimed
from mediad.model.device.topology import Entity
from mediad.model.errors import MediadError
from mediad.pipeline.state.flow import Flow


def nodes_in_use(device: MediaDevice, entities: Iterable[Entity]) -> list[Entity]:
    """Return the video nodes among `entities` on which an application has buffers."""
    found = []
    for entity in entities:
        with suppress(MediadError):  # A node that cannot be opened must not stop other cameras.
            if entity.is_video and is_claimed(node := device.video(entity), node.queue()):
                found.append(entity)
    return found


def pipeline_in_use(device: MediaDevice, flow: Flow, entities: Iterable[Entity]) -> list[Entity]:
    """Return the video nodes in use that share a pipeline with any of `entities`."""
    ids = {id_ for x in entities for pad in x.pads for id_, _ in flow.pipeline((x.id, pad.index))}
    return nodes_in_use(device, (flow.graph.entities[id_] for id_ in sorted(ids)))
