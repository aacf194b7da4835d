"""Work on every camera: connecting all of them, and testing them."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field, ValidationInfo, field_validator

from mediad.model.addressing import EntitySelector, OnDevice
from mediad.model.base import Flag, Result, omitted
from mediad.model.daemon.connections import Connected
from mediad.model.daemon.profiles import FileName
from mediad.model.pipeline.diagnosis import WantedPicture
from mediad.model.pipeline.probes import FrameCount, Seconds, Symptom
from mediad.model.settings.video import VideoFormat

_LONGEST_PREFIX_BYTES = 64
_Names = Annotated[list[EntitySelector], Field(max_length=256)]


class ConnectAll(WantedPicture, OnDevice):
    """Asks for the same picture of every camera, or of those of some devices."""

    dry_run: Flag = omitted(False)
    """Plan each camera from the present state, and change nothing."""
    save: FileName | None = omitted()
    """Keep each wish as an `auto` profile, named with this, a dash and the camera's name."""

    @field_validator("save")
    @classmethod
    def _can_be_saved(cls, name: str | None, info: ValidationInfo) -> str | None:
        if name is not None and info.data.get("dry_run"):
            raise ValueError("a dry run changes nothing; leave this out, or dry_run (--dry-run)")
        if name is not None and len(name.encode()) > _LONGEST_PREFIX_BYTES:
            raise ValueError(
                f"give at most {_LONGEST_PREFIX_BYTES} bytes, as a camera's name follows"
            )
        return name

    @property
    def is_trial(self) -> bool:
        return self.dry_run


class ConnectedCamera(Connected):
    """One camera's connection."""

    camera: str


class LeftCamera(Result):
    """A camera that cannot run with the others, or at all."""

    camera: str
    reason: str


class AllConnected(Result):
    """The cameras that can now run at once, and the rest."""

    connected: list[ConnectedCamera]
    left_out: list[LeftCamera]


class SelfTest(OnDevice):
    """Asks for a test of every camera, or of some."""

    cameras: _Names = omitted([])
    """Test only these."""
    expect: _Names = omitted([])
    """Cameras that must be there. A name that is given twice needs two."""
    frames: FrameCount = 5
    timeout: Seconds = 5.0
    """Seconds to wait for one camera's frames."""
    strict: Flag = omitted(False)
    """Also fail for a symptom, a dropped frame, a rate that is 5% off, or a value not put back."""


class CameraTest(Result):
    """How one camera has done."""

    changed: ClassVar[bool] = False

    camera: str
    outcome: Literal["passed", "failed", "skipped", "missing"]
    """A camera that is in use is `skipped`. One that was expected may be `missing`."""
    message: str
    id: str | None = None
    sink: str | None = None
    format: VideoFormat | None = None
    frames: int = 0
    frame_rate: float | None = None
    expected_frame_rate: float | None = None
    dropped: int = 0
    symptoms: list[Symptom] = []
    restored: bool = True
    """Its device was read back, and is as it was. If not, `message` says what differs."""
    seconds: float = 0


class SelfTested(Result):
    """How the cameras have done."""

    ok: bool
    """There is a camera, and none has failed or is missing."""
    cameras: list[CameraTest]
    problems: list[str]
    """Why a device cannot be opened. Any makes `ok` false."""
