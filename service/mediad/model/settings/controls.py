"""Controls."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainValidator

from mediad.model.addressing import Adjustable, EntityParams, InState, OnDevice, Setting
from mediad.model.base import Result, Selector, omitted
from mediad.text.names import Name

MAX_CONTROLS = 1024
"""The most that the kernel takes in one ioctl."""

ControlValue = bool | int | str | list[int] | list[str] | None
"""Menus are an index, arrays a flat list, other compound types hex, and buttons null."""


def _flattened(value: object) -> list[Any]:
    if isinstance(value, list):
        return [element for part in value for element in _flattened(part)]
    return [value]


def _control_value(value: object) -> ControlValue:
    if value is None or isinstance(value, int | str):
        return value
    elements = _flattened(value)
    if any(all(isinstance(element, kind) for element in elements) for kind in (int, str)):
        return elements
    raise ValueError("a control's value is an integer, a boolean, a string or an array of one")


def _not_too_many(values: object) -> object:
    """pydantic counts a dict's items only once it has listed the mistakes in all of them."""
    if isinstance(values, dict) and len(values) > MAX_CONTROLS:
        raise ValueError(f"give at most {MAX_CONTROLS} controls at once")
    return values


ControlValues = Annotated[
    dict[
        Selector,
        Annotated[
            ControlValue,
            PlainValidator(_control_value, json_schema_input_type=ControlValue | list[list[Any]]),
        ],
    ],
    Field(max_length=MAX_CONTROLS),
    BeforeValidator(_not_too_many),
]


class MenuItem(Result):
    """One choice of a menu. Indexes may have gaps."""

    index: int
    name: str | None = omitted()
    value: int | None = omitted()
    """What the choice stands for, in an integer menu."""


class Real(Result):
    """What a control's numbers mean in the present mode."""

    unit: Literal["s", "x"]
    """Seconds, or a factor of gain."""
    value: float | None
    minimum: float
    maximum: float
    """A time is also bounded by the frame."""


class Control(Result):
    """A control, with its range and its current value."""

    id: int
    name: str
    label: str
    type: Name
    minimum: int
    maximum: int
    step: int
    default: int
    flags: list[Name]
    dimensions: list[int]
    menu: list[MenuItem]
    value: ControlValue
    """Null if it cannot be read."""
    real: Real | None = omitted()
    """For an exposure or a gain whose unit is known."""


class ControlList(Result):
    """The controls of an entity."""

    controls: list[Control]


class ControlGet(EntityParams):
    """Names some controls."""

    controls: Annotated[list[Selector | int], Field(max_length=MAX_CONTROLS)] | None = omitted()
    """Names or numeric ids. Defaults to all that can be read."""


class ControlSetting(Setting, InState):
    """Sets controls, all in one ioctl. With `which: try` the driver only validates them."""

    controls: ControlValues
    """By v4l2-ctl's name or numeric id. A menu also takes an item's name, an exposure a time
    such as `5ms` or `1/60s`, and a gain `6dB` or `2x`."""


class ControlSet(ControlSetting, OnDevice):
    """Sets controls on a device."""


class Controls(Result):
    """The values of controls, by name."""

    controls: dict[str, ControlValue]
    real: dict[str, Real] = omitted({})
    """Of those that have a unit."""


class ControlsChosen(Adjustable, Controls):
    """The values that the driver chose."""
