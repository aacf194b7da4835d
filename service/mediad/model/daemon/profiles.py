"""Profiles: named configs that know their device, and how each stands on it."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from mediad.model.addressing import EntitySelector, OnDevice, Params
from mediad.model.base import S32, Flag, Model, Result, Selector, Version, omitted
from mediad.model.files import FileProblem
from mediad.model.pipeline.diagnosis import Wish
from mediad.model.pipeline.transactions import Applied, Omission
from mediad.model.settings.config import Config
from mediad.model.settings.edid import OnEdid

State = Literal["applied", "waiting", "failed", "shadowed", "idle", "invalid"]
Awaited = Literal["device", "entity", "signal", "busy", "retry", "turn"]

_LONGEST_NAME_BYTES = 200


def check_name(name: str) -> str:
    """Raise ValueError unless `name` can only mean a visible file in a given folder."""
    if not name.isprintable() or "/" in name or "\\" in name or name.startswith("."):
        raise ValueError("a name is not a path: it is printable, with no slash or leading dot")
    if not 0 < len(name.encode()) <= _LONGEST_NAME_BYTES:
        raise ValueError(f"a name has 1 to {_LONGEST_NAME_BYTES} bytes")
    return name


def detected_part(config: Config) -> Config:
    """Return the timings and standards that a config leaves to detection."""
    return Config(
        timings=[setting for setting in config.timings if setting.timings == "detected"],
        standards=[setting for setting in config.standards if setting.standard == "detected"],
    )


FileName = Annotated[str, Field(strict=True), AfterValidator(check_name)]


class Intent(Wish):
    """What to capture. It is planned anew each time, as by `pipeline.plan`."""


class EdidFile(OnEdid):
    """Loads a receiver's EDID from a file."""

    file: FileName
    """In the profile's own folder; binary or hex. Failing that, a ready-made EDID's name."""


class ProfileContent(Model):
    """What a profile says, apart from its device."""

    description: Annotated[str, Field(strict=True, max_length=4096)] = omitted("")
    auto: Flag = False
    """Apply it at start, at hotplug, and whenever it has been changed."""
    priority: S32 = omitted(0)
    """Of two that contradict each other, the higher wins, and then the name that sorts first."""
    follow: Flag = omitted(False)
    """At each source change, set what is detected and carry its size down to the video node."""
    hold: Annotated[list[EntitySelector], Field(max_length=256)] = omitted([])
    """Sub-devices to keep open, as by `subdev.hold`."""
    edid_files: Annotated[list[EdidFile], Field(max_length=256)] = omitted([])
    plan: Intent | None = omitted()
    config: Config | None = omitted()
    """Beside a `plan`, it has the last word."""


class Profile(ProfileContent):
    """A profile's file."""

    version: Version
    device: Selector
    """Stable id, bus info, driver or model, or a glob. It applies to each device that matches."""

    @model_validator(mode="after")
    def _has_something_to_do(self) -> Self:
        if not (self.config or self.plan or self.edid_files or self.hold):
            raise ValueError("the profile sets nothing; give it a config or a plan")
        if self.follow and not (self.plan or self.detecting):
            raise ValueError(
                'follow needs a plan, or a config with timings or a standard that is "detected"'
            )
        return self

    @property
    def detecting(self) -> bool:
        """Whether its config depends on the signal."""
        return any(detected_part(self.config or Config()).settings())


class ProfileName(Params):
    """Names a profile."""

    name: FileName
    """Its file's name, less `.toml` or `.json`."""


class ProfileSave(ProfileContent, OnDevice, ProfileName):
    """Saves a profile. With neither `config` nor `plan`, the config is a snapshot of the device."""

    generalize: Flag = omitted(False)
    """Name entities by globs that survive a change of bus number."""
    keep: Flag = omitted(False)
    """Over a stored profile, keep each field that is not given. A snapshot replaces `config`."""
    snapshot: Flag = omitted(True)
    """If false, no snapshot is taken, so that with `keep` only the given fields change."""


class ProfileApply(OnDevice, ProfileName):
    """Applies a profile. `device` is needed only if it matches several, or to use another."""


class ProfileFilter(OnDevice):
    """Asks about every profile on every device, or only about some."""

    name: FileName | None = omitted()


class ProfileInfo(Result):
    """A profile's file, and the gist of it."""

    name: str
    path: str
    origin: Literal["config", "state"]
    """Its folder. Only those in the state folder can be saved over or deleted."""
    device: str | None
    """What it matches. Null if the file is broken."""
    auto: bool
    description: str
    problems: list[FileProblem]
    """With any, the profile is disabled."""
    hides: list[str]
    """Other files of the same name, which are ignored."""


class ProfileList(Result):
    """Profiles, by name."""

    profiles: list[ProfileInfo]


class StoredProfile(ProfileInfo):
    """A profile's file, and all that it says."""

    profile: Profile | None
    """Null if the file is broken."""
    left_out: list[Omission] = omitted([])
    """From saving a snapshot: what the device has that it will not restore."""


class ProfileDeleted(Result):
    """The profile that is no more."""

    name: str


class ProfileStatus(Result):
    """How a profile stands on one device."""

    name: str
    device: str | None
    """The device's id. Null while the profile is on none."""
    state: State
    message: str
    waiting_for: Awaited | None = omitted()
    shadowed_by: str | None = omitted()
    """The profile that won."""
    error: dict[str, Any] | None = omitted()
    """What stopped the last attempt, as a JSON-RPC error object."""


class ProfileStatuses(Result):
    """How profiles stand, by name and device."""

    profiles: list[ProfileStatus]


class ProfileApplied(Applied):
    """What applying a profile did, and how it stands now."""

    status: ProfileStatus
