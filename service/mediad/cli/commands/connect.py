"""mediad connect: plan and apply the way from a source to a video node."""

import argparse
import sys
from contextlib import redirect_stdout

from mediad.cli import devices, options, output, reports
from mediad.cli.output import Styled
from mediad.text import Json, read, write
from mediad.text.quoting import listed


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    options.takes_name(
        "entity",
        add("source", metavar="SOURCE", help="a sensor, a receiver or another source"),
        add("sink", metavar="SINK", help="a video node, or its entity"),
    )
    add("--size", metavar="WxH", help="the size wanted at the video node")
    add("--pixelformat", metavar="NAME", help="the pixel format wanted there")
    add("--format", metavar="CODE/WxH", help="the format wanted at the source, or either half")
    add("-n", "--dry-run", action="store_true", help="show the settings, and change nothing")
    add("--strict", action="store_true", help="fail, and change nothing, if a driver adjusts")
    options.add_common(parser, 'connect "Sensor A" "RGB/YUV Capture" --size 1280x720')


def run(args: argparse.Namespace) -> int:
    at_source = None if args.format is None else read.image(args.format)
    at_sink = {} if args.size is None else read.size(args.size)
    if args.pixelformat is not None:
        at_sink["pixelformat"] = args.pixelformat
    with devices.open_device(args.device, args.source, args.sink) as device:
        device_id = device.identify()["id"] if args.json else None
        plan = device.call(
            "pipeline.plan",
            source=args.source,
            sink=args.sink,
            format=at_source,
            output=at_sink or None,
        )
        applied = device.call(
            "pipeline.apply", config=plan["config"], dry_run=args.dry_run, strict=args.strict
        )
    if args.json:
        reports.note_adjusted_steps(applied)
        output.print_json(plan | {"device": device_id, "applied": applied})
    elif args.dry_run:
        _print_way(plan)
        reports.print_applied(applied, verbose=True)
    else:
        with redirect_stdout(sys.stderr):  # So that $(mediad connect ...) is the node alone.
            _print_way(plan)
        reports.note_adjusted_steps(applied)
        output.say(plan["node"] or "")
    if plan["displaced"]:
        verb = "would cut" if args.dry_run else "cuts"
        output.complain(f"this {verb} {listed(plan['displaced'])} off from the former source")
    return 0


def _print_way(plan: Json) -> None:
    output.say(" -> ".join(plan["path"]), "  ", Styled(write.image(plan["output"] or {}), "cyan"))
