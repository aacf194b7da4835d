"""Habits: what drivers do that their ioctls do not reveal.

Each default is the kernel's usual rule, so a file takes a value back by giving the default.
TOML has no null, and `false` stands for it.
"""

from math import inf
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, model_validator

from mediad.model.base import ANY_CASE, Flag, Model, Result, Selector, named, omitted
from mediad.model.files import FileProblem
from mediad.text.matching import control_name
from mediad.text.names import Name
from mediad.text.vocabularies import PIXEL_FORMATS


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _stream(value: object) -> object:
    word = value.strip().lower() if isinstance(value, str) else value
    if word in ("any", "unknown") or (type(word) is int and 0 <= word < 2**31):
        return word
    raise ValueError('it must be the number of a stream, "any" or "unknown"')


def _or_false(given: object) -> BeforeValidator:
    """Read `false` as None, in a field that otherwise takes the type `given`."""
    return BeforeValidator(
        lambda value: None if value is False else value,
        json_schema_input_type=Literal[False] | given,
    )


# A name that was pasted from a web page may have a no-break space.
_Glob = Annotated[Selector, AfterValidator(lambda glob: glob.replace("\N{NO-BREAK SPACE}", " "))]
Globs = Annotated[list[_Glob], BeforeValidator(_as_list, json_schema_input_type=str | list[str])]
Kernel = Annotated[str, Field(strict=True, pattern=r"^\d{1,3}(\.\d{1,3}){1,2}$")]
CodeName = Annotated[
    str,
    Field(strict=True, pattern=r"^[A-Za-z][A-Za-z0-9_]{0,79}$"),
    AfterValidator(lambda name: name.upper().removeprefix("MEDIA_BUS_FMT_")),
]
Number = Annotated[int, Field(strict=True, gt=0, lt=2**31)]
Attribute = Annotated[
    Literal["field", "colorspace", "ycbcr_enc", "quantization", "xfer_func"], ANY_CASE
]
Stores = dict[CodeName, Annotated[Name, named(PIXEL_FORMATS)]]
_Attributes = Annotated[
    list[Attribute], BeforeValidator(_as_list, json_schema_input_type=Attribute | list[Attribute])
]
_Stream = Literal["any", "unknown"] | int
_GlobsOrNone = Annotated[Globs | None, _or_false(Globs)]
# No \w here: counted, pydantic's regular expressions take megabytes for it.
_Program = Annotated[str, Field(strict=True, pattern=r"^[A-Za-z0-9_.+-]{1,64}$")]
_Control = Annotated[
    str,
    Field(strict=True, pattern=r"^[A-Za-z0-9_][A-Za-z0-9_ ,]{0,63}$"),
    AfterValidator(control_name),
]
_ControlOrNone = Annotated[_Control | None, _or_false(_Control)]
_Switches = dict[_Control, Annotated[int, Field(strict=True, ge=0, lt=2**31)]]
_Positive = Annotated[float, Field(strict=True, ge=1e-6, le=1e12)]
_Whole = Annotated[int, Field(strict=True, gt=-(2**63), lt=2**63)]
_MOST_DOUBLINGS = 14  # 84 dB. Sony's sensors reach 72.
_PadIndex = Annotated[int, Field(ge=0, lt=2**16)]  # Not strict: a table's keys are text.


class Group(Model):
    """Values under one key. Each is set, and taken back, on its own."""


class ExclusiveLinks(Group):
    """Which links cannot be enabled together."""

    per_pad: Flag = False
    """A source pad refuses a second enabled link."""
    per_entity: Flag = False
    """Of all the entity's source pads, only one can have an enabled link."""
    one_sender_for: _GlobsOrNone = None
    """These video nodes can be linked to only one entity at a time."""


class NeedsLinksFor(Group):
    """What an entity has only while the links to it are enabled."""

    formats: Flag = False
    """The entity takes no format, even in TRY state, until it is linked."""
    controls: Flag = False
    """The entity has controls only while linked. A video node has only its sub-devices'."""


class Routes(Group):
    """What is known of routes that the kernel does not show."""

    hidden: Annotated[Literal["inferred", "in_order", "tried"], ANY_CASE] = "inferred"
    """`in_order`: sink pad N feeds the Nth source pad. `tried`: even a read may try formats."""
    by_channel: Flag = False
    """The Nth source pad sends virtual channel N."""


