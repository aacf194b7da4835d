"""What a receiver takes in: analog standards and digital video timings."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, ValidatorFunctionWrapHandler, WrapValidator

from mediad.model.addressing import Adjustable, EntityParams, OnDevice, OnEntity, Setting
from mediad.model.base import U8, U16, U32, U64, Flag, Model, Result, named, named_flags, omitted
from mediad.model.notations import from_text
from mediad.model.settings.intervals import Fraction
from mediad.text import read, vocabularies, write
from mediad.text.names import Name
from mediad.text.typography import plain

Detected = Literal["detected"]
Signal = Literal["ok", "no_link", "no_lock", "out_of_range"]

_BLANKINGS = (("hfrontporch", "hsync", "hbackporch"), ("vfrontporch", "vsync", "vbackporch"))
_GEOMETRY = ("width", "height", "interlaced", *_BLANKINGS[0], *_BLANKINGS[1])
_PIXELCLOCK_TOLERANCE = 250_000  # In Hz, as receiver drivers allow when they match timings.


def _is_detected(value: object) -> bool:
    return isinstance(value, str) and plain(value).lower() == "detected"


def _standard_or_detected(value: object, validate_standard: ValidatorFunctionWrapHandler) -> object:
    return "detected" if _is_detected(value) else validate_standard(value)


class StandardSetting(Setting, OnEntity):
    """Sets a decoder's standard."""

    standard: Annotated[Name, named(vocabularies.STANDARDS), WrapValidator(_standard_or_detected)]
    """Such as `PAL` or `NTSC_M`, or `detected` for what is at the input."""


class StandardSet(StandardSetting, OnDevice):
    """Sets the standard of a decoder on a device."""


class StandardResult(Result):
    """A standard, or a set of them that the hardware does not tell apart."""

    standard: Name


class StandardChosen(Adjustable, StandardResult):
    """The standard that the driver chose."""


class Standard(StandardResult):
    """A standard on offer."""

    name: str
    frame_period: Fraction
    frame_lines: int


class StandardList(Result):
    """The standards on offer."""

    standards: list[Standard]


class Timings(Result):
    """Digital video timings: the fields of struct v4l2_bt_timings."""

    width: int
    height: int
    interlaced: bool
    polarities: list[Name]
    pixelclock: int
    hfrontporch: int
    hsync: int
    hbackporch: int
    vfrontporch: int
    vsync: int
    vbackporch: int
    il_vfrontporch: int
    il_vsync: int
    il_vbackporch: int
    standards: list[Name]
    flags: list[Name]
    picture_aspect: Fraction
    cea861_vic: int
    hdmi_vic: int

    def __str__(self) -> str:
        return write.timings(vars(self))

    @property
    def refresh_rate(self) -> float:
        """Frames a second, or fields a second if interlaced."""
        return write.refresh_rate(vars(self))

    def differences(self, other: "Timings") -> list[str]:
        """Name the fields that make `other` another signal, and not just another measurement."""
        one, two = dict(self), dict(other)
        for blanking in _BLANKINGS:
            front, _, back = blanking
            # Some receivers, such as tc358743, measure only the sum, and report it as the sync.
            is_lumped = any(not x[front] and not x[back] for x in (one, two))
            if is_lumped and sum(one[key] - two[key] for key in blanking) == 0:
                two |= {key: one[key] for key in blanking}
        differing = [key for key in _GEOMETRY if one[key] != two[key]]
        if abs(self.pixelclock - other.pixelclock) > _PIXELCLOCK_TOLERANCE:
            differing.append("pixelclock")
        return differing

    def as_change(self) -> "TimingsChange":
        """Return the change that asks for exactly these timings."""
        return TimingsChange.model_validate(self.model_dump())


class TimingsChange(Model):
    """Part of some timings. Another size with no pixel clock picks one of the listed timings."""

    width: U32 | None = omitted()
    height: U32 | None = omitted()
    interlaced: Flag | None = omitted()
    polarities: Annotated[list[Name], named_flags(vocabularies.POLARITIES)] | None = omitted()
    pixelclock: U64 | None = omitted()
    hfrontporch: U32 | None = omitted()
    hsync: U32 | None = omitted()
    hbackporch: U32 | None = omitted()
    vfrontporch: U32 | None = omitted()
    vsync: U32 | None = omitted()
    vbackporch: U32 | None = omitted()
    il_vfrontporch: U32 | None = omitted()
    il_vsync: U32 | None = omitted()
    il_vbackporch: U32 | None = omitted()
    standards: Annotated[list[Name], named_flags(vocabularies.TIMINGS_STANDARDS)] | None = omitted()
    flags: Annotated[list[Name], named_flags(vocabularies.TIMINGS_FLAGS)] | None = omitted()
    picture_aspect: Fraction | None = omitted()
    cea861_vic: U8 | None = omitted()
    hdmi_vic: U8 | None = omitted()
    rate: Annotated[float, Field(strict=True, gt=0, lt=10**6)] | None = omitted()
    """Picks the listed timings that are nearest to it. Pictures a second, as in 1080i60."""

    _from_text = from_text(read.timings)


def _timings_or_detected(value: object) -> TimingsChange | Detected:
    # Left to the union, each fault would be reported once for each alternative.
    return "detected" if _is_detected(value) else TimingsChange.model_validate(value)


class OnReceiver(OnEntity):
    """Names a receiver, and one of its pads where the ioctl takes one."""

    pad: U16 | None = omitted()
    """Defaults to pad 0. On a video node, it is always the current input or output that answers."""


class ReceiverParams(OnReceiver, EntityParams):
    """A receiver on a device."""


class TimingsSetting(Setting, OnReceiver):
    """Sets a receiver's timings."""

    timings: Annotated[TimingsChange | Detected, BeforeValidator(_timings_or_detected)]
    """`detected` sets what is at the input."""


class TimingsSet(TimingsSetting, OnDevice):
    """Sets the timings of a receiver on a device."""


class TimingsResult(Result):
    """Digital video timings."""

    timings: Timings


class TimingsChosen(Adjustable, TimingsResult):
    """The timings that the driver chose."""


class TimingsList(Result):
    """The standard timings on offer."""

    timings: list[Timings]


class TimingsCapabilities(Result):
    """The range of timings that a receiver takes."""

    min_width: int
    max_width: int
    min_height: int
    max_height: int
    min_pixelclock: int
    max_pixelclock: int
    standards: list[Name]
    capabilities: list[Name]
