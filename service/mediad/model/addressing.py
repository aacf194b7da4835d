"""How requests name a device, an entity and a pad, and how results name them back."""

from typing import Annotated

from pydantic import PlainValidator

from mediad.model.base import U16, U32, Flag, Model, Result, Selector, StreamId, omitted
from mediad.text import write
from mediad.text.names import Name
from mediad.text.vocabularies import WHICH

AUTO = "auto"
"""As a wish's source or sink: mediad chooses."""


def _entity_selector(value: object) -> str | int:
    if isinstance(value, str) and 0 < len(value) <= 256:
        return value
    if isinstance(value, int) and not isinstance(value, bool) and 0 <= value < 2**32:
        return value
    raise ValueError("an entity is a name or glob of 1 to 256 characters, or a numeric id")


def _which(value: object) -> Name:
    if not isinstance(value, bool) and isinstance(value, str | int):
        name = WHICH.name(WHICH.number(value))
        if isinstance(name, str):
            return name
    raise ValueError('which is "active" or "try"')


EntitySelector = Annotated[
    str | int, PlainValidator(_entity_selector, json_schema_input_type=str | int)
]
Which = Annotated[Name, PlainValidator(_which, json_schema_input_type=Name)]


class Params(Model):
    """The parameters of a method."""

    @property
    def is_trial(self) -> bool:
        """Whether this call of a writing method leaves ACTIVE state alone."""
        return False


class OnDevice(Params):
    """Names a device."""

    device: Selector | None = omitted()
    """Stable id, node path, bus info, driver or model, or a glob. Optional if there is only one."""


class OnEntity(Params):
    """Names an entity."""

    entity: EntitySelector
    """Name, numeric id, node path, glob, or a camera's name or id. An exact name wins."""
    entity_id: U32 | None = omitted()
    """Chooses among several entities that `entity` matches."""


class OnPad(OnEntity):
    """Names a pad."""

    pad: U16


class OnStream(OnPad):
    """Names one stream of a pad."""

    stream: StreamId = omitted(0)


class InState(OnEntity):
    """Chooses between an entity's real state and the client's own scratch copy."""

    which: Which = omitted("active")
    """`active`, or `try` for state that belongs to this connection."""

    @property
    def is_trial(self) -> bool:
        return self.which == "try"


class Setting(Params):
    """A value to set."""

    strict: Flag = omitted(False)
    """Make an adjustment by the driver an error, and keep the old value."""


class EntityParams(OnEntity, OnDevice):
    """An entity of a device."""


class StreamParams(InState, OnStream, OnDevice):
    """A stream of a pad of a device."""


class EntityName(Result):
    """An entity, by name and id."""

    entity: str
    entity_id: int


class PadName(EntityName):
    """A pad of an entity."""

    pad: int

    def __str__(self) -> str:
        return write.pad(vars(self))


class Adjustable(Result):
    """The outcome of setting a value."""

    adjusted: list[str]
    """The fields for which the driver chose something else."""
