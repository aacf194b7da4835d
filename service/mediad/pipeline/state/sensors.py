"""What a sensor's getters tell beyond its present state. Each is asked once."""

from contextlib import suppress

from mediad.drivers.rules import matches
from mediad.kernel.media import MediaDevice
from mediad.kernel.subdev import Subdev
from mediad.kernel.try_state import TryState
from mediad.model.device.topology import Entity
from mediad.model.errors import NO_ANSWER
from mediad.model.settings.formats import Format
from mediad.model.settings.selections import Rect
from mediad.pipeline.state.codes import (
    is_bayer,
    reordered,
)
from mediad.pipeline.state.flow import End, Flow
from mediad.text.names import Name


def picture_bounds(device: MediaDevice, head: End) -> Rect | None:
    """Return a sensor's whole picture, if the sensor also tells which part of that it sends."""

    def find() -> Rect | None:
        subdev, at = device.subdev(device.graph.entities[head.entity_id]), head[1:]
        if not subdev.find_selection(*at, "crop"):
            return None
        for target in ("crop_bounds", "native_size"):  # The OV5675 answers no TRY.
            if (bounds := subdev.find_selection(*at, target)) and bounds.width and bounds.height:
                return bounds
        with TryState(device) as fresh:  # The MT9V032 has no bounds, and starts with all.
            first = fresh.subdev(subdev.entity).find_selection(*at, "crop")
        sizes = [x for code in subdev.codes(*at)[:1] for x in subdev.sizes(*at, code.code)]
        largest = max(((x.max_width, x.max_height) for x in sizes), default=None)
        return first if first and (first.width, first.height) == largest else None

    with suppress(*NO_ANSWER):
        return device.recall(("bounds", head), find)
    return None


def flipped_code(device: MediaDevice, flow: Flow, end: End) -> Name | None:
    """The IMX219 lists its codes in the order of its flips, but its pad waits to be set again."""

    def find() -> list[Name]:
        with suppress(*NO_ANSWER), device.open(flow.entity(end)) as node:
            return [x.code for x in node.codes(*end[1:])] if isinstance(node, Subdev) else []
        return []

    if not is_bayer(shown := flow.formats[end].code):
        return None
    listed = device.recall(("codes", end, flow.flips(end.entity_id)), find)
    orders = [reordered(shown, h, v) for h in (False, True) for v in (False, True)]
    found = next((code for code in orders if code in listed), shown)
    return None if found == shown else found


def listed_modes(device: MediaDevice, flow: Flow, entity: Entity) -> list[Format]:
    """Return the modes that a sensor's mode control, or a video node's start, chooses from."""
    habits = flow.habits.of(entity).formats
    if habits.mode_control:
        return modes_of(device, entity, ["*"])
    if not habits.set_at_start:
        return []
    possible = filter(flow.is_source, flow.graph.upstream([entity]))
    sensor = flow.source_of_node(entity) or next(possible, None)
    return modes_of(device, sensor, habits.set_at_start) if sensor else []


def modes_of(device: MediaDevice, sensor: Entity, codes: list[str]) -> list[Format]:
    """Return a sensor's modes in the first of its codes that matches one of some globs."""

    def find() -> list[Format]:
        subdev = device.subdev(sensor)
        code = next((x.code for x in subdev.codes(0) if matches(str(x.code), codes)), None)
        sizes, image = subdev.sizes_by_mode(0, 0, code) if code else [], subdev.get_format(0)
        return [image.but(code=code, width=x.max_width, height=x.max_height) for x in sizes]

    with suppress(*NO_ANSWER):
        return device.recall(("modes", sensor.id, *codes), find)
    return []
