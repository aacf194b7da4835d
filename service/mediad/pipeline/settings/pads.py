"""The rows for one stream of a pad: its format, its rectangles and its frame interval.

A video node has the last two as well. They go by its pad, and come after its format.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import TypeVar

from mediad.kernel.media import MediaDevice
from mediad.kernel.node import EntityNode
from mediad.kernel.subdev import Subdev
from mediad.kernel.try_state import TryState
from mediad.kernel.video import VideoNode
from mediad.kernel.video_pad import VideoPad
from mediad.model.device.topology import Entity
from mediad.model.errors import Rejected, Unsupported
from mediad.model.settings.formats import COLORIMETRY, Format, FormatSetting
from mediad.model.settings.intervals import Fraction, IntervalSetting
from mediad.model.settings.selections import Rect, SelectionSetting
from mediad.pipeline.settings.base import (
    AnyStep,
    Fields,
    Phase,
    Present,
    Step,
    Turn,
    V,
    unless_blank,
)
from mediad.pipeline.settings.settable import note_settable
from mediad.pipeline.settings.suboptions import read_image, read_pairs, split_place, write_pairs
from mediad.text import read

_OnPad = TypeVar("_OnPad", FormatSetting, SelectionSetting, IntervalSetting)

_NO_TRY_STATE = "a video node can try nothing but its format"
_RECT_KEYS = {key: key for key in ("target", "left", "top", "width", "height")}

STAGES = ("format", "crop", "compose", "interval")


def stages(is_source: bool) -> tuple[str, ...]:
    """Return the way that a picture takes through a pad. One stage resets those after it."""
    return ("crop", "compose", "format", "interval") if is_source else STAGES


def stage_setting(stage: str, value: object) -> tuple[str, Fields]:
    """Return the section for one of those stages, and the fields that set it to `value`."""
    if stage in ("crop", "compose"):
        return "selections", {"target": stage, "rect": value}
    return f"{stage}s", {stage: value}


def pad_node(device: MediaDevice, entity: Entity, trial: TryState | None) -> Subdev | VideoPad:
    """Return what has an entity's rectangles and frame intervals."""
    if not entity.is_video:
        return (trial or device).subdev(entity)
    if trial:
        raise device.video(entity).refusal(Unsupported, _NO_TRY_STATE)
    return VideoPad(device.video(entity))


@lru_cache(maxsize=64)
def _as_change(value: Format | Rect) -> object:
    """Validating the same few values for each undo record would cost more than reading them."""
    return value.as_change()


def _turn(entity: Entity | None, pad: int, stream: int, stage: str) -> Turn:
    if entity is None:
        return Phase.PADS, ()
    if entity.is_video:
        return Phase.VIDEO, ([*STAGES, stage].index(stage),)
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
    def present(cls, node: EntityNode) -> Present:
        pads = VideoPad(node) if isinstance(node, VideoNode) else node
        assert isinstance(pads, Subdev | VideoPad)
        for pad, stream in pads.streams():
            for found in cls.on_stream(pads, pad, stream):
                setting = {"pad": pad, "stream": stream, **found}
                size = vars(next(filter(None, map(found.get, ("format", "rect", "interval")))))
                if "width" not in size or size.get("code") == "METADATA_FIXED":
                    yield setting
                else:
                    place = f"pad {pad}" + (f"/{stream}" if stream else "")
                    yield unless_blank(f"{found.get('target', cls.noun)} on {place}", size, setting)

    @classmethod
    def on_stream(cls, node: Subdev | VideoPad, pad: int, stream: int) -> Iterator[Fields]:
        raise NotImplementedError

    @property
    def node(self) -> Subdev | VideoPad:
        return pad_node(self.device, self.entity, self.trial)

    def why_untried(self) -> str | None:
        return _NO_TRY_STATE if self.entity.is_video else None

    def locate(self) -> None:
        self.at: tuple[int, int] = self.setting.pad, self.setting.stream
        stream = f"/{self.setting.stream}" if self.setting.stream else ""
        self.target = f"{self.stage(self.setting)} of {self.entity.pad_name(self.at[0])}{stream}"


