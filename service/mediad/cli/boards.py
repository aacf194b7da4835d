"""The board that `import` and `export` consult: a dump, the daemon's, or none at all."""

import argparse
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from mediad.cli import devices, options, output
from mediad.client.connection import connect
from mediad.client.errors import Unreachable
from mediad.model.errors import NotFound


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sources = parser.add_mutually_exclusive_group()
    dump = sources.add_argument(
        "--board", metavar="DUMP", help="take the graph from `media-ctl -p` output, not the daemon"
    )
    options.takes_file(dump)
    sources.add_argument("--offline", action="store_true", help="do without the graph")


@contextmanager
def consulting(
    args: argparse.Namespace, hint: str | None, entities: Sequence[str | int] = ()
) -> Iterator[devices.Device | None]:
    """Yield the device that -d names, or else `hint`, which a file gave and may be wrong here."""
    if args.board:
        from mediad.cli.offline import open_dump

        with open_dump(args.board) as connection:
            is_alone = len(connection.call("device.list")["devices"]) == 1
            yield devices.choose(connection, None if is_alone else args.device or hint, entities)
        return
    try:
        daemon = None if args.offline else connect()
    except Unreachable:
        daemon = None
    if daemon is None:
        yield None
        return
    with daemon:
        try:
            device = devices.choose(daemon, args.device or hint, entities)
            device.call("device.topology")
        except NotFound as error:
            output.note(f"going on without the graph: {error.message}")
            device = None
        yield device
