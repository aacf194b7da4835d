"""mediad call: any method, with its params and its result as JSON."""

import argparse

from mediad.cli import options, output
from mediad.cli.status import BadInput
from mediad.client.connection import connect
from mediad.text.documents import parse_document


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("method", metavar="METHOD", help="rpc.discover lists them")
    parser.add_argument(
        "params", metavar="JSON", nargs="?", help="an object; - reads standard input, @FILE a file"
    )
    options.add_common(
        parser, "call device.list", """call format.get -d vimc '{"entity": "Sensor A", "pad": 0}'"""
    )


def run(args: argparse.Namespace) -> int:
    params = {} if args.params is None else _params(args.params)
    if args.device is not None:
        params["device"] = args.device
    with connect() as connection:
        output.print_json(connection.call(args.method, params))
    return 0


def _params(argument: str) -> dict[str, object]:
    if argument == "-" or argument.startswith("@"):
        from mediad.cli.files import read_file

        content = read_file(argument.removeprefix("@"))
    else:
        content = argument.encode(errors="surrogateescape")
    try:
        return parse_document(content, "params.json")
    except ValueError as error:
        raise BadInput(f"the params are not a JSON object: {error}") from None
