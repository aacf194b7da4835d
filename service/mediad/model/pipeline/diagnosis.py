"""Checking and planning pipelines."""

from math import inf
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from mediad.model.addressing import AUTO, EntitySelector, OnDevice, PadName
from mediad.model.base import ANY_CASE, Flag, Model, Result, omitted
from mediad.model.notations import from_text
from mediad.model.pipeline.transactions import ConfigResult
from mediad.model.settings.config import Config
from mediad.model.settings.formats import FormatChange
from mediad.model.settings.selections import Rect
from mediad.model.settings.video import VideoFormat, VideoFormatChange
from mediad.text import read

_LARGEST_PICTURE = 2**20


FASTEST = inf
"""The rate `max`."""


def _read_rate(value: object, as_number: ValidatorFunctionWrapHandler) -> object:
    if isinstance(value, str) and read.is_max(value):
        return FASTEST
    return as_number(read.rate(value) if isinstance(value, str) else value)


def _not_a_flag(value: object) -> object:
    if isinstance(value, bool):  # Python would take false for 0.
        raise ValueError("it must be 0, 90, 180 or 270")
    return value


Rate = Annotated[
    float,
    Field(strict=True, gt=0, le=100_000),
    WrapValidator(_read_rate, json_schema_input_type=float | str),
    PlainSerializer(lambda fps: "max" if fps == FASTEST else fps, float | Literal["max"]),
]


class Check(OnDevice):
    """Asks why streaming would fail."""

    sink: EntitySelector | None = omitted()
    """A video node's entity. Only the pipeline that it would start is checked."""
    fixes: Flag = True
    """Work out fixes too, which takes tries. With false, the check only reads the device."""


class ProblemEnd(PadName):
    """One end of a link at fault."""

    stream: int = 0
    value: dict[str, Any] | None = None
    """What this end has, such as its format."""


class Problem(Result):
    """A reason why streaming would fail, or might."""

    kind: str
    """Such as `format_mismatch`."""
    severity: Literal["error", "warning", "unknown"]
    """`error` stops frames from coming, `warning` does not, and `unknown` could not be read."""
    message: str
    source: ProblemEnd | None
    sink: ProblemEnd | None
    fields: list[str]
    """The attributes that differ."""
    fix: Config | None
    """Mends the whole pipeline that the problem is in, so problems may share it."""


class Findings(Result):
    """What a check found."""

    ok: bool
    """No problem is an error."""
    problems: list[Problem]
    fix: Config | None = None
    """All fixes as one config."""


class Region(Model):
    """A rectangle of the sensor's whole picture, from the top left of its crop bounds."""

    left: Annotated[int, Field(strict=True, ge=0, le=_LARGEST_PICTURE)]
    top: Annotated[int, Field(strict=True, ge=0, le=_LARGEST_PICTURE)]
    width: Annotated[int, Field(strict=True, ge=1, le=_LARGEST_PICTURE)]
    height: Annotated[int, Field(strict=True, ge=1, le=_LARGEST_PICTURE)]

    _from_text = from_text(read.rect)


class WantedPicture(Model):
    """A wish, less its source and its video node."""

    format: FormatChange | None = omitted()
    """Wanted at the source."""
    output: VideoFormatChange | None = omitted()
    """Wanted at the video node."""
    size: Annotated[Literal["max"], ANY_CASE] | None = omitted()
    """The largest picture that is not enlarged, in place of a size in `output`."""
    fps: Rate | None = omitted()
    """The frames a second that are wanted, or `max`. Left out, the mode runs at its usual rate."""
    region: Region | None = omitted()
    """The part of the source's picture to show, before any rotation. Left out, the widest view."""
    rotate: Annotated[Literal[0, 90, 180, 270], BeforeValidator(_not_a_flag)] | None = omitted()
    """Degrees clockwise. With neither this nor `mirror`, the flips stay as they are."""
    mirror: Flag | None = omitted()
    """Swap left and right, before rotating."""
    fit: Annotated[Literal["crop", "stretch"], ANY_CASE] = omitted("crop")
    """`crop` keeps the picture's shape, and `stretch` fills the size with the whole view."""
    align: Annotated[int, Field(strict=True, ge=1, le=65536)] | None = omitted()
    """Make each line in memory a multiple of this many bytes."""
    strict: Flag = omitted(False)
    """Refuse to distort the picture, or to change what another node of the source gets."""

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if self.size and self.output and (self.output.width or self.output.height):
            raise ValueError('give either size = "max" or a size in output')
        return self


class _Ends(Model):
    source: EntitySelector = AUTO
    """An entity, or a camera's name or id. Left out, the only camera."""
    sink: EntitySelector = AUTO
    """A video node. Left out, a free one, and one that develops the picture before a raw one."""


class Wish(WantedPicture, _Ends):
    """The picture that is wanted, from `pipeline.plan` or by a profile."""


class Plan(Wish, OnDevice):
    """Asks for a config that takes a source's picture to a video node."""


class Resized(Result):
    """Another video node of the same source, whose picture a plan cannot keep."""

    entity: str
    before: VideoFormat
    after: VideoFormat
    enlarged: bool
    """It is now made from a smaller picture."""
    flipped: bool = omitted(False)
    fps_before: float | None = omitted()
    """Given, with `fps_after`, only if the rate changes."""
    fps_after: float | None = omitted()
    view_before: Rect | None = omitted()
    """Given, with `view_after`, only if the view changes."""
    view_after: Rect | None = omitted()


class DeviceConfig(Result):
    """A config for another device."""

    device: str
    """Its id."""
    config: Config


class Planned(ConfigResult):
    """A config that connects a source to a video node."""

    path: list[str]
    """The entities on the way."""
    node: str | None
    """The video node to open."""
    output: VideoFormat | None
    """Null if the node's format cannot be read, as on a board made from a dump."""
    displaced: list[str] = []
    """The other video nodes that would lose their source, as it is in the way."""
    fps: float | None = None
    """The frames a second that the settings give, where that can be known."""
    view: Rect | None = None
    """The part of the source's whole picture that the node shows, as a `region` would name it."""
    resized: list[Resized] = []
    untried: list[str] = []
    """What could not be asked of the drivers now, and why. The plan assumes the usual answer."""
    remarks: list[str] = []
    """For people: that the picture is cropped or enlarged, and what else changes."""
    upstream: DeviceConfig | None = omitted()
    """For a source behind a bridge: its own device's part, which goes before `config`."""
