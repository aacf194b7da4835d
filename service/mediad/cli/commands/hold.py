"""mediad hold: keep a sub-device's node open."""

import argparse

from mediad.cli import options
from mediad.cli.setting import Target, present


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_entity(parser, "a sub-device, such as a lens that parks when it is closed")
    parser.add_argument("--release", action="store_true", help="let it close again")
    options.add_common(parser, 'hold "dw9714*"')


def run(args: argparse.Namespace) -> int:
    with Target(args, entity=args.entity) as entity:
        found = entity.call("subdev.hold", held=not args.release)
    return present(args, found, lambda found: [["Held open." if found["held"] else "Released."]])
