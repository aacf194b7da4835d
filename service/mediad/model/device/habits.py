"""Habits: what drivers do that their ioctls do not reveal."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from mediad.model.base import ANY_CASE, U16, Model, Result, Selector, Version, named, omitted
from mediad.model.files import FileProblem
from mediad.text.names import Name
from mediad.text.vocabularies import PIXEL_FORMATS

KINDS: dict[str, tuple[str, set[str]]] = {
    "no_subdev_nodes": ("its sub-devices never get device nodes", set()),
    "one_link_a_source": ("a source pad refuses a second enabled link", set()),
    "one_link_out": ("of all its source pads, only one can have an enabled link", set()),
    "tries_only_when_linked": ("it takes no format until the links to it are enabled", set()),
    "controls_follow_links": ("it has controls only while linked, a node none of its own", set()),
    "copies_format": ("its source pads have the sink's format, though not in TRY state", set()),
    "nodes_share_one_sender": ("these nodes can be linked to only one entity at a time", set()),
    "pads_are_channels": ("each source pad has one virtual channel, counted from 0", set()),
    "routes_in_order": ("unless its routes are set, each sink feeds the source of its rank", set()),
    "waits_for_all_nodes": ("the camera starts once every linked video node streams", set()),
    "waits_for_pipeline_nodes": (
        "the camera starts once all of its pipeline's nodes stream",
        set(),
    ),
    "needs_fed_node": ("it runs only while {other} is linked and fed", {"other"}),
    "needs_entity": ("it works only on devices that also have {other}", {"other"}),
    "needs_link_frequency": ("the camera starts only if it tells its link frequency", set()),
    "pad_takes_only": ("pad {pad} takes only {codes}", {"pad", "codes"}),
    "converts": ("a source pad can have another code than its sink", set()),
    "scales_no_raw": ("it takes any size for raw data, but does not scale it", set()),
    "interval_does_nothing": ("where it offers {codes}, only blanking sets its rate", {"codes"}),
    "interval_limits_rate": ("the sensor before it runs no faster than its interval", set()),
    "fixed_line_length": ("its blanking follows {number} pixels, whatever the width", {"number"}),
    "node_compares": ("the node must have its pad's {fields}", {"fields"}),
    "node_compares_if_set": ("the node must have its pad's {fields}, unless left open", {"fields"}),
    "node_compares_only_yuv": ("node and pad need only agree on whether they are YUV", set()),
    "node_compares_only_color": (
        "unless it is Bayer, data need only stay grey, or in colour",
        set(),
    ),
    "node_compares_on_its_own": (
        "the node is compared with its first link only, when it starts",
        set(),
    ),
    "node_ignores_code": ("the node starts whatever its pad's code is", set()),
    "node_stores_only": ("the node stores only {stores}", {"stores"}),
    "node_follows_pad": (
        "the node takes its pad's present size, and stores {codes} as {pixelformats}",
        {"codes", "pixelformats"},
    ),
    "node_takes_any_stream": ("the node takes its stream, whatever the number", set()),
    "node_takes_only_stream_0": ("the node takes only stream 0", set()),
    "node_takes_only_stream": ("the node takes only stream {number}", {"number"}),
    "node_scales": ("the node scales its crop to its format", set()),
    "node_crops_only_to_scale": ("unless it scales, the node must have its pad's size", set()),
    "node_rounds_up": (
        "for {pixelformats}, it rounds sizes up to {number} and cannot scale",
        {"number", "pixelformats"},
    ),
    "node_weaves_fields": ("the node weaves alternate fields into whole frames", set()),
    "bus_code": ("its kernel has the bus code {name}, as {number:#06x}", {"name", "number"}),
}
"""Each kind's meaning, and the details that it needs."""


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _known_kind(kind: str) -> str:
    if kind not in KINDS:
        raise ValueError(f"unknown kind; there are {', '.join(KINDS)}")
    return kind


Globs = Annotated[list[Selector], BeforeValidator(_as_list, json_schema_input_type=str | list[str])]
Kernel = Annotated[str, Field(strict=True, pattern=r"^\d{1,3}(\.\d{1,3}){1,2}$")]
Kind = Annotated[
    str, ANY_CASE, AfterValidator(_known_kind), Field(json_schema_extra={"enum": [*KINDS]})
]
CodeName = Annotated[
    str,
    Field(strict=True, pattern=r"^[A-Za-z][A-Za-z0-9_]{0,79}$"),
    AfterValidator(lambda name: name.upper().removeprefix("MEDIA_BUS_FMT_")),
]
Attribute = Literal["field", "colorspace", "ycbcr_enc", "quantization", "xfer_func"]


class Habit(Model):
    """One habit, and where it holds."""

    kind: Kind
    driver: Globs = ["*"]
    """The media device's driver, as `mediad devices` shows it."""
    entity: Globs = ["*"]
    since: Kernel | None = omitted()
    """The first kernel that has it, such as "6.13"."""
    before: Kernel | None = omitted()
    """The first kernel that no longer has it."""
    seen_in: Selector
    """The function in the kernel that shows it."""

    fields: list[Annotated[Attribute, ANY_CASE]] = omitted([])
    pad: U16 | None = omitted()
    codes: Globs = omitted([])
    other: Globs = omitted([])
    pixelformats: Globs = omitted([])
    stores: dict[CodeName, Annotated[Name, named(PIXEL_FORMATS)]] = omitted({})
    name: CodeName | None = omitted()
    number: Annotated[int, Field(strict=True, gt=0, lt=2**31)] | None = omitted()

    @property
    def meaning(self) -> str:
        words = {k: ", ".join(map(str, x)) if isinstance(x, list) else x for k, x in self}
        words["stores"] = ", ".join(f"{code} as {name}" for code, name in self.stores.items())
        return KINDS[self.kind][0].format_map(words)

    @model_validator(mode="after")
    def _has_the_details_of_its_kind(self) -> Self:
        given = self.model_fields_set & set().union(*(needs for _, needs in KINDS.values()))
        for detail in sorted(given ^ KINDS[self.kind][1]):
            raise ValueError(f"{self.kind} {'takes no' if detail in given else 'needs'} {detail}")
        return self


class HabitFile(Model):
    """The habits of one family of drivers."""

    version: Version
    habit: list[Habit] = []


class AppliedHabit(Result):
    """A habit that holds on a device."""

    habit: dict[str, Any]
    """As its file has it."""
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