def _read_format(text: str) -> Fields:
    place, fields = split_place(read_image(text))
    return place | {"format": fields}


class FormatStep(PadStep[FormatSetting, Format]):
    """Sets a pad's format."""

    section, noun = "formats", "format"
    from_options = {"set-subdev-fmt": _read_format}
    _tried: Format | None = None

    @classmethod
    def on_stream(cls, node: Subdev | VideoPad, pad: int, stream: int) -> Iterator[Fields]:
        if isinstance(node, Subdev) and (found := node.find_format(pad, stream)):
            yield {"format": _as_change(found)}

    def resolve(self) -> Fields:
        self.locate()
        asked, codes = (
            self.setting.format.model_dump(exclude={"flags"}),
            self.device.habits.bus_codes,
        )
        if "code" in asked:  # A number reads back under the name that this kernel has for it.
            asked["code"] = codes.name(codes.number(asked["code"]))
        return asked

    def read(self) -> Format:
        return self._tried or self.subdev.get_format(*self.at)

    def write(self, current: Format) -> Format:
        chosen = self._write(current)
        if self.trial is not None:  # Some drivers answer a try and forget it.
            self._tried = None if self.subdev.get_format(*self.at) == chosen else chosen
        return chosen

    def is_needed(self, written: list[AnyStep], steps: list[AnyStep]) -> bool:
        habits = self.device.habits.of(self.entity).formats
        own = [x for x in written if x.entity == self.entity]
        if habits.mode_control and any(habits.mode_control in x.asked for x in own):
            return True  # On Jetson, only the next format makes that control count.
        if self.entity.function == "cam_sensor":
            # A new crop gives the OV5693's format its size, and leaves the old binning on.
            return any(isinstance(x, SelectionStep) and x.at == self.at for x in own)
        # On Raspberry Pi's CFE, only setting the sink takes a source pad back to the sink's code.
        if not (habits.converts and self.entity.pads[self.at[0]].is_sink):
            return False
        pads = (x for x in steps if isinstance(x, FormatStep) and x.entity == self.entity)
        sources = (x for x in pads if self.entity.pads[x.at[0]].is_source)
        code = self.read().code
        return any(x.asked.get("code") == code != x.read().code for x in sources)

    def _write(self, current: Format) -> Format:
        self.kept = {"code": current.code, "width": current.width, "height": current.height}
        change = self.setting.format
        chosen = self.subdev.set_format(*self.at, change)
        if not self.entity.pads[self.setting.pad].is_source or change.flags is not None:
            return chosen
        # A source pad ignores colorimetry without SET_CSC. That of raw data suits nothing else.
        is_like = (current.colorspace == "raw") == (chosen.colorspace == "raw")
        old = self.fields(current) if chosen.code == current.code or is_like else {}
        colors = {key: value for key, value in (old | self.asked).items() if key in COLORIMETRY}
        if all(getattr(chosen, key) == value for key, value in colors.items()):
            return chosen
        converting = change.model_copy(update={**colors, "flags": ["set_csc"]})
        return self.subdev.set_format(*self.at, converting)


def _output(entity: Entity | None) -> str:
    return "-output" if entity and entity.pads[0].is_source else ""


def _read_selection(text: str, **given: str) -> Fields:
    place, rect = split_place(given | read_pairs(text))
    flags = [flag for flag in str(rect.pop("flags", "")).split("|") if flag]
    return place | {"target": rect.pop("target", "crop"), "flags": flags, "rect": rect}


