"""What a row of the table says about its setting."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from enum import IntEnum, auto
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

from mediad.kernel.media import MediaDevice
from mediad.kernel.node import EntityNode
from mediad.kernel.subdev import Subdev
from mediad.kernel.try_state import TryState
from mediad.model.addressing import OnEntity, Setting
from mediad.model.device.topology import Entity
from mediad.text import write
from mediad.text.quoting import quoted

Fields = dict[str, Any]
"""A value as JSON, field by field, which is how steps compare and report it."""

S = TypeVar("S", bound=Setting)
V = TypeVar("V")

PADS = frozenset({"formats", "selections", "intervals"})
PICTURE = PADS | {"video", "controls"}
"""The sections that drivers derive from each other: a mode bounds the exposure, and so on."""
SIGNAL = PICTURE | {"timings", "standards"}


class Phase(IntEnum):
    """The order of a transaction. What comes earlier may reset or constrain what comes later."""

    UNLINK = auto()  # First, as many sinks take one link at a time.
    SOURCE_CONTROLS = auto()
    LINK = auto()
    ROUTING = auto()
    INPUT = auto()
    EDID = auto()
    SIGNAL = auto()
    LAYOUT_CONTROLS = auto()
    PADS = auto()
    VIDEO = auto()
    BLANKING_CONTROLS = auto()
    TO_MANUAL = auto()
    CONTROLS = auto()
    TO_AUTOMATIC = auto()


Turn = tuple[Phase, tuple[int, ...]]
"""A setting's phase, and its place among those of its entity in that phase."""


class LeftOut(NamedTuple):
    """Something that a node has, and a snapshot cannot hold."""

    what: str
    why: str
    setting: Fields | None = None
    """If it can be read: what an undo tries all the same, and names if that fails."""


Present = Iterator[Fields | LeftOut]


def unless_blank(what: str, size: Fields, setting: Fields) -> Fields | LeftOut:
    """Drivers start with sizes of zero, and then do not take them."""
    if size["width"] and size["height"]:
        return setting
    return LeftOut(what, f"a size of {write.size(size)} cannot be written back", setting)


class Step(ABC, Generic[S, V]):
    """A class is a row. An instance is one setting `S` on a device, with a value of type `V`.

    Making one checks all that can be known without asking the driver to set anything. With a
    `trial` it works on TRY state, or only asks the driver what it would do.
    """

    section: ClassVar[str]
    noun: ClassVar[str]
    phase: Phase
    resets: ClassVar[frozenset[str]] = PICTURE
    """The sections that writing it may change, on its entity and on those next to it."""
    can_try: ClassVar[bool] = True
    try_may_be_real: ClassVar[bool] = True
    """Some drivers take a try of it for real, as Jetson's do with a format."""
    needs_writable_node: ClassVar[bool] = True
    """A read-only sub-device node refuses it."""
    may_use_node: ClassVar[bool] = False
    """It is then written to the video node that drives the sub-device, if one does."""
    may_follow: ClassVar[bool] = False
    """A driver that refuses it may yet derive it from a later step."""
    from_options: ClassVar[Mapping[str, Callable[[str], Fields]]] = {}
    """The options of v4l2-ctl that set it, each with the reader of its argument."""

    @classmethod
    def address(cls, setting: S) -> OnEntity:
        assert isinstance(setting, OnEntity)
        return setting

    @classmethod
    def turn(cls, setting: S, entity: Entity | None) -> Turn:
        return cls.phase, ()

    @classmethod
    def present(cls, node: EntityNode) -> Present:
        """Read all that a node has of this section, as settings less their entity."""
        yield from ()

    @classmethod
    def to_options(cls, setting: S, entity: Entity | None) -> Iterable[str]:
        """Write a setting as options of v4l2-ctl. Raise ValueError for what they cannot say."""
        raise ValueError(f"v4l2-ctl cannot set the {cls.noun}")

    def __init__(
        self, device: MediaDevice, setting: S, trial: TryState | None = None, path: str = ""
    ) -> None:
        self.device = device
        self.setting = setting
        self.trial = trial
        self.path = path
        self.entity = device.resolve(self.address(setting))
        self.entities = [self.entity]
        """The entities that writing acts on."""
        self.phase, _ = self.turn(setting, self.entity)
        self.target = f"{self.noun} of {quoted(self.entity.name)}"
        """What it sets, for people."""
        self.kept: Fields = {}
        """Fields that the setting left out, but that nobody expects the driver to change."""
        self.only_looks = False
        """It is compared for a diff or a dry run, which must not disturb the device."""
        self.asked = self.resolve()

    @abstractmethod
    def resolve(self) -> Fields:
        """Check the setting against its entity, and return the fields that it gives."""

    @abstractmethod
    def read(self) -> V: ...

    @abstractmethod
    def write(self, current: V) -> V:
        """Write the setting over `current`, and return what the driver chose."""

    def fields(self, value: Any) -> Fields:
        return dict(vars(value))

    def parts(self) -> list[Self]:
        """Split it into the steps that it takes in a transaction."""
        return [self]

    def differing(self, value: V) -> list[str]:
        """Name the asked fields that `value` does not have."""
        fields = self.fields(value)
        return [key for key, asked in self.asked.items() if fields.get(key, ...) != asked]

    def adjusted(self, value: V) -> list[str]:
        """Name the fields that have turned out other than expected."""
        fields = self.fields(value)
        return self.differing(value) + [
            key for key, old in self.kept.items() if key not in self.asked and fields[key] != old
        ]

    def is_needed(self, written: list["AnyStep"], steps: list["AnyStep"]) -> bool:
        """Tell whether it must be written even if it is in place, after some of all `steps`."""
        return False

    def why_unknown(self) -> str | None:
        """Say why it cannot be compared with the device."""
        return None

    def why_untried(self) -> str | None:
        """Say why a `trial` of it would tell nothing."""
        return None if self.can_try else "the kernel has no way to try this"

    @property
    def follows_mode(self) -> bool:
        """Whether what it writes is worked out from the mode and the rate, as for a time."""
        return False

    @property
    def subdev(self) -> Subdev:
        return (self.trial or self.device).subdev(self.entity)


AnyStep = Step[Any, Any]
