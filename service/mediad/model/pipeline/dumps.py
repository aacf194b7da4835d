"""Checking a board from its `media-ctl -p` output."""

from typing import Annotated

from pydantic import Field

from mediad.model.addressing import Params
from mediad.model.base import Result
from mediad.model.device.state import DeviceState
from mediad.model.pipeline.diagnosis import Findings
from mediad.model.pipeline.transactions import Difference


class DumpCheck(Params):
    """Gives a dump."""

    text: Annotated[str, Field(strict=True)]
    """What `media-ctl -p` printed, for one device or several."""


class DumpedDevice(Result):
    """A device of a dump, as `device.state` and `pipeline.check` would give it."""

    state: DeviceState
    findings: Findings
    changes: list[list[Difference]]
    """For each problem, what its fix would change."""


class DumpChecked(Result):
    """The devices of a dump."""

    devices: list[DumpedDevice]
    warnings: list[str]
    """What could not be read, or is missing."""
