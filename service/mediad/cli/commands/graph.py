"""mediad graph: a device as DOT, with its formats and faults."""

import argparse

from mediad.cli import boards, devices, options, output, status


def configure(parser: argparse.ArgumentParser) -> None:
    what = "draw a saved `media-ctl -p`, with no daemon; - reads standard input"
    options.takes_file(parser.add_argument("dump", metavar="FILE", nargs="?", help=what))
    options.add_common(
        parser, "graph -d vimc | dot -Tsvg >vimc.svg", "graph saved-by-media-ctl.txt | dot -Tx11"
    )


def run(args: argparse.Namespace) -> int:
    # These bring in pydantic, which --help and completion need not wait for.
    from mediad.cli.dot import write_dot
    from mediad.model.device.state import DeviceState
    from mediad.model.pipeline.diagnosis import Findings

    with boards.connect_to(args.dump) as connection:
        device = devices.choose(connection, args.device, [])
        state = DeviceState.model_validate(device.call("device.state"))
        findings = Findings.model_validate(device.call("pipeline.check", fixes=False))
    dot = write_dot(state, findings.problems)
    if args.json:
        output.print_json({"device": state.device.id, "dot": dot})
    else:
        print(dot, end="")
    return status.OK