class SelectionStep(PadStep[SelectionSetting, Rect]):
    """Sets one of a pad's rectangles."""

    section, noun = "selections", "rectangle"
    may_follow = True  # A sensor's crop does from its format.
    from_options = {
        **dict.fromkeys(("set-selection", "set-selection-output", "set-crop"), _read_selection),
        "set-subdev-selection": _read_selection,
        "set-crop-output": lambda text: _read_selection(text, target="compose"),
    }

    @classmethod
    def on_stream(cls, node: Subdev | VideoPad, pad: int, stream: int) -> Iterator[Fields]:
        for target in ("crop", "compose"):
            if rect := node.find_selection(pad, stream, target):
                yield {"target": target, "rect": _as_change(rect)}

    @classmethod
    def to_options(cls, setting: SelectionSetting, entity: Entity | None) -> Iterator[str]:
        fields = setting.rect.model_dump() | {"target": setting.target}
        yield f"--set-selection{_output(entity)}={write_pairs(fields, _RECT_KEYS)}"

    def resolve(self) -> Fields:
        self.locate()
        if str(self.setting.target).endswith(("_bounds", "_default", "_padded")):
            why = f"the {self.target} can only be read; set crop or compose"
            raise Rejected(why, entity=self.entity.name, pad=self.setting.pad)
        return self.setting.rect.model_dump()

    def read(self) -> Rect:
        return self.node.get_selection(*self.at, self.setting.target)

    def write(self, current: Rect) -> Rect:
        self.kept = self.fields(current)
        rect = current.model_copy(update=self.asked)
        chosen = self.node.set_selection(*self.at, self.setting.target, rect, self.setting.flags)
        # The setter of imx335 is its getter, so success alone shows nothing.
        if chosen != current:
            note_settable(self.device, self.entity, self.setting)
        return chosen


def _read_rate(text: str) -> Fields:
    place, fields = split_place(read_pairs(text if "=" in text else f"fps={text}"))
    return place | {"interval": read.interval(str(fields.pop("fps", "")))} | fields


class IntervalStep(PadStep[IntervalSetting, Fraction]):
    """Sets a pad's frame interval."""

    section, noun = "intervals", "interval"
    from_options = dict.fromkeys(("set-parm", "set-output-parm", "set-subdev-fps"), _read_rate)

    @classmethod
    def on_stream(cls, node: Subdev | VideoPad, pad: int, stream: int) -> Iterator[Fields]:
        if interval := node.find_interval(pad, stream):
            yield {"interval": interval}

    @classmethod
    def to_options(cls, setting: IntervalSetting, entity: Entity | None) -> Iterator[str]:
        seconds, frames = setting.interval.numerator, setting.interval.denominator
        if not (seconds and frames):
            raise ValueError(f"the interval {setting.interval}, which is no rate")
        yield f"--set{_output(entity)}-parm={round(frames / seconds, 3):g}"

    def resolve(self) -> Fields:
        self.locate()
        return self.fields(self.setting.interval)

    def read(self) -> Fraction:
        return self.node.get_interval(*self.at)

    def write(self, current: Fraction) -> Fraction:
        chosen = self.node.set_interval(*self.at, self.setting.interval)
        if not chosen.equals(current) and self.read().equals(current):
            # The OV5640 ignores the interval that a new mode has brought, and shows the old one.
            self.node.set_interval(*self.at, current)
            chosen = self.node.set_interval(*self.at, self.setting.interval)
        return chosen

    def fields(self, value: Fraction) -> Fields:
        return {"interval": value.model_dump()}

    def differing(self, value: Fraction) -> list[str]:
        return [] if value.equals(self.setting.interval) else ["interval"]

    def is_needed(self, written: list[AnyStep], steps: list[AnyStep]) -> bool:
        """Some sensors go on reporting the old interval after a format has reset it."""
        return any(isinstance(x, FormatStep) and x.entity.id == self.entity.id for x in written)

    def why_untried(self) -> str | None:
        if self.entity.is_video:
            return _NO_TRY_STATE
        if not self.subdev.reaches_intervals():
            return "this kernel would make a tried interval real"
        has_one = self.subdev.find_interval(*self.at)
        return None if has_one else "the driver has no TRY state for intervals"
