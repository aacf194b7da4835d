"""Version 1 of a habits file, which has a `kind` where version 2 has a key and a value."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from mediad.drivers.rules import Rule
from mediad.model.base import ANY_CASE, U16, Model, omitted
from mediad.model.device.habits import (
    Attribute,
    CodeName,
    FollowsPad,
    Globs,
    Match,
    Number,
    RoundsUp,
    Stores,
)


class Kind(NamedTuple):
    key: str
    details: tuple[str, ...] = ()
    """The fields that a habit of this kind must have. They make the value."""
    value: object = True
    """The value of a kind with no details."""
    yields_to: Callable[[Any], bool] = lambda earlier: False
    """Where two kinds became one key, the stronger kind won, in whatever order they came."""


KINDS = {
    "no_subdev_nodes": Kind("no_subdev_node"),
    "one_link_a_source": Kind("exclusive_links.per_pad"),
    "one_link_out": Kind("exclusive_links.per_entity"),
    "nodes_share_one_sender": Kind("exclusive_links.one_sender_for"),
    "tries_only_when_linked": Kind("needs_links_for.formats"),
    "controls_follow_links": Kind("needs_links_for.controls"),
    "routes_in_order": Kind("routes.hidden", value="in_order"),
    "pads_are_channels": Kind("routes.by_channel"),
    "node_takes_only_stream_0": Kind("stream", value=0),
    "node_takes_any_stream": Kind("stream", value="any", yields_to=lambda x: isinstance(x, int)),
    "node_takes_only_stream": Kind("stream", ("number",), yields_to=lambda x: x == 0),
    "node_compares": Kind("validates.fields", ("fields",)),
    "node_compares_if_set": Kind("validates.fields_if_set", ("fields",)),
    "node_compares_only_yuv": Kind("validates.code", value="yuv"),
    "node_compares_only_color": Kind("validates.code", (), "color", lambda x: x == "yuv"),
    "node_ignores_code": Kind("validates.code", (), "none", lambda x: x != "exact"),
    "node_crops_only_to_scale": Kind("validates.size_unless_scaling"),
    "node_compares_on_its_own": Kind("validates.alone"),
    "pad_takes_only": Kind("formats.pad_codes", ("pad", "codes")),
    "converts": Kind("formats.converts"),
    "copies_format": Kind("formats.copies"),
    "node_stores_only": Kind("formats.stores", ("stores",)),
    "node_follows_pad": Kind("formats.follows_pad", ("codes", "pixelformats")),
    "node_weaves_fields": Kind("formats.weaves_fields"),
    "node_scales": Kind("scaler.in_node"),
    "scales_no_raw": Kind("scaler.skips_raw"),
    "node_rounds_up": Kind("scaler.rounds_up", ("number", "pixelformats")),
    "waits_for_all_nodes": Kind("waits_for", value="all"),
    "waits_for_pipeline_nodes": Kind("waits_for", (), "pipeline", lambda x: x == "all"),
    "needs_fed_node": Kind("requires.fed_node", ("other",)),
    "needs_entity": Kind("requires.entity", ("other",)),
    "needs_link_frequency": Kind("requires.link_frequency"),
    "interval_does_nothing": Kind("rate.ignores_interval_with", ("codes",)),
    "interval_limits_rate": Kind("rate.limits_sensor"),
    "fixed_line_length": Kind("rate.line_length", ("number",)),
    "bus_code": Kind("bus_codes", ("name", "number")),
}
_SHARED_SENDER = KINDS["nodes_share_one_sender"].key  # Its value is the match's `entity`.
_MODELS: dict[str, type[Model]] = {"formats.follows_pad": FollowsPad, "scaler.rounds_up": RoundsUp}


def _known_kind(kind: str) -> str:
    if kind not in KINDS:
        raise ValueError(f"unknown kind; there are {', '.join(KINDS)}")
    return kind


class Habit(Match):
    """One habit, and where it holds."""

    kind: Annotated[
        str, ANY_CASE, AfterValidator(_known_kind), Field(json_schema_extra={"enum": [*KINDS]})
    ]
    fields: list[Attribute] = omitted([])
    pad: U16 | None = omitted()
    codes: Globs = omitted([])
    other: Globs = omitted([])
    pixelformats: Globs = omitted([])
    stores: Stores = omitted({})
    name: CodeName | None = omitted()
    number: Number | None = omitted()

    @model_validator(mode="after")
    def _has_the_details_of_its_kind(self) -> Self:
        given = self.model_fields_set & {x for kind in KINDS.values() for x in kind.details}
        for detail in sorted(given ^ {*KINDS[self.kind].details}):
            raise ValueError(f"{self.kind} {'takes no' if detail in given else 'needs'} {detail}")
        return self

    def rule(self) -> Rule:
        kind = KINDS[self.kind]
        details = [getattr(self, detail) for detail in kind.details]
        value = self.entity if kind.key == _SHARED_SENDER else kind.value
        if model := _MODELS.get(kind.key):
            value = model(**dict(zip(model.model_fields, details, strict=True)))
        elif details:
            value = details[0] if len(details) == 1 else {details[0]: details[1]}
        return Rule(self, kind.key, value, kind.yields_to)


class Version1File(Model):
    """The habits of one family of drivers, in version 1."""

    version: Literal[1]
    habit: list[Habit] = []


def as_kind(rule: Rule) -> dict[str, Any]:
    """Return the kind and details by which clients know a rule. If it has none, its key stands."""
    for name, kind in KINDS.items():
        if kind.key == rule.key and (details := _details(kind, rule.value)) is not None:
            return {"kind": name, **details}
    return {"kind": rule.key}


def _details(kind: Kind, value: Any) -> dict[str, Any] | None:
    if not kind.details:
        return {} if value == kind.value or (kind.key == _SHARED_SENDER and value) else None
    parts = [value]
    if isinstance(value, Model):
        parts = [part for _, part in value]
    elif value and len(kind.details) == 2:
        parts = [*next(iter(value.items()))]
    is_taken_back = not parts[-1] or parts[-1] == "unknown"
    return None if is_taken_back else dict(zip(kind.details, parts, strict=True))
