"""Applying, comparing and taking configs."""

from typing import Any, Literal

from mediad.model.addressing import EntityName, OnDevice
from mediad.model.base import Flag, Result, omitted
from mediad.model.settings.config import Config


class ConfigParams(OnDevice):
    """A config for a device."""

    config: Config


class Apply(ConfigParams):
    """Applies a config as one transaction."""

    dry_run: Flag = False
    """Rehearse on TRY state, and change nothing."""
    strict: Flag = False
    """Make any adjustment by a driver an error, and restore everything."""

    @property
    def is_trial(self) -> bool:
        return self.dry_run


class Comparison(Result):
    """One setting of a config, beside what the device has."""

    step: str
    """The setting's path in the config, such as `formats[2]`."""
    target: str
    """What it sets, for people."""
    wanted: dict[str, Any]
    value: dict[str, Any] | None
    """Null if it could not be read or tried; `reason` says why."""
    reason: str | None = omitted()


class StepReport(Comparison):
    """What became of one setting."""

    outcome: Literal["written", "in_place", "tried", "untried"]
    adjusted: list[str]
    """The fields that ended up other than wanted."""


class Applied(Result):
    """What a transaction did, in the order in which it did it."""

    changed: bool
    """Whether anything was written to ACTIVE state."""
    steps: list[StepReport]
    adjusted: list[str]
    """Every adjusted field, as a path such as `formats[2].width`."""
    untried: list[str]
    """The steps that a dry run could not try."""

    @staticmethod
    def of(reports: list[StepReport]) -> "Applied":
        return Applied(
            changed=any(report.outcome == "written" for report in reports),
            steps=reports,
            adjusted=[f"{report.step}.{field}" for report in reports for field in report.adjusted],
            untried=list(dict.fromkeys(x.step for x in reports if x.outcome == "untried")),
        )


class Difference(Comparison):
    """A setting that is not in place."""

    fields: list[str]


class Differences(Result):
    """Where a device departs from a config."""

    differences: list[Difference]


class Snapshot(OnDevice):
    """Asks for a config that restores the present state."""

    generalize: Flag = False
    """Name entities by globs that survive a change of I2C or SPI bus number."""


class Omission(EntityName):
    """Something that could not be recorded."""

    section: str
    pad: int | None = omitted()
    message: str
    """What it is and why, for people."""


class ConfigResult(Result):
    """A config."""

    config: Config
    left_out: list[Omission] = omitted([])
    """What the device has that the config will not restore."""
