"""What all steps have in common."""

from abc import ABC, abstractmethod
from enum import IntEnum, auto
from typing import Any, ClassVar, Generic, TypeVar

from mediad.kernel.media import MediaDevice
from mediad.kernel.subdev import Subdev
from mediad.kernel.try_state import TryState
from mediad.model.addressing import Setting
from mediad.model.device.topology import Entity

Fields = dict[str, Any]
"""A value as JSON, field by field, which is how steps compare and report it."""

S = TypeVar("S", bound=Setting)
V = TypeVar("V")


class Phase(IntEnum):
    """The order of a transaction. What comes earlier may reset or constrain what comes later."""

    UNLINK = auto()  # First, as many sinks take one link at a time.
    LINK = auto()
    ROUTING = auto()
    EDID = auto()
    SIGNAL = auto()
    LAYOUT_CONTROLS = auto()
    PADS = auto()
    VIDEO = auto()
    BLANKING_CONTROLS = auto()
    CONTROLS = auto()


class Step(ABC, Generic[S, V]):
    """A setting `S`, resolved against a device, that reads and writes a value `V`.

    Making one checks all that can be known without asking the driver to set anything. With a
    `trial` it works on TRY state, or only asks the driver what it would do.
    """

    can_try: ClassVar[bool] = True
    needs_writable_node: ClassVar[bool] = True
    """A read-only sub-device node refuses it."""

    phase: Phase
    entity: Entity
    target: str
    """What it sets, for people."""
    asked: Fields
    """What the setting gives."""

    def __init__(self, device: MediaDevice, setting: S, trial: TryState | None = None) -> None:
        self.device = device
        self.setting = setting
        self.trial = trial
        self.path = ""
        self.kept: Fields = {}
        """Fields that the setting left out, but that nobody expects the driver to change."""
        self.resolve()

    @abstractmethod
    def resolve(self) -> None:
        """Find `entity`, and set `phase`, `target` and `asked`."""

    @abstractmethod
    def read(self) -> V: ...

    @abstractmethod
    def write(self, current: V) -> V:
        """Write the setting over `current`, and return what the driver chose."""

    @abstractmethod
    def fields(self, value: V) -> Fields: ...

    def differing(self, value: V) -> list[str]:
        """Name the asked fields that `value` does not have."""
        fields = self.fields(value)
        return [key for key, asked in self.asked.items() if fields.get(key, ...) != asked]

    def adjusted(self, value: V) -> list[str]:
        """Name the fields that have turned out other than expected."""
        fields = self.fields(value)
        differing = self.differing(value)
        return differing + [
            key for key, old in self.kept.items() if key not in self.asked and fields[key] != old
        ]

    @property
    def position(self) -> tuple[int, ...]:
        """Orders the steps of one entity within a phase."""
        return ()

    @property
    def entities(self) -> list[Entity]:
        """The entities that writing acts on."""
        return [self.entity]

    @property
    def subdev(self) -> Subdev:
        return (self.trial or self.device).subdev(self.entity)
