"""mediad snapshot: print a config that restores the present state."""

from __future__ import annotations

import argparse

from mediad.cli import devices, options, output

TYPE_CHECKING = False  # Importing typing would slow the command line down.
if TYPE_CHECKING:
    from mediad.client.messages import Json


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--toml", action="store_true", help="print TOML instead of JSON")
    add("--generalize", action="store_true", help="name entities by globs, without bus numbers")
    options.add_common(parser, "snapshot -d vimc > saved.json", "snapshot --toml > camera.toml")


def run(args: argparse.Namespace) -> int:
    with devices.open_device(args.device) as device:
        found = device.call("pipeline.snapshot", generalize=args.generalize)
    config: Json = {section: items for section, items in found["config"].items() if items}
    if args.toml and not args.json:
        print(_toml(config), end="")
    else:
        output.print_json(found if args.json else config)
    return 0


def _toml(config: Json) -> str:
    import tomlkit

    return tomlkit.dumps(config)
