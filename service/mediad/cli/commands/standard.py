"""mediad standard: get, set, list or detect the analog standard."""

import argparse

from mediad.cli import options
from mediad.cli.setting import Target, present, refuse_both
from mediad.text import Json, write


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_entity(parser, "a decoder")
    parser.add_argument("standard", metavar="STANDARD", nargs="?", help="PAL, NTSC... or detected")
    add = parser.add_mutually_exclusive_group().add_argument
    add("-l", "--list", action="store_true", help="list those on offer")
    add("--detect", action="store_true", help="show what is at the input")
    options.add_setting(parser, can_try=False)
    options.add_common(parser, 'standard "adv7180*" detected')


def run(args: argparse.Namespace) -> int:
    refuse_both(args.standard, list=args.list, detect=args.detect)
    with Target(args, entity=args.entity) as decoder:
        if args.list:
            return present(
                args, decoder.call("standard.list"), _rows, "STANDARD", "LINES", "PERIOD"
            )
        if args.standard is not None:
            found = decoder.set("standard.set", "standard", args.standard)
        else:
            found = decoder.call("standard.detect" if args.detect else "standard.get")
    return present(args, found, lambda found: [[write.constant(found["standard"])]])


def _rows(found: Json) -> list[list[object]]:
    return [
        [write.constant(x["standard"]), x["frame_lines"], write.interval(x["frame_period"])]
        for x in found["standards"]
    ]
