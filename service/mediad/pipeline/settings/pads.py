"""Steps on one stream of a pad: its format, its rectangles and its frame interval."""

from typing import TypeVar

from mediad.model.errors import Rejected
from mediad.model.settings.formats import COLORIMETRY, Format, FormatSetting
from mediad.model.settings.intervals import Fraction, IntervalSetting
from mediad.model.settings.selections import Rect, SelectionSetting
from mediad.pipeline.settings.base import Fields, Phase, Step, V

_OnPad = TypeVar("_OnPad", FormatSetting, SelectionSetting, IntervalSetting)

# The way that a picture takes through a sub-device. Setting one stage resets those after it.
_SINK_STAGES = ("format", "crop", "compose", "interval")
_SOURCE_STAGES = ("crop", "compose", "format", "interval")


class PadStep(Step[_OnPad, V]):
    """Sets one stage of a pad."""

    phase = Phase.PADS

    def locate(self, stage: str) -> None:
        self.entity = self.device.resolve(self.setting)
        self.pad: int = self.setting.pad
        self.stream: int = self.setting.stream
        self.is_source = self.entity.pads[self.pad].is_source
        self._stage = stage
        stream = f"/{self.stream}" if self.stream else ""
        self.target = f"{stage} of {self.entity.pad_name(self.pad)}{stream}"

    @property
    def position(self) -> tuple[int, ...]:
        stages = _SOURCE_STAGES if self.is_source else _SINK_STAGES
        stage = stages.index(self._stage) if self._stage in stages else len(stages)
        return (self.is_source, self.pad, self.stream, stage)


class FormatStep(PadStep[FormatSetting, Format]):
    """Sets a pad's format."""

    def resolve(self) -> None:
        self.locate("format")
        self.asked = self.setting.format.model_dump(exclude={"flags"})
        self._tried: Format | None = None

    def read(self) -> Format:
        return self._tried or self.subdev.get_format(self.pad, self.stream)

    def write(self, current: Format) -> Format:
        chosen = self._write(current)
        if self.trial is not None:  # Some drivers, such as tc358743, answer a try and forget it.
            is_kept = self.subdev.get_format(self.pad, self.stream) == chosen
            self._tried = None if is_kept else chosen
        return chosen

    def _write(self, current: Format) -> Format:
        self.kept = {"code": current.code, "width": current.width, "height": current.height}
        change = self.setting.format
        chosen = self.subdev.set_format(self.pad, self.stream, change)
        if not self.is_source or change.flags is not None:
            return chosen
        # A source pad ignores colorimetry without SET_CSC. Another code brings its own.
        old = self.fields(current) if chosen.code == current.code else {}
        colors = {key: value for key, value in (old | self.asked).items() if key in COLORIMETRY}
        if all(getattr(chosen, key) == value for key, value in colors.items()):
            return chosen
        converting = change.model_copy(update={**colors, "flags": ["set_csc"]})
        return self.subdev.set_format(self.pad, self.stream, converting)

    def fields(self, value: Format) -> Fields:
        return value.model_dump()


class SelectionStep(PadStep[SelectionSetting, Rect]):
    """Sets one of a pad's rectangles."""

    def resolve(self) -> None:
        target = self.setting.target
        self.locate(str(target))
        self.asked = self.setting.rect.model_dump()
        if isinstance(target, str) and target.endswith(("_bounds", "_default", "_padded")):
            raise Rejected(
                f"the {self.target} can only be read; set crop or compose",
                entity=self.entity.name,
                pad=self.pad,
            )

    def read(self) -> Rect:
        return self.subdev.get_selection(self.pad, self.stream, self.setting.target)

    def write(self, current: Rect) -> Rect:
        self.kept = self.fields(current)
        rect = current.model_copy(update=self.asked)
        setting = self.setting
        return self.subdev.set_selection(self.pad, self.stream, setting.target, rect, setting.flags)

    def fields(self, value: Rect) -> Fields:
        return value.model_dump()


class IntervalStep(PadStep[IntervalSetting, Fraction]):
    """Sets a pad's frame interval."""

    def resolve(self) -> None:
        self.locate("interval")
        self.asked = self.fields(self.setting.interval)

    def read(self) -> Fraction:
        return self.subdev.get_interval(self.pad, self.stream)

    def write(self, current: Fraction) -> Fraction:
        return self.subdev.set_interval(self.pad, self.stream, self.setting.interval)

    def fields(self, value: Fraction) -> Fields:
        return {"interval": value.model_dump()}

    def differing(self, value: Fraction) -> list[str]:
        return [] if value.equals(self.setting.interval) else ["interval"]
