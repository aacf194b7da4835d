"""mediad routing: get or set a sub-device's routes."""

import argparse

from mediad.cli import describe, options, output
from mediad.cli.setting import Target, present, refuse_both
from mediad.text import read, write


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
    for x in found.get("reset", ()):
        same_size = write.image(x["before"]) == write.image(x["after"])
        old, new = map(write.full_image if same_size else write.image, (x["before"], x["after"]))
        output.note(f"the format of {write.pad(x)} was reset from {old} to {new}")
    return present(args, found, lambda found: ([describe.route(x)] for x in found["routes"]))
