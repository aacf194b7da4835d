"""mediad apply: apply a config, all of it or none."""

import argparse

from mediad.cli import options, output, reports
from mediad.cli.files import ConfigFile


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_config(parser)
    add = parser.add_argument
    add("-n", "--dry-run", action="store_true", help="rehearse on TRY state, and change nothing")
    add("--strict", action="store_true", help="fail, and restore all, if a driver adjusts")
    add("-v", "--verbose", action="store_true", help="also list what was already in place")
    options.add_common(parser, "apply camera.toml", "apply --dry-run saved.json")


def run(args: argparse.Namespace) -> int:
    config = ConfigFile(args.file)
    applied = config.send("pipeline.apply", args.device, dry_run=args.dry_run, strict=args.strict)
    if args.json:
        reports.note_adjusted_steps(applied)
        output.print_json(applied)
    else:
        reports.print_applied(applied, verbose=args.verbose)
    return 0
