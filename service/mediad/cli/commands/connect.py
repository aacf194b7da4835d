"""mediad connect: plan and apply the way from a source to a video node."""

import argparse
import sys
from contextlib import redirect_stdout, suppress

from mediad.cli import devices, files, options, output, reports, saving
from mediad.cli.edid_loading import edid_loaded, has_signal
from mediad.cli.output import Styled
from mediad.cli.status import BadInput
from mediad.model.errors import NoSignal, Rejected
from mediad.text import Json, read, write
from mediad.text.quoting import listed
from mediad.text.scanner import TextError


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
    add("--fps", metavar="RATE", help="the frames a second that are wanted")
    add(
        "--fit",
        type=str.lower,
        choices=["crop", "stretch"],
        help="crop to keep the shape (the default), or stretch",
    )
    add("--align", metavar="BYTES", type=int, help="make each line in memory a multiple of this")
    add("-n", "--dry-run", action="store_true", help="show the settings, and change nothing")
    add(
        "--strict",
        action="store_true",
        help="fail, and change nothing, if a driver adjusts or another node's picture changes",
    )
    options.takes_file(
        add("--edid", metavar="NAME|FILE", help="first load this EDID into the source")
    )
    options.takes_name(
        "profile",
        add("--save", metavar="NAME", help="keep this as a profile, applied at each start"),
    )
    add("--follow", action=argparse.BooleanOptionalAction, help="have that follow the signal")
    options.add_common(
        parser,
        'connect "Sensor A" "RGB/YUV Capture" --size 1280x720',
        'connect "hdmi *" capture-scaled --edid 1080p60 --save hdmi --follow',
    )


def run(args: argparse.Namespace) -> int:
    wish = _wish(args)
    if args.follow and args.save is None:
        raise BadInput("only a profile can follow its source; add --save NAME")
    if args.no_daemon and args.save is not None:
        raise BadInput("the daemon keeps the profiles, so --save does not go with --no-daemon")
    if args.dry_run and (args.save, args.edid) != (None, None):
        raise BadInput("--dry-run changes nothing, so it goes with neither --save nor --edid")
    edid = None if args.edid is None else files.edid(args.edid).hex()
    with devices.open_device(args.device, args.source, args.sink) as device:
        profile = args.save is not None and saving.of_wish(
            device, args.save, wish, args.follow, edid
        )
        with edid_loaded(device, args.source, edid):
            try:
                _connect(device, wish, args)
            except (Rejected, NoSignal) as error:
                if not (profile and profile["follow"]) or has_signal(device, args.source):
                    raise
                output.note(f"{error.message}; but there is no signal yet")
        if profile:
            output.note(f"saved {device.connection.call('profile.save', profile)['path']}")
            saving.note_status(device.connection, args.save)
    return 0


def _wish(args: argparse.Namespace) -> Json:
    at_sink, fps = ({}, None) if args.size is None else _size_and_rate(args.size)
    if args.pixelformat is not None:
        at_sink["pixelformat"] = args.pixelformat
    wish = {
        "source": args.source,
        "sink": args.sink,
        "format": None if args.format is None else read.image(args.format),
        "output": at_sink or None,
        "fps": fps if args.fps is None else read.rate(args.fps),
        "fit": args.fit,
        "align": args.align,
        "strict": args.strict or None,
    }
    return {key: value for key, value in wish.items() if value is not None}


def _connect(device: devices.Device, wish: Json, args: argparse.Namespace) -> None:
    device_id = device.identify()["id"] if args.json else None
    plan = device.call("pipeline.plan", **wish)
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
    for remark in plan.get("remarks", ()):
        output.complain(remark)
    if plan["displaced"]:
        verb = "would cut" if args.dry_run else "cuts"
        output.complain(f"this {verb} {listed(plan['displaced'])} off from the former source")


def _size_and_rate(text: str) -> tuple[Json, float | None]:
    """Read 1280x720, or 720p60, which gives a rate too."""
    with suppress(TextError):
        if "rate" in (mode := read.timings(text)):
            return {key: mode[key] for key in ("width", "height")}, mode["rate"]
    return read.size(text), None


def _print_way(plan: Json) -> None:
    rate = f" at {round(plan['fps'], 2):g} fps" if plan.get("fps") else ""
    picture = Styled(write.image(plan["output"] or {}) + rate, "cyan")
    output.say(" -> ".join(plan["path"]), "  ", picture)
