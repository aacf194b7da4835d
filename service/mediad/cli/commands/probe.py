"""mediad probe: capture a few frames, to see that it works."""

import argparse

from mediad.cli import devices, options, output, reports, status
from mediad.cli.output import Styled
from mediad.text import Json, write


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_entity(parser, "a video node")
    add = parser.add_argument
    add("--frames", metavar="N", type=int, help="how many to take (default: 5)")
    add("--timeout", metavar="SECONDS", type=float, help="how long to wait for all (default: 5)")
    options.add_common(parser, 'probe "RGB/YUV Capture" --frames 30')


def run(args: argparse.Namespace) -> int:
    with devices.open_device(args.device, args.entity) as device:
        found = device.call(
            "pipeline.probe", sink=args.entity, frames=args.frames, timeout=args.timeout
        )
    if args.json:
        output.print_json(found)
    else:
        _print(found)
    return status.OK if found["ok"] else status.NEGATIVE


def _print(found: Json) -> None:
    verdict = Styled("ok", "green") if found["ok"] else Styled("failed", "red")
    cause = found["problems"][0]["message"] if found["problems"] else ""  # It follows in full.
    output.paragraph([verdict, " " * (8 - len(verdict))], found["message"].removesuffix(cause))
    facts = [("node", found["node"]), ("format", write.full_image(found["format"]))]
    if frames := found["frames"]:
        counts = f"{len(frames)}, with {found['errors']} damaged and {found['dropped']} dropped"
        facts += [("frames", counts), ("size", f"{frames[-1]['bytes']} bytes")]
    if found["frame_rate"]:
        facts.append(("rate", f"{found['frame_rate']:.2f} fps"))
    output.table([Styled(label, "dim"), value] for label, value in facts)
    if found["problems"]:
        output.say()
        reports.print_problems(found["problems"])
