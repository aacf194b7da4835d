"""TRY state: a scratch copy of a device's sub-devices."""

from typing import Self

from mediad.kernel.media import MediaDevice
from mediad.kernel.subdev import Subdev
from mediad.model.device.topology import Entity
from mediad.uapi.subdev import V4L2_SUBDEV_FORMAT


class TryState:
    """The kernel keeps TRY state in the open file, so this owns one for each sub-device it meets.

    Each starts from the driver's defaults, not from ACTIVE state.
    """

    def __init__(self, device: MediaDevice) -> None:
        self.device = device
        self._subdevs: dict[int, Subdev] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def open_files(self) -> int:
        return len(self._subdevs)

    def __contains__(self, entity: Entity) -> bool:
        return entity.id in self._subdevs

    def subdev(self, entity: Entity) -> Subdev:
        if entity not in self:
            device = self.device
            if not entity.is_subdev:
                device.subdev(entity)  # Raises, saying what it is instead.
            self._subdevs[entity.id] = device.open_subdev(entity, V4L2_SUBDEV_FORMAT.TRY)
        return self._subdevs[entity.id]

    def close(self) -> None:
        while self._subdevs:
            self._subdevs.popitem()[1].close()
