"""mediad input: get, set or list a video node's input."""

import argparse

from mediad.cli import options
from mediad.cli.setting import Target, present, refuse_both
from mediad.text import Json


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_entity(parser, "a video node")
    parser.add_argument("input", metavar="INPUT", nargs="?", help="its index or name, or a glob")
    parser.add_argument("-l", "--list", action="store_true", help="list those on offer")
    options.add_setting(parser, can_try=False)
    options.add_common(parser, "input /dev/video0 --list", 'input /dev/video0 "HDMI*"')


def run(args: argparse.Namespace) -> int:
    refuse_both(args.input, list=args.list)
    with Target(args, entity=args.entity) as node:
        if args.input is None:
            found = node.call("input.list" if args.list else "input.get")
        else:
            found = node.set("input.set", "input", args.input)
    return present(args, found, _rows)


def _rows(found: Json) -> list[list[object]]:
    inputs = found.get("inputs", [found])
    return [[x["input"], x["name"], "" if x["signal"] else "no signal"] for x in inputs]
