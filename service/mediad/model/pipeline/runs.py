"""Runs: steps that are done in the order given, as media-ctl does them, where a config has none."""

from typing import Annotated, Any, Literal

from pydantic import Field

from mediad.model.addressing import EntityName, InState, OnDevice, OnStream, Params, Setting
from mediad.model.base import Flag, Result, omitted
from mediad.model.device.state import DeviceState
from mediad.model.device.topology import Entity
from mediad.model.settings.formats import FormatChange
from mediad.model.settings.intervals import Interval
from mediad.model.settings.links import LinkSetting
from mediad.model.settings.routing import RoutingSetting
from mediad.model.settings.selections import RectChange
from mediad.model.settings.signals import TimingsSetting

MAX_STEPS = 1024

_SPECIAL_KINDS = ("io_v4l", "cam_sensor", "flash", "lens", "atv_decoder", "tuner")


def takes_propagation(entity: Entity) -> bool:
    """Tell whether it is a sub-device of no special kind, to which media-ctl passes formats on."""
    return entity.is_subdev and entity.function not in _SPECIAL_KINDS


class RunResetLinks(Params):
    """Disables every link that is not immutable."""

    type: Literal["reset_links"]


class RunLink(LinkSetting):
    """Enables or disables a link."""

    type: Literal["link"]


class RunRouting(RoutingSetting):
    """Replaces a routing table."""

    type: Literal["routing"]


class RunTimings(TimingsSetting):
    """Sets a receiver's timings."""

    type: Literal["timings"]


class RunPad(Setting, InState, OnStream):
    """Sets a sink's format, crop, compose and interval; or a source's, with the format third."""

    type: Literal["pad"]
    format: FormatChange | None = omitted()
    crop: RectChange | None = omitted()
    compose: RectChange | None = omitted()
    interval: Interval | None = omitted()
    propagate: Flag = omitted(False)
    """Offer the format and interval that a source takes to the sub-devices that it feeds."""


class RunState(Params):
    """Reads the device's state at this point of the run."""

    type: Literal["state"]

    @property
    def is_trial(self) -> bool:
        return True


RunStep = RunResetLinks | RunLink | RunRouting | RunTimings | RunPad | RunState


class Run(OnDevice):
    """Steps for a device."""

    steps: Annotated[
        list[Annotated[RunStep, Field(discriminator="type")]], Field(max_length=MAX_STEPS)
    ]

    @property
    def is_trial(self) -> bool:
        return all(step.is_trial for step in self.steps)


class Write(EntityName):
    """One value that a run wrote."""

    step: int
    """The index of the step that it belongs to."""
    kind: str
    """`link`, `routing`, `timings`, `format`, `crop`, `compose` or `interval`."""
    pad: int | None
    stream: int | None
    target: str
    """What it sets, for people."""
    wanted: dict[str, Any]
    value: dict[str, Any] | None
    """What the driver chose. Null if it refused a value that was only propagated."""
    adjusted: list[str]
    propagated: bool
    error: dict[str, Any] | None = omitted()
    """That refusal, as a JSON-RPC error object."""


class Ran(Result):
    """What a run did."""

    changed: bool
    """Whether anything was written to ACTIVE state."""
    writes: list[Write]
    state: DeviceState | None = omitted()
    """What the last `state` step read."""
