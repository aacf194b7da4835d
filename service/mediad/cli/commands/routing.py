"""mediad routing: get or set a sub-device's routes."""

import argparse

from mediad.cli import describe, options
from mediad.cli.setting import Target, present, refuse_both
from mediad.text import read


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_entity(parser)
    parser.add_argument(
        "routes",
        metavar="ROUTE",
        nargs="*",
        help="SINK/STREAM:SOURCE/STREAM, with [0] after it if it is inactive. "
        "They replace the whole table, which resets the formats",
    )
    parser.add_argument("--clear", action="store_true", help="remove every route")
    options.add_setting(parser)
    options.add_common(parser, "routing mux 0/0:3/0 1/0:3/1", 'routing mux "1/0 -> 3/0 [1]"')


def run(args: argparse.Namespace) -> int:
    refuse_both(args.routes, clear=args.clear)
    routes = read.routes(*args.routes)
    with Target(args, entity=args.entity) as entity:
        if routes or args.clear:
            found = entity.set("routing.set", "routes", routes)
        else:
            found = entity.call("routing.get")
    return present(args, found, lambda found: ([describe.route(x)] for x in found["routes"]))
