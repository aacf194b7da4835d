"""Telling a client what a rule means."""

from typing import Any

from pydantic_core import to_jsonable_python

from mediad.drivers.rules import Rule
from mediad.drivers.version1 import as_kind
from mediad.model.base import Model
from mediad.model.device.habits import AppliedHabit, Match
from mediad.text.quoting import keys_and_values

MEANINGS: dict[str, str | dict[object, str]] = {
    "exclusive_links.per_pad": "a source pad refuses a second enabled link",
    "exclusive_links.per_entity": "of all its source pads, only one can have an enabled link",
    "exclusive_links.one_sender_for": "the nodes {} can be linked to only one entity at a time",
    "needs_links_for.formats": "it takes no format until the links to it are enabled",
    "needs_links_for.controls": "it has controls only while linked, a node none of its own",
    "routes.hidden": {
        "in_order": "unless its routes are set, sink pad N feeds the Nth source pad",
        "tried": "routes that the kernel does not show may be found by trying formats",
    },
    "routes.by_channel": "each source pad has one virtual channel, counted from 0",
    "stream": {
        "any": "the node takes its stream, whatever the number",
        int: "the node takes only stream {}",
    },
    "validates.fields": "the node must have its pad's {}",
    "validates.fields_if_set": "the node must have its pad's {}, unless left open",
    "validates.code": {
        "yuv": "node and pad need only agree on whether they are YUV",
        "color": "unless it is Bayer, data need only stay grey, or in colour",
        "none": "the node starts whatever its pad's code is",
    },
    "validates.size_unless_scaling": "unless it scales, the node must have its pad's size",
    "validates.alone": "the node is compared with its first link only, when it starts",
    "validates.within_frame": "the node and the sensor's crop bounds must lie within its frame",
    "validates.buffer_size": "the node's buffer must hold all of the embedded data",
    "formats.pad_codes": "pad {} takes only {}",
    "formats.converts": "it can send or store another code than it gets",
    "formats.copies": "its source pads have the sink's format, though not in TRY state",
    "formats.stores": "the node stores only {}",
    "formats.follows_pad": "the node takes its pad's present size, and stores {} as {}",
    "formats.weaves_fields": "the node weaves alternate fields into whole frames",
    "formats.passes_on": "it has no format of its own, and passes on what it gets",
    "formats.unlisted": "the node stores {}, which its list leaves out",
    "formats.packs_raw": "the node packs raw data, under the name of the unpacked format",
    "formats.set_at_start": "STREAMON sets the sensor to {}, in the mode nearest to the node's",
    "formats.mode_control": "its control {} may choose its mode",
    "scaler.in_node": "the node scales its crop to its format",
    "scaler.skips_raw": "it takes any size for raw data, but does not scale it",
    "scaler.rounds_up": "for {1}, it rounds sizes up to {0} and cannot scale",
    "selections": {
        "settable": "its rectangles can be set",
        "fixed": "its rectangles can only be read",
        "untrue": "its crop cannot be set, and does not tell the view",
    },
    "waits_for": {
        "all": "the camera starts once every linked video node streams",
        "pipeline": "the camera starts once all of its pipeline's nodes stream",
    },
    "requires.fed_node": "it runs only while {} is linked and fed",
    "requires.entity": "it works only on devices that also have {}",
    "requires.link_frequency": "the camera starts only if it tells its link frequency",
    "requires.controls": "the node gives frames only with {}",
    "requires.for_controls": "a start keeps the sensor's controls only with {}",
    "requires.program": "its exposure and white balance come from {}",
    "rate.ignores_interval_with": "where it offers {}, only blanking sets its rate",
    "rate.limits_sensor": "the sensor before it runs no faster than its interval",
    "rate.line_length": "its blanking follows {} pixels, whatever the width",
    "rate.whole_line": "a line with its blanking has {} pixels, whatever its control says",
    "rate.blanks_crop": "its blanking is counted around its crop, and not its format",
    "rate.nominal_interval": "its interval is its rate at the default blanking",
    "rate.control": "its control {} sets its rate",
    "units": "its control {} counts by {}",
    "tries": {
        "real": "a try changes its ACTIVE state",
        "never": "a try changes its ACTIVE state, and tells nothing",
    },
    "blocks_while_open": "while the node is open and does not stream, the camera does not start",
    "bridge": "it stands for the camera of the device whose model is its name",
    "no_subdev_node": "its sub-devices never get device nodes",
    "bus_codes": "its kernel has the bus code {}, as {:#06x}",
}
"""By key. Where a key has several values, by value or by the value's type."""

_MATCH = {*Match.model_fields, "has_entity", "lacks_entity"}
_TAKEN_BACK = "taken back: the kernel's usual rule applies"


def explained(rule: Rule, file: str, entities: list[str]) -> AppliedHabit:
    value = to_jsonable_python(rule.value)
    return AppliedHabit(
        habit=as_kind(rule) | rule.match.model_dump(include=_MATCH),
        key=rule.key,
        value=False if value is None else value,
        meaning=_meaning(rule.key, rule.value),
        file=file,
        entities=[] if rule.match.entity == ["*"] else entities,
    )


def _meaning(key: str, value: Any) -> str:
    words = MEANINGS[key]
    if isinstance(words, dict):
        return words.get(value, words.get(type(value), _TAKEN_BACK)).format(value)
    if key in ("formats.stores", "formats.unlisted") and value is not None:
        return words.format(", ".join(f"{code} as {name}" for code, name in value.items()))
    if key.endswith("controls") and isinstance(value, dict):
        return words.format(keys_and_values(value))
    parts = [value]
    if isinstance(value, dict):
        name, part = next(iter(value.items()))
        parts = [name, keys_and_values(part.model_dump()) if isinstance(part, Model) else part]
    elif isinstance(value, Model):
        parts = [part for _, part in value]
    if not parts[-1]:
        return _TAKEN_BACK
    return words.format(*(", ".join(x) if isinstance(x, list) else x for x in parts))
