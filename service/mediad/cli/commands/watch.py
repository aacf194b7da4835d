"""mediad watch: print events as they happen."""

import argparse
import sys
import time
from contextlib import closing
from itertools import islice

from mediad.cli import describe, options, output
from mediad.cli.devices import plain_selector
from mediad.cli.output import Styled, counted
from mediad.cli.status import BadInput
from mediad.client.connection import connect
from mediad.client.reconnecting import Reconnecting
from mediad.text import Json, write
from mediad.text.quoting import quoted

_TYPE_WIDTH = len("topology_changed")
_STYLES = {"device_removed": "yellow", "device_stalled": "red", "events_lost": "red"}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "types",
        metavar="TYPE",
        nargs="*",
        help="the types of event (default: all but control_change)",
    )
    add("-n", "--count", metavar="N", type=int, help="stop after N events")
    add("--reconnect", action="store_true", help="go on after the daemon restarts, and say so")
    options.add_common(parser, "watch", "watch --json -n 1 source_change", "watch control_change")


def run(args: argparse.Namespace) -> int:
    if args.count is not None and not 0 < args.count <= sys.maxsize:
        raise BadInput("--count is a number from 1 up")
    with closing(Reconnecting(connect) if args.reconnect else connect()) as connection:
        wanted = {"device": args.device and plain_selector(args.device), "types": args.types}
        begun = connection.call("events.subscribe", {key: x for key, x in wanted.items() if x})
        ids = [device["id"] for device in begun["devices"]]
        output.note(f"Watching {', '.join(ids) or 'for a device to appear'}. Ctrl-C stops.")
        width = max(map(len, ids), default=0)
        for event in islice(iter(connection.next_event, None), args.count):
            if args.json:
                output.print_json(event, one_line=True)
            else:
                _print(event, width)
            sys.stdout.flush()
    return 0


def _print(event: Json, width: int) -> None:
    kind = Styled(f"{event['type']:{_TYPE_WIDTH}}", _STYLES.get(event["type"], "cyan"))
    device = f"{event['device'] or '':{width}}"
    output.say(Styled(time.strftime("%T"), "dim"), "  ", device, "  ", kind, "  ", _details(event))


def _details(event: Json) -> str:
    if "info" in event:
        return "{path}, {model}".format_map(event["info"])
    if "method" in event:
        return f"{event['method']} by {event.get('client', 'mediad')}"
    if "profile" in event:
        return f"{event['profile']}: {event['state']}; {event.get('message', '')}".rstrip("; ")
    if "lost" in event:
        return f"{counted(event['lost'], 'event')} came faster than they were read"
    if "entity" not in event:
        return str(event.get("message", ""))
    place = write.pad(event) if "pad" in event else quoted(event["entity"])
    value = (
        f" {event['control']}={describe.plain(event.get('value'))}" if "control" in event else ""
    )
    return f"{place}{value} ({describe.constants(event.get('changes', []))})"
