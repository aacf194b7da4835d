"""Probing a pipeline: its frames, and a picture of one."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from mediad.model.addressing import EntitySelector, OnDevice
from mediad.model.base import U32, Flag, Result, omitted
from mediad.model.pipeline.diagnosis import Problem
from mediad.model.settings.controls import ControlValues
from mediad.model.settings.video import VideoFormat

Symptom = Literal["black", "uniform", "frozen"]
FrameCount = Annotated[int, Field(strict=True, ge=1, le=300)]
Seconds = Annotated[float, Field(strict=True, gt=0, le=30)]
Tool = Literal["gstreamer", "ffmpeg", "v4l2-ctl"]


class OnSink(OnDevice):
    """Names a video node that captures."""

    sink: EntitySelector
    """The video node's entity; or a camera, for the node that it is connected to."""


class Probe(OnSink):
    """Captures a few frames."""

    frames: FrameCount = 5
    timeout: Seconds = 5.0
    """Seconds to wait for all of them."""
    controls: Annotated[list[ControlValues], Field(max_length=300)] = []
    """The video node's controls for each frame in turn, sent as requests."""
    picture: Flag = False
    """Return a picture of the last frame. Over HTTP, the token needs `picture=yes`."""
    raw: Flag = False
    """Keep the last frame's own bytes for `pipeline.frame`. It needs the same permission."""


class Frame(Result):
    """One captured frame."""

    sequence: int
    timestamp: float
    bytes: int
    error: bool
    controls: dict[str, Any] | None = omitted()
    """The values that its request was completed with."""


class Picture(Result):
    """A frame as a PNG, reduced to at most 1280 pixels a side and a million in all."""

    png: str = Field(repr=False)
    """In base64."""
    width: int
    height: int
    note: str | None = omitted()
    """Why it is not what an application would show, as for a preview of raw Bayer."""


class Probed(Result):
    """What a probe captured, or why it captured nothing."""

    changed: ClassVar[bool] = False

    ok: bool
    message: str
    node: str | None
    format: VideoFormat
    frames: list[Frame]
    frame_rate: float | None
    expected_frame_rate: float | None = None
    """The rate that the source's settings give, where it can be known."""
    errors: int
    """Frames that the driver marked as damaged."""
    dropped: int
    """Gaps in the frames' sequence numbers."""
    symptoms: list[Symptom] = []
    """The last frame is all `black`, or `uniform` in another value, or `frozen`: the same as the
    one before, to the byte. A test pattern may be any of these, so `ok` stays true."""
    picture: Picture | None = omitted()
    """If it was asked for, and a frame came."""
    ioctl: str | None = None
    errno: str | None = None
    problems: list[Problem] = []
    """On failure, the check's findings."""
    kernel_log: list[str] = omitted([])
    """On failure, what the device's drivers logged meanwhile."""


class FrameRead(OnSink):
    """Asks for a piece of the frame that a probe kept."""

    offset: U32 = 0


class FramePiece(Result):
    """Up to a mebibyte of a frame. The planes of a multi-planar frame follow each other."""

    timestamp: float
    """The frame's, as in the probe's result. It changes if another probe replaces the frame."""
    bytes: int
    """The size of the whole frame."""
    data: str = Field(repr=False)
    """In base64."""


class CommandFor(OnSink):
    """Asks how another program captures from a video node."""

    tool: Tool
    frames: U32 = 30
    """How many frames the command takes. With 0 it runs until it is interrupted."""


class Command(Result):
    """A capture command."""

    command: str
    """One line for a POSIX shell. It writes `capture.mkv`, or `capture.raw`, where it is run."""
    notes: list[str]
    """What to know before running it."""
