"""Finding the routes of a kernel that does not show them.

With the streams API off, as on stock kernels, a multiplexer keeps its default routes and the
kernel follows them, but nothing says what they are, or even that it has any. A pad with no route
has no format, which is enough where there is one route, as on unicam and ds90ub960. Several routes
show only in TRY state, where a sink's format reappears on the source that it is routed to. That is
the one try that a read makes, and only where a habit allows it.
"""

from contextlib import suppress
from itertools import product

from mediad.kernel.media import MediaDevice
from mediad.kernel.subdev import Subdev
from mediad.kernel.try_state import TryState
from mediad.model.device.state import EntityState
from mediad.model.device.topology import Entity
from mediad.model.errors import NO_ANSWER
from mediad.model.settings.formats import Format, FormatChange
from mediad.model.settings.routing import Route

_FIRST_KERNEL_WITH_ROUTES = [6, 3]


def hidden_routes(device: MediaDevice, state: EntityState) -> list[Route]:
    """Return an entity's routes, if it seems to have some that the kernel does not show."""
    entity = device.graph.entities[state.entity_id]
    formats = {stream.pad: stream.format for stream in state.streams if stream.format}
    sinks = [pad for pad in formats if entity.pads[pad].is_sink]
    sources = [pad for pad in formats if entity.pads[pad].is_source]
    if state.routes is not None or not (sinks and sources):
        return []
    how = device.habits.of(entity).routes.hidden
    if how == "in_order":
        return [Route(sink_pad=a, source_pad=b) for a, b in zip(sinks, sources, strict=False)]
    # Rockchip's own ISP, on 5.10 and 6.1, has no routes and yet no format on some pads.
    kernel = [int(part) for part in device.info.media_version.split(".")]
    has_gaps = len(formats) < len(entity.pads) and kernel >= _FIRST_KERNEL_WITH_ROUTES
    if state.errors or not (has_gaps or how == "tried"):
        return []

    def find() -> list[Route]:
        if "streams" in device.subdev(entity).capabilities().client_capabilities:
            return []  # The kernel would have shown them.
        if how == "tried" and not device.has_real_tries(entity):
            return _by_trying(device, entity, formats, sinks, sources)
        return [Route(sink_pad=a, source_pad=b) for a, b in product(sinks, sources) if has_gaps]

    with suppress(*NO_ANSWER):
        return device.recall(("hidden routes", entity.id, *formats), find)
    return []


def _by_trying(
    device: MediaDevice,
    entity: Entity,
    formats: dict[int, Format],
    sinks: list[int],
    sources: list[int],
) -> list[Route]:
    """`apply.trying.Watch` needs the routes, so these tries have a guard of their own."""
    with TryState(device) as trial:
        subdev = trial.subdev(entity)
        try:
            pairs = {(sink, x) for sink in sinks for x in _followers(subdev, sink, sources)}
        finally:
            for pad in (*sinks, *sources):
                if device.subdev(entity).find_format(pad) != formats[pad]:  # The habit is wrong.
                    device.real_tries.add(entity.id)
                    subdev.set_format(pad, 0, formats[pad].as_change())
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
