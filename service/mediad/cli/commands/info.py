"""mediad info: say how the daemon runs."""

import argparse

from mediad.cli import options
from mediad.cli.output import Styled
from mediad.cli.setting import present
from mediad.client.connection import connect
from mediad.text import Json


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    with connect() as connection:
        return present(args, connection.call("server.info"), _rows)


def _rows(info: Json) -> list[list[object]]:
    facts = [
        ("daemon", f"{info['name']} {info['version']}"),
        ("devices", f"{info['device_count']}{', simulated' * info['simulated']}"),
        ("hotplug", info["hotplug"]),
        *(("listens on", listener) for listener in info["listeners"]),
        ("you are", info["client"]),
        ("access", info["access"].replace("_", "-")),
        *(("problem", Styled(problem, "yellow")) for problem in info["problems"]),
    ]
    return [[Styled(label, "dim"), value] for label, value in facts]
