"""mediad habits: what mediad knows of a device's drivers that they do not say themselves."""

import argparse

from mediad.cli import boards, devices, options, output, status
from mediad.cli.output import Styled
from mediad.text.quoting import listed


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    options.takes_file(add("dump", metavar="FILE", nargs="?", help="a saved `media-ctl -p`"))
    options.add_common(parser, "habits", "habits -d vimc")


def run(args: argparse.Namespace) -> int:
    with boards.connect_to(args.dump) as connection:
        found = [
            {"device": device.identify()["id"], **device.call("device.habits")}
            for device in devices.each(connection, args.device)
        ]
    broken = {x["file"]: x["problems"] for each in found for x in each["broken"]}
    if args.json:
        output.print_json({"devices": found})
    for each in () if args.json else found:
        output.say(Styled(each["device"], "bold"))
        for applied in each["habits"]:
            habit, where = applied["habit"], listed(applied["entities"])
            name = applied.get("key") or habit["kind"]  # An older daemon sends no key.
            output.say("  ", Styled(name, "cyan"), where and f" on {where}")
            output.say("    ", applied["meaning"])
            output.say("    ", Styled(f"seen in {habit['seen_in']}; from {applied['file']}", "dim"))
        if not each["habits"]:
            output.say("  no habits: the kernel's usual rules apply")
    for file, problems in broken.items():
        for x in problems:
            parts = [file, x["line"] and f"line {x['line']}", x["field"], x["message"]]
            output.complain(": ".join(filter(None, parts)))
    return status.NEGATIVE if broken else status.OK
