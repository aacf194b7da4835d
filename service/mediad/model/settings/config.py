"""A config: the one shape that apply, plan, snapshot, fixes and profiles share."""

from collections.abc import Iterator
from typing import Any, Literal, Self, get_args

from pydantic import ValidationError, ValidatorFunctionWrapHandler, field_validator, model_validator

from mediad.model.addressing import Setting
from mediad.model.base import Model, omitted
from mediad.model.settings.controls import ControlSetting
from mediad.model.settings.edid import EdidSetting
from mediad.model.settings.formats import FormatSetting
from mediad.model.settings.inputs import InputSetting
from mediad.model.settings.intervals import IntervalSetting
from mediad.model.settings.links import LinkSetting
from mediad.model.settings.routing import RoutingSetting
from mediad.model.settings.selections import SelectionSetting
from mediad.model.settings.signals import StandardSetting, TimingsSetting
from mediad.model.settings.video import VideoSetting

_CHECKED_AT_ONCE = 32


class Config(Model):
    """Settings for one device, in any order. Each is shaped like its `set` method's params."""

    version: Literal[1] = 1
    links: list[LinkSetting] = []
    routing: list[RoutingSetting] = []
    inputs: list[InputSetting] = omitted([])
    edid: list[EdidSetting] = []
    timings: list[TimingsSetting] = []
    standards: list[StandardSetting] = []
    formats: list[FormatSetting] = []
    selections: list[SelectionSetting] = []
    intervals: list[IntervalSetting] = []
    controls: list[ControlSetting] = []
    video: list[VideoSetting] = []

    def settings(self) -> Iterator[tuple[str, Setting]]:
        """Yield each setting with its path, such as `formats[2]`."""
        for section in SECTIONS:
            for index, setting in enumerate(getattr(self, section)):
                yield f"{section}[{index}]", setting

    @field_validator("*", mode="wrap")
    @classmethod
    def _stop_at_mistakes(cls, items: object, validate: ValidatorFunctionWrapHandler) -> object:
        """Check a long section in parts: listing every mistake in a megabyte takes 700 MB."""
        if not isinstance(items, list) or len(items) <= _CHECKED_AT_ONCE:
            return validate(items)
        valid: list[Setting] = []
        for start in range(0, len(items), _CHECKED_AT_ONCE):
            part = items[start : start + _CHECKED_AT_ONCE]
            try:
                valid += validate(part)
            except ValidationError:
                return validate(valid + part)  # Fails again, now with the right indexes.
        return valid

    @model_validator(mode="after")
    def _is_about_active_state(self) -> Self:
        for path, setting in self.settings():
            if setting.is_trial:
                raise ValueError(f"{path}.which: a config is ACTIVE state; try it with dry_run")
        return self


SECTIONS = tuple(name for name in Config.model_fields if name != "version")


def setting_of(section: str, fields: dict[str, Any]) -> Setting:
    """Validate one item of a section."""
    model: type[Setting] = get_args(Config.model_fields[section].annotation)[0]
    return model.model_validate(fields)
