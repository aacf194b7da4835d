"""mediad link: list, enable or disable links."""

import argparse
import re

from mediad.cli import describe, devices, options, output, reports
from mediad.cli.output import Styled
from mediad.cli.setting import present, refuse_both
from mediad.cli.status import BadInput
from mediad.text import Json, read, write
from mediad.text.typography import plain

_STATES = dict.fromkeys(("on", "enable", "enabled", "1"), True)
_STATES |= dict.fromkeys(("off", "disable", "disabled", "0", ""), False)
_PRINTED = r"(.+?)\s*(?:[-\u2013]>|\u2192)\s*(.+:\s*[0-9]+)\s*(.+)?"


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    options.takes_name(
        "pad",
        add("source", metavar="SOURCE", nargs="?", help="a source pad, as ENTITY:PAD"),
        add("sink", metavar="SINK", nargs="?", help="a sink pad"),
    )
    add("state", metavar="on|off", nargs="?", help="default: on")
    add("--reset", action="store_true", help="disable every link that is not immutable")
    options.add_setting(parser, can_try=False)
    options.add_common(parser, "link -d vimc", 'link "Debayer A:1" Scaler:0 off')


def run(args: argparse.Namespace) -> int:
    refuse_both(args.source, reset=args.reset)
    if args.source is not None:
        return present(args, _set(args), lambda chosen: [_row(chosen["link"])])
    with devices.open_device(args.device) as device:
        if not args.reset:
            found = {"links": device.call("device.topology")["links"]}
        elif not (found := device.call("link.reset"))["links"] and not args.json:
            output.say("No link needed disabling.")
            return 0
    return present(args, found, lambda found: map(_row, found["links"]))


def _set(args: argparse.Namespace) -> Json:
    if args.sink is None and (printed := re.fullmatch(_PRINTED, args.source.strip())):
        args.source, args.sink, args.state = printed.groups()
    first_flag = plain(args.state or "on").lower().strip("[]").partition(",")[0]
    enabled = _STATES.get(first_flag.strip())
    if args.sink is None or enabled is None:
        raise BadInput('give two pads, then on or off: mediad link "Debayer A:1" Scaler:0 on')
    source, sink = read.pad(args.source), read.pad(args.sink)
    with devices.open_device(args.device, source["entity"], sink["entity"]) as device:
        chosen = device.call(
            "link.set", source=source, sink=sink, enabled=enabled, strict=args.strict
        )
    reports.note_adjusted(chosen["adjusted"], {"enabled": enabled}, chosen["link"])
    return chosen


def _row(link: Json) -> list[object]:
    state = Styled(describe.link_state(link), "green" if link["enabled"] else "dim")
    return [write.pad(link["source"]), f"-> {write.pad(link['sink'])}", state]
