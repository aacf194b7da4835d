"""The inputs of a video node that chooses its source itself, and not by links."""

from mediad.model.addressing import Adjustable, OnDevice, OnEntity, Setting
from mediad.model.base import U16, Result, Selector


class InputSetting(Setting, OnEntity):
    """Chooses a video node's input. Each has its own standard, timings, EDID and format."""

    input: U16 | Selector
    """Its index or its name."""


class InputSet(InputSetting, OnDevice):
    """Chooses the input of a video node of a device."""


class Input(Result):
    """An input."""

    input: int
    name: str
    signal: bool
    """False if the driver says that there is none. Many know only of the current input."""


class InputChosen(Adjustable, Input):
    """The input that the driver chose."""


class InputList(Result):
    """The inputs on offer."""

    inputs: list[Input]