class Validates(Group):
    """What a video node compares with its pad at STREAMON."""

    fields: _Attributes = []
    """The node must have its pad's value of these."""
    fields_if_set: _Attributes = []
    """The same, unless one side leaves them open."""
    code: Annotated[Literal["exact", "yuv", "color", "none"], ANY_CASE] = "exact"
    """How far the pixel format must agree with the bus code."""
    size_unless_scaling: Flag = False
    """The node must have its pad's size unless it scales, so it cannot merely crop."""
    alone: Flag = False
    """The node is compared with its first link only, and only when that node starts."""
    within_frame: Flag = False
    """The node may be smaller than the sensor's frame, and the sensor's crop bounds must be."""
    buffer_size: Flag = False
    """The buffer of a node for embedded data must hold its pad's width times its height."""


class FollowsPad(Model):
    """A video node that answers only for its pad's present format."""

    codes: Globs
    pixelformats: Globs
    """The node stores `codes` as those of these that are RGB or YUV like them."""


class Formats(Group):
    """Formats that the enumerations and TRY do not show."""

    pad_codes: dict[_PadIndex, _GlobsOrNone] = {}
    """The only bus codes that a pad takes, by its index."""
    converts: Flag = False
    """A source pad can have another code than its sink. A video node makes RGB and YUV."""
    copies: Flag = False
    """The source pads have the sink's format, though not in TRY state."""
    stores: Annotated[Stores | None, _or_false(Stores)] = None
    """The video node's only pixel format for each bus code."""
    follows_pad: Annotated[FollowsPad | None, _or_false(FollowsPad)] = None
    weaves_fields: Flag = False
    """The video node weaves alternate fields into whole frames."""
    passes_on: Flag = False
    """The entity has no format of its own. Any that it shows is its sensor's."""
    unlisted: Annotated[Stores | None, _or_false(Stores)] = None
    """The video node stores these bus codes in these pixel formats, which its list leaves out."""
    packs_raw: Flag = False
    """The video node packs raw samples bit to bit, under the name of the unpacked format."""
    set_at_start: _GlobsOrNone = None
    """STREAMON sets the sensor to one of these codes, in the mode nearest to the node's size."""
    mode_control: _ControlOrNone = None
    """A control that may choose the sensor's mode, by its place in the list of sizes."""


class RoundsUp(Model):
    """In some pixel formats a video node rounds sizes up, and cannot scale."""

    step: Number
    pixelformats: Globs


class Scaler(Group):
    """What the selection targets do not show of a scaler."""

    in_node: Flag = False
    """The video node scales its crop to its format."""
    skips_raw: Flag = False
    """The entity takes any size for raw data, but does not scale it."""
    rounds_up: Annotated[RoundsUp | None, _or_false(RoundsUp)] = None


class Requires(Group):
    """What an entity needs before the camera starts."""

    fed_node: _GlobsOrNone = None
    """An output node that must be linked, and fed with buffers."""
    entity: _GlobsOrNone = None
    """Another entity that the device must have."""
    link_frequency: Flag = False
    """The source must tell its link frequency."""
    controls: Annotated[_Switches | None, _or_false(_Switches)] = None
    """The video node gives frames only with these values of its controls."""
    for_controls: Annotated[_Switches | None, _or_false(_Switches)] = None
    """Only with these values of the video node's controls does a start keep the sensor's."""
    program: Annotated[_Program | None, _or_false(_Program)] = None
    """The vendor's program, which sets exposure and white balance for this ISP."""


class Rate(Group):
    """What sets a sensor's frame rate."""

    ignores_interval_with: _GlobsOrNone = None
    """Where the sensor offers these bus codes, only blanking sets its rate."""
    limits_sensor: Flag = False
    """The sensor before this entity runs no faster than this entity's interval."""
    line_length: Annotated[Number | None, _or_false(Number)] = None
    """Horizontal blanking follows this many pixels, whatever the width."""
    whole_line: Annotated[Number | None, _or_false(Number)] = None
    """A line with its blanking has this many pixels, whatever the control says."""
    blanks_crop: Flag = False
    """Blanking is counted around the crop, which is larger than a binned format."""
    nominal_interval: Flag = False
    """The interval is the rate at the default blanking, and the pixel rate tells nothing."""
    control: _ControlOrNone = None
    """The control that sets the rate, in frames a second times a power of ten."""


