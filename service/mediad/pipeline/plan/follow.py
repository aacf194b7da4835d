"""Following a source whose format has changed."""

from mediad.kernel.media import MediaDevice
from mediad.model.device.topology import Entity
from mediad.model.settings.config import Config
from mediad.pipeline.plan.dead_ends import DeadEnd
from mediad.pipeline.plan.draft import Draft
from mediad.pipeline.plan.negotiation import Negotiation
from mediad.pipeline.state.flow import End
from mediad.pipeline.state.load import read_flow
from mediad.text.quoting import quoted


def carry(device: MediaDevice, source: Entity) -> Config:
    """Return what takes a source's present format down the enabled links, to the video nodes."""
    draft = Draft(flow := read_flow(device))
    pads = [(source.id, pad.index) for pad in source.pads if pad.is_source]
    with Negotiation(device, draft) as negotiation:
        for head in (End(*pad, stream) for pad in pads for stream in flow.streams(pad)):
            try:
                negotiation.carry(head, flow.formats.get(head))
            except DeadEnd as dead_end:
                raise negotiation.explain(dead_end, f"follow {quoted(source.name)}") from None
    return draft.config()
