"""Crop and compose rectangles."""

from typing import Annotated

from mediad.model.addressing import Adjustable, InState, OnDevice, OnStream, Setting, StreamParams
from mediad.model.base import S32, U32, Model, Result, named, named_flags, omitted
from mediad.model.notations import from_text
from mediad.text import read, write
from mediad.text.names import Name
from mediad.text.vocabularies import SELECTION_FLAGS, SELECTION_TARGETS

Target = Annotated[Name, named(SELECTION_TARGETS)]


class Rect(Result):
    """A rectangle."""

    left: int
    top: int
    width: int
    height: int

    def __str__(self) -> str:
        return write.rect(vars(self))

    def as_change(self) -> "RectChange":
        """Return the change that asks for exactly this rectangle."""
        return RectChange.model_validate(self.model_dump())


class RectChange(Model):
    """Part of a rectangle. Fields that are left out keep their value."""

    left: S32 | None = omitted()
    top: S32 | None = omitted()
    width: U32 | None = omitted()
    height: U32 | None = omitted()

    _from_text = from_text(read.rect)


class SelectionGet(StreamParams):
    """Names one rectangle of a pad."""

    target: Target = "crop"


class SelectionSetting(Setting, InState, OnStream):
    """Sets one rectangle of a pad, of a sub-device or of a video node."""

    target: Target = "crop"
    rect: RectChange
    flags: Annotated[list[Name], named_flags(SELECTION_FLAGS)] = omitted([])
    """`ge`, `le` and `keep_config` constrain how the driver adjusts."""


class SelectionSet(SelectionSetting, OnDevice):
    """Sets one rectangle of a pad of a device."""


class Selection(Result):
    """One rectangle of a pad."""

    target: Name
    rect: Rect


class SelectionChosen(Adjustable, Selection):
    """The rectangle that the driver chose."""

    flags: list[Name]


class SelectionList(Result):
    """Every rectangle that a pad has."""

    selections: list[Selection]
