"""mediad interval: get, set or list a pad's frame interval."""

import argparse

from mediad.cli import options
from mediad.cli.setting import Target, present, refuse_both
from mediad.text import Json, read, write


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_pad(parser)
    add = parser.add_argument
    add("interval", metavar="INTERVAL", nargs="?", help="seconds, such as 1/30, or a rate: 30fps")
    add("-l", "--list", action="store_true", help="list those on offer for the pad's format")
    options.add_setting(parser)
    options.add_common(parser, 'interval "imx219*:0" 15fps')


def run(args: argparse.Namespace) -> int:
    refuse_both(args.interval, list=args.list)
    wanted = None if args.interval is None else read.interval(args.interval)
    with Target(args, **read.pad(args.pad)) as pad:
        if wanted:
            found = pad.set("interval.set", "interval", wanted)
        else:
            found = pad.call("interval.list" if args.list else "interval.get")
    return present(args, found, _rows)


def _rows(found: Json) -> list[list[str]]:
    if found.get("is_range"):
        return [[" to ".join(map(write.interval, found["intervals"]))]]
    intervals = found["intervals"] if "intervals" in found else [found["interval"]]
    return [[write.interval(interval)] for interval in intervals]
