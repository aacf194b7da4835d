"""Connecting a source to a video node, and keeping that as a profile."""

from pydantic import ValidationInfo, field_validator

from mediad.model.base import Flag, Result, omitted
from mediad.model.daemon.profiles import FileName, Intent, ProfileStatus
from mediad.model.pipeline.diagnosis import Plan, Planned
from mediad.model.pipeline.transactions import Applied
from mediad.model.settings.edid import EdidText


class Connect(Plan):
    """Plans and applies the way from a source to a video node, as one transaction."""

    dry_run: Flag = omitted(False)
    """Plan and rehearse, and change nothing."""
    edid: EdidText | None = omitted()
    """First load this into the source, unless it is there. In hex, or a name from `edid.list`."""
    save: FileName | None = omitted()
    """Keep the wish as an `auto` profile of this name."""
    follow: Flag | None = omitted()
    """Have that profile follow the source's signal. Left out, a stored profile keeps its choice."""

    @field_validator("edid", "save")
    @classmethod
    def _is_not_for_a_dry_run(cls, value: str | None, info: ValidationInfo) -> str | None:
        if value is not None and info.data.get("dry_run"):
            raise ValueError("a dry run changes nothing; leave this out, or dry_run (--dry-run)")
        if value == "":
            raise ValueError("it is empty, and a source sends nothing without an EDID")
        return value

    @field_validator("follow")
    @classmethod
    def _follows_as_a_profile(cls, follow: bool | None, info: ValidationInfo) -> bool | None:
        if follow and "save" in info.data and info.data["save"] is None:
            raise ValueError("only a profile can follow its source; give save (add --save NAME)")
        return follow

    @property
    def is_trial(self) -> bool:
        return self.dry_run

    @property
    def intent(self) -> Intent:
        """The wish alone, as a profile holds it."""
        return Intent.model_construct(
            **{field: getattr(self, field) for field in Intent.model_fields}
        )


class SavedProfile(Result):
    """The profile that keeps a connection."""

    path: str
    """Its file."""
    status: ProfileStatus


class Connected(Planned):
    """A plan, and what came of it.

    If a following profile was saved while there is no signal to plan for, `path` is empty.
    """

    device: str
    """The id of the video node's device."""
    applied: Applied
    saved: SavedProfile | None = None

    @property
    def changed(self) -> bool:
        return self.applied.changed
