"""mediad snapshot: print a config that restores the present state."""

import argparse

from mediad.cli import devices, options, output, reports


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--generalize", action="store_true", help="name entities by globs, without bus numbers"
    )
    options.add_common(parser, "snapshot -d vimc > saved.json")


def run(args: argparse.Namespace) -> int:
    with devices.open_device(args.device) as device:
        found = device.call("pipeline.snapshot", generalize=args.generalize)
    config = {section: items for section, items in found["config"].items() if items}
    output.print_json(found if args.json else config)
    reports.note_left_out(found)
    return 0