class Law(Model):
    """What the numbers of a control for gain or exposure stand for. It has one of the keys."""

    unity: _Positive | None = omitted()
    """Linear: this number is a gain of 1."""
    reciprocal: _Positive | None = omitted()
    """The gain is this number over what the control's lacks to it."""
    db_per_step: _Positive | None = omitted()
    per_octave: Number | None = omitted()
    """This many even steps double the gain, and then each is twice as large."""
    per_line: _Positive | None = omitted()
    """This many steps expose for one line."""
    per_second: _Positive | None = omitted()
    offset: Annotated[int, Field(strict=True, gt=-(2**31), lt=2**31)] = omitted(0)
    """It is added to the control's number first."""
    minimum: _Whole | None = omitted()
    """The law holds only for a control with this limit, as drivers of one name may differ."""
    maximum: _Whole | None = omitted()
    fixed_limit: Flag = omitted(False)
    """For lines: the control's limit does not grow with the frame."""

    @model_validator(mode="after")
    def _is_one_law(self) -> Self:
        laws = ("unity", "reciprocal", "db_per_step", "per_octave", "per_line", "per_second")
        if len(self.model_dump().keys() & laws) != 1:
            raise ValueError(f"give one of {', '.join(laws)}")
        return self

    @property
    def is_gain(self) -> bool:
        return not (self.per_line or self.per_second)

    def holds_for(self, minimum: int, maximum: int) -> bool:
        """Whether a control's range can follow it. A vendor's driver may count in another way."""
        if self.minimum not in (None, minimum) or self.maximum not in (None, maximum):
            return False
        steps = maximum + self.offset
        doublings = steps * (self.db_per_step or 0) / 6 + steps / (self.per_octave or inf)
        return steps < (self.reciprocal or inf) and doublings < _MOST_DOUBLINGS

    def factor(self, value: int) -> float:
        steps = value + self.offset
        if self.reciprocal:
            return self.reciprocal / (self.reciprocal - steps)
        if self.db_per_step:
            return float(10 ** (steps * self.db_per_step / 20))
        if self.per_octave:
            octaves, rest = divmod(steps, self.per_octave)
            return 2.0**octaves * (1 + rest / self.per_octave)
        return steps / (self.unity or 1)


class EntityHabits(Model):
    """All that is known of one entity's driver."""

    exclusive_links: ExclusiveLinks = Field(default_factory=ExclusiveLinks)
    needs_links_for: NeedsLinksFor = Field(default_factory=NeedsLinksFor)
    routes: Routes = Field(default_factory=Routes)
    stream: Annotated[_Stream, PlainValidator(_stream, json_schema_input_type=_Stream)] = "unknown"
    """The only stream that a video node takes, or `any`."""
    validates: Validates = Field(default_factory=Validates)
    formats: Formats = Field(default_factory=Formats)
    scaler: Scaler = Field(default_factory=Scaler)
    selections: Annotated[Literal["inferred", "settable", "fixed", "untrue"], ANY_CASE] = "inferred"
    """Whether the crop and compose rectangles can be set. An `untrue` crop tells no view."""
    waits_for: Annotated[Literal["none", "pipeline", "all"], ANY_CASE] = "none"
    """The other linked video nodes that must stream before the camera starts."""
    requires: Requires = Field(default_factory=Requires)
    rate: Rate = Field(default_factory=Rate)
    units: dict[_Control, Annotated[Law | None, _or_false(Law)]] = {}
    """By the name of a control for gain or exposure."""
    tries: Annotated[Literal["safe", "real", "never"], ANY_CASE] = "safe"
    """`real`: a TRY changes ACTIVE state. `never`: it does so, and answers nothing."""
    blocks_while_open: Flag = False
    """While this video node is open and does not stream, the camera does not start."""
    bridge: Flag = False
    """The entity stands for the camera of the media device whose model is its name."""
    no_subdev_node: Flag = False
    """The sub-device never gets a device node."""
    bus_codes: dict[CodeName, Annotated[Number | None, _or_false(Number)]] = {}
    """A vendor's bus codes, by name. They hold for the whole device."""


class Match(Model):
    """Where habits hold."""

    driver: Globs = ["*"]
    """The media device's driver, as `mediad devices` shows it."""
    entity: Globs = ["*"]
    since: Kernel | None = omitted()
    """The first kernel that has them, such as "6.13"."""
    before: Kernel | None = omitted()
    """The first kernel that no longer has them."""
    seen_in: Selector
    """The functions in the kernel that show them."""


class Block(EntityHabits, Match):
    """Some habits, and where they hold."""

    has_entity: Globs | None = omitted()
    """An entity that the device must have. It tells a vendor's driver from mainline's."""
    lacks_entity: Globs | None = omitted()
    """An entity that the device must not have."""


class HabitFile(Model):
    """The habits of one family of drivers."""

    version: Literal[2]
    match: list[Block] = []


class AppliedHabit(Result):
    """A habit that holds on a device."""

    habit: dict[str, Any]
    """Its match, `seen_in` and `kind`: version 1's kind and details, or else its key."""
    key: str = ""
    """As a file has it, such as `validates.fields`."""
    value: Any = None
    meaning: str
    file: str
    entities: list[str]
    """Those that it names. Empty if it is about the whole device."""


class BrokenFile(Result):
    """A file whose habits are not used."""

    file: str
    problems: list[FileProblem]


class HabitList(Result):
    """The habits that hold on a device."""

    habits: list[AppliedHabit]
    broken: list[BrokenFile]
