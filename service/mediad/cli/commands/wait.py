"""mediad wait: hold a script or a unit back until a profile is applied."""

import argparse
import time

from mediad.cli import options, output, status
from mediad.client.connection import Connection, connect
from mediad.client.errors import Unreachable
from mediad.model.errors import MediadError, Rejected, Timeout
from mediad.text import Json
from mediad.text.quoting import quoted

_REDIAL_SECONDS = 0.2
_LEAST_REPLY_SECONDS = 5.0  # So that --timeout 0 still gets one answer.


def configure(parser: argparse.ArgumentParser) -> None:
    options.takes_name("profile", parser.add_argument("profile", metavar="PROFILE"))
    parser.add_argument(
        "--timeout",
        type=seconds,
        default=60.0,
        metavar="SECONDS",
        help="when to give up (default 60; 0 looks once; inf never gives up)",
    )
    options.add_common(parser, "wait camera", "wait hdmi --timeout inf")


def seconds(text: str) -> float:
    if not float(text) >= 0:
        raise ValueError(text)
    return float(text)


def run(args: argparse.Namespace) -> int:
    deadline = time.monotonic() + args.timeout
    while True:
        try:
            with connect(timeout=max(_left(deadline), _LEAST_REPLY_SECONDS)) as connection:
                applied = _wait(connection, args, deadline)
        except Unreachable:  # It has not started yet, or is restarting.
            if not _left(deadline):
                raise
            time.sleep(min(_REDIAL_SECONDS, _left(deadline)))
        else:
            if args.json:
                output.print_json({"profiles": applied})
            return status.OK


def _wait(connection: Connection, args: argparse.Namespace, deadline: float) -> list[Json]:
    connection.call("events.subscribe", {"types": ["profile_status", "device_removed"]})
    params = {"name": args.profile} | ({"device": args.device} if args.device else {})
    while True:
        found = connection.call("profile.status", params)["profiles"]
        # A profile that is not auto is applied to one device at a time.
        found = [x for x in found if x["state"] != "idle"] or found
        # Of two like devices, perhaps only one has the sensor.
        found = [x for x in found if x.get("waiting_for") != "entity"] or found
        pending = [x for x in found if x["state"] != "applied"]
        if found and not pending:
            return found
        for entry in pending:
            if entry["state"] not in ("waiting", "idle"):
                raise _failure(entry)
        if not _left(deadline) or connection.next_event(_left(deadline)) is None:
            why = pending[0]["message"] if pending else f"it is not on {quoted(args.device)}"
            raise Timeout(f"{quoted(args.profile)} is not applied after {args.timeout:g} s: {why}")


def _failure(entry: Json) -> MediadError:
    error = MediadError.from_json(entry["error"]) if "error" in entry else Rejected("")
    state = "has failed" if entry["state"] == "failed" else f"is {entry['state']}"
    error.message = f"{quoted(entry['name'])} {state}: {entry['message']}"
    return error


def _left(deadline: float) -> float:
    return max(deadline - time.monotonic(), 0)
