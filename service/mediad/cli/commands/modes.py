"""mediad modes: list what a camera can give."""

import argparse

from mediad.cli import devices, options, output
from mediad.cli.output import Styled
from mediad.client.connection import connect
from mediad.text import Json, write
from mediad.text.quoting import joined

_MOST_FORMATS = 6


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_ends(parser, "list only this video node's")
    parser.add_argument(
        "-n",
        "--no-measure",
        action="store_true",
        help="do not set each mode for a moment, and leave out the rates that only that tells",
    )
    parser.add_argument("-v", "--verbose", action="store_true", help="show every pixel format")
    options.add_common(parser, "modes imx219", "modes sensor-a capture-scaled")


def run(args: argparse.Namespace) -> int:
    with devices.Device(connect(timeout=None), args.device) as device:
        found = device.call(
            "camera.modes", source=args.source, sink=args.sink, measure=not args.no_measure
        )
    if args.json:
        output.print_json(found)
        return 0
    modes = found["modes"]
    firsts = [not n or x["sink"] != modes[n - 1]["sink"] for n, x in enumerate(modes)]
    rows = (_row(*x, args.verbose) for x in zip(modes, firsts, strict=True))
    output.table(rows, ("NODE", "LARGEST", "LEAST", "MAX FPS", "VIEW", "PIXEL FORMATS"))
    for remark in found["remarks"]:
        output.complain(remark)
    return 0


def _row(mode: Json, is_first: bool, is_verbose: bool) -> list[object]:
    names = mode["pixelformats"]
    return [
        Styled(mode["sink"] * is_first, "bold"),
        write.size(mode),
        f"{mode['min_width']}x{mode['min_height']}",
        f"{mode['max_fps']:g}" if mode["max_fps"] else "unknown",
        write.rect(mode["view"]) if mode["view"] else "unknown",
        joined(map(write.constant, names), len(names) if is_verbose else _MOST_FORMATS),
    ]
