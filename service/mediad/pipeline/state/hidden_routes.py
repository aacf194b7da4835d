"""Finding the routes of a kernel that does not show them.

With the streams API off, as on stock kernels, a multiplexer keeps its default routes and the
kernel follows them, but nothing says what they are, or even that it has any. They show in TRY
state, where a sink's format reappears on the source that it is routed to, and a pad with no route
has no format.
"""

from contextlib import suppress
from itertools import product

from mediad.kernel.media import MediaDevice
from mediad.kernel.subdev import Subdev
from mediad.kernel.try_state import TryState
from mediad.model.device.state import EntityState
from mediad.model.errors import Busy, DeviceError, Rejected, Unsupported
from mediad.model.settings.formats import FormatChange
from mediad.model.settings.routing import Route


def hidden_routes(device: MediaDevice, state: EntityState) -> list[Route]:
    """Return an entity's routes, if it seems to have some that the kernel does not show."""
    entity = device.graph.entities[state.entity_id]
    pads = [entity.pads[stream.pad] for stream in state.streams if stream.format]
    sinks, sources = [p.index for p in pads if p.is_sink], [p.index for p in pads if p.is_source]
    has_choice = sum(p.is_sink for p in entity.pads) > 1 < sum(p.is_source for p in entity.pads)
    has_gaps = len(pads) < len(entity.pads) and not state.errors
    if state.routes is None and device.habits.of(entity).routes.hidden == "in_order":
        return [Route(sink_pad=a, source_pad=b) for a, b in zip(sinks, sources, strict=False)]
    if state.routes is not None or not ((has_choice or has_gaps) and sinks and sources):
        return []
    with suppress(Busy, DeviceError, Rejected, Unsupported), TryState(device) as trial:
        subdev = trial.subdev(entity)
        if "streams" not in subdev.capabilities().client_capabilities:
            return _pair_up(subdev, sinks, sources)
    return []


def _pair_up(subdev: Subdev, sinks: list[int], sources: list[int]) -> list[Route]:
    pairs = {(sink, source) for sink in sinks for source in _followers(subdev, sink, sources)}
    paired = {pad for pair in pairs for pad in pair}
    # A pad that shows no partner, as for statistics, may go with any.
    return [
        Route(sink_pad=sink, source_pad=source)
        for sink, source in product(sinks, sources)
        if pairs and ((sink, source) in pairs or not {sink, source} <= paired)
    ]


def _followers(subdev: Subdev, sink: int, sources: list[int]) -> list[int]:
    before = {pad: subdev.find_format(pad) for pad in sources}
    old = subdev.get_format(sink)
    subdev.set_format(sink, 0, FormatChange(width=old.width // 2, height=old.height // 2))
    return [pad for pad in sources if subdev.find_format(pad) != before[pad]]
