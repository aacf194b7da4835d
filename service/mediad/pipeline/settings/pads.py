"""The rows for one stream of a pad: its format, its rectangles and its frame interval."""

from collections.abc import Iterator
from typing import TypeVar

from mediad.kernel.node import EntityNode
from mediad.kernel.subdev import Subdev
from mediad.model.device.topology import Entity
from mediad.model.errors import Rejected
from mediad.model.settings.formats import COLORIMETRY, Format, FormatSetting
from mediad.model.settings.intervals import Fraction, IntervalSetting
from mediad.model.settings.selections import Rect, SelectionSetting
from mediad.pipeline.settings.base import Fields, Phase, Step, Turn, V

_OnPad = TypeVar("_OnPad", FormatSetting, SelectionSetting, IntervalSetting)

STAGES = ("format", "crop", "compose", "interval")


def stages(is_source: bool) -> tuple[str, ...]:
    """Return the way that a picture takes through a pad. One stage resets those after it."""
    return ("crop", "compose", "format", "interval") if is_source else STAGES


def stage_setting(stage: str, value: object) -> tuple[str, Fields]:
    """Return the section for one of those stages, and the fields that set it to `value`."""
    if stage in ("crop", "compose"):
        return "selections", {"target": stage, "rect": value}
    return f"{stage}s", {stage: value}


def _turn(entity: Entity | None, pad: int, stream: int, stage: str) -> Turn:
    if entity is None:
        return Phase.PADS, ()
    is_source = entity.pads[pad].is_source
    return Phase.PADS, (is_source, pad, stream, [*stages(is_source), stage].index(stage))


class PadStep(Step[_OnPad, V]):
    """Sets one stage of a pad."""

    @classmethod
    def stage(cls, setting: _OnPad) -> str:
        return str(getattr(setting, "target", cls.noun))

    @classmethod
    def turn(cls, setting: _OnPad, entity: Entity | None) -> Turn:
        return _turn(entity, setting.pad, setting.stream, cls.stage(setting))

    @classmethod
    def present(cls, node: EntityNode) -> Iterator[Fields]:
        if isinstance(node, Subdev):
            for pad, stream in node.streams():
                for found in cls.on_stream(node, pad, stream):
                    yield {"pad": pad, "stream": stream, **found}

    @classmethod
    def on_stream(cls, node: Subdev, pad: int, stream: int) -> Iterator[Fields]:
        raise NotImplementedError

    def locate(self) -> None:
        self.at: tuple[int, int] = self.setting.pad, self.setting.stream
        stream = f"/{self.setting.stream}" if self.setting.stream else ""
        self.target = f"{self.stage(self.setting)} of {self.entity.pad_name(self.at[0])}{stream}"


class FormatStep(PadStep[FormatSetting, Format]):
    """Sets a pad's format."""

    section, noun = "formats", "format"
    _tried: Format | None = None

    @classmethod
    def on_stream(cls, node: Subdev, pad: int, stream: int) -> Iterator[Fields]:
        if found := node.find_format(pad, stream):
            yield {"format": vars(found)}

    def resolve(self) -> Fields:
        self.locate()
        return self.setting.format.model_dump(exclude={"flags"})

    def read(self) -> Format:
        return self._tried or self.subdev.get_format(*self.at)

    def write(self, current: Format) -> Format:
        chosen = self._write(current)
        if self.trial is not None:  # Some drivers answer a try and forget it.
            self._tried = None if self.subdev.get_format(*self.at) == chosen else chosen
        return chosen

    def _write(self, current: Format) -> Format:
        self.kept = {"code": current.code, "width": current.width, "height": current.height}
        change = self.setting.format
        chosen = self.subdev.set_format(*self.at, change)
        if not self.entity.pads[self.setting.pad].is_source or change.flags is not None:
            return chosen
        # A source pad ignores colorimetry without SET_CSC. Another code brings its own.
        old = self.fields(current) if chosen.code == current.code else {}
        colors = {key: value for key, value in (old | self.asked).items() if key in COLORIMETRY}
        if all(getattr(chosen, key) == value for key, value in colors.items()):
            return chosen
        converting = change.model_copy(update={**colors, "flags": ["set_csc"]})
        return self.subdev.set_format(*self.at, converting)


class SelectionStep(PadStep[SelectionSetting, Rect]):
    """Sets one of a pad's rectangles."""

    section, noun = "selections", "rectangle"
    may_follow = True  # A sensor's crop does from its format.

    @classmethod
    def on_stream(cls, node: Subdev, pad: int, stream: int) -> Iterator[Fields]:
        for target in ("crop", "compose"):
            if rect := node.find_selection(pad, stream, target):
                yield {"target": target, "rect": vars(rect)}

    def resolve(self) -> Fields:
        self.locate()
        if str(self.setting.target).endswith(("_bounds", "_default", "_padded")):
            why = f"the {self.target} can only be read; set crop or compose"
            raise Rejected(why, entity=self.entity.name, pad=self.setting.pad)
        return self.setting.rect.model_dump()

    def read(self) -> Rect:
        return self.subdev.get_selection(*self.at, self.setting.target)

    def write(self, current: Rect) -> Rect:
        self.kept = self.fields(current)
        rect = current.model_copy(update=self.asked)
        return self.subdev.set_selection(*self.at, self.setting.target, rect, self.setting.flags)


class IntervalStep(PadStep[IntervalSetting, Fraction]):
    """Sets a pad's frame interval."""

    section, noun = "intervals", "interval"

    @classmethod
    def on_stream(cls, node: Subdev, pad: int, stream: int) -> Iterator[Fields]:
        if interval := node.find_interval(pad, stream):
            yield {"interval": interval}

    def resolve(self) -> Fields:
        self.locate()
        return self.fields(self.setting.interval)

    def read(self) -> Fraction:
        return self.subdev.get_interval(*self.at)

    def write(self, current: Fraction) -> Fraction:
        return self.subdev.set_interval(*self.at, self.setting.interval)

    def fields(self, value: Fraction) -> Fields:
        return {"interval": value.model_dump()}

    def differing(self, value: Fraction) -> list[str]:
        return [] if value.equals(self.setting.interval) else ["interval"]

    def why_untried(self) -> str | None:
        if not self.subdev.reaches_intervals():
            return "this kernel would make a tried interval real"
        has_one = self.subdev.find_interval(*self.at)
        return None if has_one else "the driver has no TRY state for intervals"
