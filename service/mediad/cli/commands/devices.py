"""mediad devices: list the media devices."""

import argparse

from mediad.cli import options, output
from mediad.cli.devices import Device
from mediad.cli.output import Styled
from mediad.client.connection import connect
from mediad.text import Json


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_common(parser)


def run(args: argparse.Namespace) -> int:
    with connect() as connection:
        found = connection.call("device.list")
        if args.device is not None:
            found["devices"] = [Device(connection, args.device).identify()]
    if args.json:
        output.print_json(found)
        return 0
    output.table(map(_row, found["devices"]), ("ID", "PATH", "DRIVER", "MODEL", "BUS", "STATE"))
    for problem in found["problems"]:
        output.complain(problem)
    if not (found["devices"] or found["problems"]):
        output.complain("there are no media devices")
    return 0


def _row(device: Json) -> list[object]:
    state = Styled("stalled", "red") if device["stalled"] else "simulated" * device["simulated"]
    names = (device[key] for key in ("path", "driver", "model", "bus_info"))
    return [Styled(device["id"], "bold"), *names, state]
