"""Following a source whose format has changed."""

from mediad.kernel.media import MediaDevice
from mediad.model.config import Config
from mediad.model.text import quoted
from mediad.model.topology import Entity
from mediad.pipeline.flow import End
from mediad.pipeline.hidden_routes import read_flow
from mediad.pipeline.planning.dead_ends import DeadEnd
from mediad.pipeline.planning.negotiation import Negotiation
from mediad.pipeline.planning.sketch import Sketch
from mediad.pipeline.storage import Offers


def carry(device: MediaDevice, source: Entity) -> Config:
    """Return what takes a source's present format down the enabled links, to the video nodes."""
    sketch = Sketch(flow := read_flow(device))
    pads = [(source.id, pad.index) for pad in source.pads if pad.is_source]
    with Negotiation(device, sketch, Offers(device), only_changes=True) as negotiation:
        for head in (End(*pad, stream) for pad in pads for stream in flow.streams(pad)):
            try:
                negotiation.carry(head, flow.formats.get(head))
            except DeadEnd as dead_end:
                raise negotiation.explain(dead_end, f"follow {quoted(source.name)}") from None
    return sketch.config()
