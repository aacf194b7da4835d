"""mediad selection: get or set a pad's crop and compose rectangles."""

import argparse
import re

from mediad.cli import options
from mediad.cli.setting import Target, present
from mediad.cli.status import BadInput
from mediad.text import Json, read, write
from mediad.text.typography import plain

_PRINTED = re.compile(r"([a-zA-Z][\w.]*)[:= ]+(.+)")  # crop:(0,0)/8x8, as one word.


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_pad(parser)
    add = parser.add_argument
    add("target", metavar="TARGET", nargs="?", help="crop, compose, crop_bounds...; default: all")
    add("rect", metavar="RECT", nargs="?", help="LEFT,TOP/WxH, or WxH to keep the corner")
    add("--flag", action="append", choices=("ge", "le", "keep_config"), help="limit adjustment")
    options.add_setting(parser)
    options.add_common(parser, "selection scaler:0", "selection scaler:0 crop 8,8/320x240")


def run(args: argparse.Namespace) -> int:
    if args.target and args.rect is None and (both := _PRINTED.fullmatch(plain(args.target))):
        args.target, args.rect = both.groups()
    if args.target and not plain(args.target)[:1].isalpha():
        raise BadInput(f"say which rectangle that is, such as: crop {args.target}")
    rect = None if args.rect is None else read.rect(args.rect)
    with Target(args, **read.pad(args.pad)) as pad:
        if rect:
            found = pad.set("selection.set", "rect", rect, target=args.target, flags=args.flag)
        elif args.target:
            found = pad.call("selection.get", target=args.target)
        else:
            found = pad.call("selection.list")
    return present(args, found, _rows)


def _rows(found: Json) -> list[list[str]]:
    return [[x["target"], write.rect(x["rect"])] for x in found.get("selections", [found])]
