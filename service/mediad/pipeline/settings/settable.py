"""Whether a rectangle can be set, told without calling a setter."""

from contextlib import suppress

from mediad.kernel.media import MediaDevice
from mediad.model.device.topology import Entity
from mediad.model.errors import DeviceError, Rejected, Unsupported
from mediad.model.settings.selections import SelectionSetting


def is_settable(device: MediaDevice, setting: SelectionSetting) -> bool:
    """Go by what an earlier write showed, else by the entity's habit, else by its getters."""
    entity = device.graph.resolve(setting)
    if _key(entity, setting) in device.memory:
        return True
    if (habit := device.habits.of(entity).selections) != "inferred":
        return habit == "settable"
    if entity.is_video:
        return not device.video(entity).pads_lines()
    return not (entity.function == "cam_sensor" and _has_modes(device, entity, setting))


def note_settable(device: MediaDevice, entity: Entity, setting: SelectionSetting) -> None:
    """Remember that a write has moved a rectangle."""
    device.memory[_key(entity, setting)] = True


def _key(entity: Entity, setting: SelectionSetting) -> tuple[object, ...]:
    return "settable", entity.id, setting.pad, setting.target


def _has_modes(device: MediaDevice, sensor: Entity, setting: SelectionSetting) -> bool:
    """Whether a sensor has one of a list of sizes. Most such, as imx219, only report their crop."""
    with suppress(DeviceError, Rejected, Unsupported):
        subdev, at = device.subdev(sensor), (setting.pad, setting.stream)
        image = subdev.get_format(*at)
        size = image.width, image.height
        return any(
            (x.min_width, x.min_height) == size == (x.max_width, x.max_height)
            for x in subdev.sizes(*at, image.code)
        )
    return False
