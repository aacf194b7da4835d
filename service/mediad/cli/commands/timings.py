"""mediad timings: get, set, list or detect digital video timings."""

import argparse

from mediad.cli import describe, options
from mediad.cli.setting import Target, present, refuse_both
from mediad.text import Json, read, write
from mediad.text.typography import plain


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_entity(parser, "a receiver")
    add = parser.add_argument
    add("timings", metavar="TIMINGS", nargs="?", help="detected, or a listed one: 1080p60")
    add("--pad", type=int, help="the input's pad (default: 0)")
    add = parser.add_mutually_exclusive_group().add_argument
    add("-l", "--list", action="store_true", help="list the standard timings on offer")
    add("--detect", action="store_true", help="show what is at the input")
    add("--capabilities", action="store_true", help="show the range that the receiver takes")
    options.add_setting(parser, can_try=False)
    options.add_common(parser, 'timings "tc358743*" detected', 'timings "hdmi*" 1280x720p60')


def run(args: argparse.Namespace) -> int:
    refuse_both(args.timings, list=args.list, detect=args.detect, capabilities=args.capabilities)
    with Target(args, entity=args.entity, pad=args.pad) as receiver:
        if args.capabilities:
            return present(args, receiver.call("timings.capabilities"), _capability_rows)
        if args.timings is not None:
            is_detected = plain(args.timings).lower() == "detected"
            wanted = "detected" if is_detected else read.timings(args.timings)
            found = receiver.set("timings.set", "timings", wanted)
        else:
            verb = "list" if args.list else "detect" if args.detect else "get"
            found = receiver.call(f"timings.{verb}")
    return present(args, found, _rows)


def _rows(found: Json) -> list[list[str]]:
    listed = found["timings"] if isinstance(found["timings"], list) else [found["timings"]]
    return [
        [
            write.timings(x),
            describe.megahertz(x["pixelclock"]),
            describe.constants(x["standards"]),
        ]
        for x in listed
    ]


def _capability_rows(found: Json) -> list[list[str]]:
    least, most = (describe.megahertz(found[f"{end}_pixelclock"]) for end in ("min", "max"))
    return [
        ["size", describe.sizes([found])],
        ["pixel clock", f"{least} to {most}"],
        ["standards", describe.constants(found["standards"])],
        ["capabilities", describe.constants(found["capabilities"])],
    ]
