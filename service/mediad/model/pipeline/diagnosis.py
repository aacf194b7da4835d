"""Checking and planning pipelines."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from mediad.model.addressing import EntitySelector, OnDevice, PadName
from mediad.model.base import ANY_CASE, Flag, Model, Result, omitted
from mediad.model.pipeline.transactions import ConfigResult
from mediad.model.settings.config import Config
from mediad.model.settings.formats import FormatChange
from mediad.model.settings.video import VideoFormat, VideoFormatChange
from mediad.text import read


def _read_rate(value: object) -> object:
    return read.rate(value) if isinstance(value, str) else value


Rate = Annotated[
    float,
    Field(strict=True, gt=0, le=100_000),
    BeforeValidator(_read_rate, json_schema_input_type=float | str),
]


class Check(OnDevice):
    """Asks why streaming would fail."""

    sink: EntitySelector | None = omitted()
    """A video node's entity. Only the pipeline that it would start is checked."""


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


class Wish(Model):
    """The picture that is wanted, from `pipeline.plan` or by a profile."""

    source: EntitySelector
    sink: EntitySelector
    format: FormatChange | None = omitted()
    """Wanted at the source."""
    output: VideoFormatChange | None = omitted()
    """Wanted at the video node."""
    fps: Rate | None = omitted()
    """The frames a second that are wanted. To learn what another mode of a raw sensor allows, the
    plan sets that mode for a moment, which needs full access."""
    fit: Annotated[Literal["crop", "stretch"], ANY_CASE] = omitted("crop")
    """`crop` keeps the picture's shape, and `stretch` fills the size with the whole view."""
    align: Annotated[int, Field(strict=True, ge=1, le=65536)] | None = omitted()
    """Make each line in memory a multiple of this many bytes."""
    strict: Flag = omitted(False)
    """Refuse to distort the picture, or to change what another node of the source gets."""


class Plan(Wish, OnDevice):
    """Asks for a config that takes a source's picture to a video node."""


class Resized(Result):
    """Another video node of the same source, whose picture a plan cannot keep."""

    entity: str
    before: VideoFormat
    after: VideoFormat
    enlarged: bool
    """It is now made from a smaller picture."""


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
    resized: list[Resized] = []
    remarks: list[str] = []
    """For people: that the picture is cropped or enlarged, and what else changes."""
