"""mediad control: list, get or set controls."""

import argparse
import re

from mediad.cli import describe, options
from mediad.cli.output import Styled
from mediad.cli.setting import Target, present, refuse_both
from mediad.cli.status import BadInput
from mediad.text import Json, quantities, read, write
from mediad.text.matching import control_name
from mediad.text.typography import plain

_NUMERIC = (
    "integer",
    "integer64",
    "boolean",
    "menu",
    "integer_menu",
    "bitmask",
    "u8",
    "u16",
    "u32",
)
_TRUTHS = {"true": True, "on": True, "yes": True, "false": False, "off": False, "no": False}
_JOINED = re.compile(r"([^=]*),(\w+=.*)")  # As v4l2-ctl has it: gain=1,exposure=2.
_MOST_LISTED = 4
_QUIET_FLAGS = ("slider", "has_payload", "has_which_min_max")


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_entity(parser, "a sub-device or video node")
    parser.add_argument(
        "controls",
        metavar="NAME[=VALUE]",
        nargs="*",
        help="controls to get, or to set together. A menu takes an item's name or index, "
        "an array 1,2,3, and a button nothing: NAME=. An exposure also takes a time, and a gain "
        "6dB or 2x",
    )
    parser.add_argument("-l", "--list", action="store_true", help="list them all (the default)")
    options.add_setting(parser)
    options.add_common(
        parser,
        "control imx219",
        "control imx219 exposure=5ms analogue_gain=6dB",
        'control imx219 exposure=500 "test_pattern=Color Bars"',
    )


def run(args: argparse.Namespace) -> int:
    refuse_both(args.controls, list=args.list)
    given = [word.partition("=") for word in _joined_at_equals(args.controls)]
    is_setting = {bool(equals) for _, equals, _ in given}
    if len(is_setting) > 1:
        raise BadInput("give either names to get, or NAME=VALUE to set, but not both")
    if args.trial and True not in is_setting:
        raise BadInput("controls have no TRY state to read; --try goes with NAME=VALUE")
    with Target(args, entity=args.entity) as entity:
        if not given:
            return present(args, entity.call("control.list"), _list_rows, "NAME", "VALUE", "RANGE")
        if True in is_setting:
            known = entity.call("control.list")["controls"]
            found = entity.set("control.set", "controls", _values(known, given))
        else:
            found = entity.call("control.get", controls=args.controls)
    return present(args, found, _value_rows)


def _joined_at_equals(words: list[str]) -> list[str]:
    """Make one word of `gain = 1`, which the shell has split."""
    return re.sub("\0=(?:\0|(?=.))", "=", "\0".join(words)).split("\0") if words else []


def _values(known: list[Json], given: list[tuple[str, str, str]]) -> Json:
    """The command line has only text, so each control's type says what that text means."""
    by_key = {control[key]: control for control in known for key in ("name", "id")}
    values = {}
    waiting = given[::-1]
    while waiting:
        name, _, text = waiting.pop()
        control = by_key.get(read.number_or_text(control_name(name)))
        if control and control["type"] != "string" and (joined := _JOINED.fullmatch(text)):
            text = joined[1]
            waiting.append(joined[2].partition("="))
        key = control["name"] if control else name  # The daemon says what is wrong with the name.
        if key in values:
            raise BadInput(f"{key} is given twice")
        values[key] = _value(control, text) if control else read.number_or_text(text)
    return values


def _value(control: Json, text: str) -> object:
    kind = control["type"]
    if kind == "button":
        return None
    if kind == "boolean" and plain(text).lower() in _TRUTHS:
        return _TRUTHS[plain(text).lower()]
    parse = read.number_or_text if kind in _NUMERIC else str
    if control["dimensions"] and (kind in _NUMERIC or kind == "string"):
        return [parse(part) for part in text.split(",")]
    return parse(text)


def _value_rows(found: Json) -> list[list[str]]:
    def whole(value: object) -> str:
        if isinstance(value, list):
            return ",".join(map(whole, value))
        return value if isinstance(value, str) else describe.plain(value)

    real = found.get("real", {})
    return [[x, whole(value), _real(real.get(x))] for x, value in found["controls"].items()]


def _real(real: Json | None) -> str:
    if not real or real["value"] is None:
        return ""
    return quantities.in_full(real["value"], real["unit"])


def _real_range(real: Json | None) -> str:
    ends = (quantities.write(real[x], real["unit"]) for x in ("minimum", "maximum") if real)
    return " to ".join(ends)


def _list_rows(found: Json) -> list[list[object]]:
    rows: list[list[object]] = []
    for control in found["controls"]:
        flags = describe.constants(x for x in control["flags"] if x not in _QUIET_FLAGS)
        real = control.get("real")
        about = "; ".join(filter(None, [_range(control), _real_range(real), flags]))
        value = " = ".join(filter(None, [_brief_value(control), _real(real)]))
        rows.append([control["name"], value, about])
        for item in control["menu"]:
            style = "bold" if item["index"] == control["value"] else "dim"
            label = f"{item['index']}: {item.get('name', item.get('value'))}"
            rows.append(["", "", Styled(f"  {label}", style)])
    return rows


def _brief_value(control: Json) -> str:
    value = control["value"]
    if isinstance(value, list) and len(value) > _MOST_LISTED:
        return f"({len(value)} values)"
    is_mask = control["type"] == "bitmask" and isinstance(value, int)
    return f"{value:#x}" if is_mask else describe.plain(value)


def _range(control: Json) -> str:
    kind, default = control["type"], control["default"]
    shape = "".join(f"[{length}]" for length in control["dimensions"])
    if kind == "boolean":
        return f"boolean{shape}, default {describe.plain(bool(default))}"
    if kind == "bitmask":
        return f"bitmask{shape} of {control['maximum']:#x}, default {default:#x}"
    if kind in ("menu", "integer_menu"):
        return f"menu{shape}, default {default}"
    limits = f"{control['minimum']} to {control['maximum']}"
    if kind == "string":
        return f"string{shape} of {limits} bytes"
    if kind not in _NUMERIC:
        return f"{write.constant(kind)}{shape}"
    step = f" by {control['step']}" if control["step"] > 1 else ""
    return f"{shape and f'array{shape} of '}{limits}{step}, default {default}"
