"""The board that a command consults: a dump, the daemon's, or for some none at all."""

import argparse
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from mediad.cli import devices, options, output
from mediad.cli.status import BadInput
from mediad.client.connection import Connection, connect
from mediad.client.errors import Unreachable
from mediad.model.errors import NotFound

_CAVEAT = (
    "This is a dump, and generic drivers stand in for the real ones: "
    "a video node's format is known only if `v4l2-ctl -V` is pasted beside it."
)


def connect_to(dump: str | None) -> Connection:
    """Connect to the devices in a dump, or else to the daemon."""
    if dump is None:
        return connect()
    hint = "give a saved `media-ctl -p`, or a device with -d"
    if dump.startswith("/dev/media"):
        raise BadInput(f"{dump} is a device, not a dump; write -d {dump}")
    if dump.startswith(("/dev/video", "/dev/v4l")):  # Reading one may start a capture.
        raise BadInput(f"{dump} is an entity's node, not a dump; {hint}")
    if dump != "-" and not os.path.exists(dump):
        raise BadInput(f"there is no file {dump}; {hint}")
    from mediad.cli.offline import open_dump  # It brings in the whole daemon.

    connection = open_dump(dump)
    output.note(_CAVEAT)
    return connection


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
