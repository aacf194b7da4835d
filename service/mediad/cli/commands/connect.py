"""mediad connect: plan and apply the way from a camera to a video node."""

import argparse
import sys
from contextlib import redirect_stdout, suppress

from mediad.cli import devices, files, options, output, reports, status
from mediad.cli.output import Styled
from mediad.cli.status import BadInput
from mediad.client.connection import connect
from mediad.model.errors import Ambiguous
from mediad.text import Json, read, write
from mediad.text.quoting import listed
from mediad.text.scanner import TextError


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    options.add_ends(parser, "a video node, or its entity (default: the best that is free)")
    add("--all", action="store_true", help="connect every camera that can run at once")
    what = "the size wanted at the video node; or with a rate, as 720p30; or max"
    options.takes_name("size", add("--size", metavar="WxH", help=what))
    add("--pixelformat", metavar="NAME", help="the pixel format wanted there")
    add("--format", metavar="CODE/WxH", help="the format wanted at the source, or either half")
    add("--fps", metavar="RATE", help="the frames a second that are wanted, or max")
    add("--region", metavar="LEFT,TOP/WxH", help="show only this part of the whole picture")
    add("--rotate", type=int, choices=[0, 90, 180, 270], help="turn the picture clockwise")
    add("--mirror", action=argparse.BooleanOptionalAction, help="swap left and right")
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
        "connect sensor-a --size 720p30",
        "connect sensor-a capture-scaled --region 320,180/1280x720 --rotate 180",
        "connect hdmi --edid 1080p60 --save hdmi --follow",
        'connect "Sensor A" "RGB/YUV Capture" --size 1280x720',
        "connect --all",
    )


def run(args: argparse.Namespace) -> int:
    wish = _wish(args)
    if args.no_daemon and args.save is not None:
        raise BadInput("the daemon keeps the profiles, so --save does not go with --no-daemon")
    if args.all:
        return _connect_all(args, wish | {"save": args.save, "dry_run": args.dry_run})
    edid = None if args.edid is None else files.edid(args.edid).hex()
    more = {"edid": edid, "save": args.save, "follow": args.follow, "dry_run": args.dry_run}
    connected = _connect(args, wish | more)
    _print_result(connected, args)
    _note_the_rest(connected, args.dry_run)
    return 0


def _connect_all(args: argparse.Namespace, params: Json) -> int:
    if args.source is not None or args.edid is not None or args.follow is not None:
        raise BadInput("--all takes no source, --edid or --follow; connect that camera on its own")
    with devices.Device(connect(timeout=None), args.device) as device:
        found = device.call("pipeline.connect_all", **params)
    if args.json:
        output.print_json(found)
    else:
        output.table(
            [Styled(x["camera"], "bold"), x["node"], x["path"][-1], _picture(x, args)]
            for x in found["connected"]
        )
    for connected in found["connected"]:
        _note_the_rest(connected, args.dry_run, f"{connected['camera']}: ")
    for left in found["left_out"]:
        output.complain(f"{left['camera']} is left out: {left['reason']}")
    return status.OK if found["connected"] else status.NEGATIVE


def _connect(args: argparse.Namespace, params: Json) -> Json:
    if args.sink is None:
        with devices.Device(connect(), args.device) as device:
            return device.call("pipeline.connect", **params)
    with devices.Device(connect(), None) as anywhere:
        try:
            device = devices.choose(anywhere.connection, args.device, [args.source, args.sink])
        except devices.SpreadOut as spread_out:
            try:  # The daemon knows whether a bridge joins the two devices.
                return anywhere.call("pipeline.connect", **params)
            except Ambiguous as error:
                raise (error if "entity" in error.data else spread_out) from None
        return device.call("pipeline.connect", **params)


def _wish(args: argparse.Namespace) -> Json:
    is_largest = args.size is not None and read.is_max(args.size)
    at_sink, fps = ({}, None) if args.size is None or is_largest else _size_and_rate(args.size)
    if args.pixelformat is not None:
        at_sink["pixelformat"] = args.pixelformat
    wish = {
        "source": args.source,
        "sink": args.sink,
        "format": None if args.format is None else read.image(args.format),
        "output": at_sink or None,
        "size": "max" if is_largest else None,
        "fps": fps if args.fps is None else "max" if read.is_max(args.fps) else read.rate(args.fps),
        "region": None if args.region is None else read.rect(args.region),
        "rotate": args.rotate,
        "mirror": args.mirror,
        "fit": args.fit,
        "align": args.align,
        "strict": args.strict or None,
    }
    return {key: value for key, value in wish.items() if value is not None}


def _print_result(connected: Json, args: argparse.Namespace) -> None:
    applied = connected["applied"]
    if args.json:
        reports.note_adjusted_steps(applied)
        output.print_json(connected)
    elif args.dry_run:
        _print_way(connected, args)
        reports.print_applied(applied, verbose=True)
    elif connected["path"]:  # There is none for a profile that waits for its first signal.
        with redirect_stdout(sys.stderr):  # So that $(mediad connect ...) is the node alone.
            _print_way(connected, args)
        reports.note_adjusted_steps(applied)
        output.say(connected["node"] or "")


def _note_the_rest(connected: Json, is_dry_run: bool, lead: str = "") -> None:
    for remark in connected["remarks"]:
        output.complain(lead + remark)
    for untried in connected["untried"]:
        output.complain(f"{lead}not tried: {untried}")
    if connected["displaced"]:
        verb = "would cut" if is_dry_run else "cuts"
        nodes = listed(connected["displaced"])
        output.complain(f"{lead}this {verb} {nodes} off from the former source")
    if saved := connected["saved"]:
        output.note(f"saved {saved['path']}")
        reports.note_profile_status(saved["status"])


def _size_and_rate(text: str) -> tuple[Json, float | None]:
    """Read 1280x720, or 720p60, which gives a rate too."""
    with suppress(TextError):
        if "rate" in (mode := read.timings(text)):
            return {key: mode[key] for key in ("width", "height")}, mode["rate"]
    return read.size(text), None


def _print_way(plan: Json, args: argparse.Namespace) -> None:
    output.say(" -> ".join(plan["path"]), "  ", _picture(plan, args))


def _picture(plan: Json, args: argparse.Namespace) -> Styled:
    rate = f" at {round(plan['fps'], 2):g} fps" if plan.get("fps") else ""
    # Without a region, a remark tells of a view that is not the whole picture.
    view = f" showing {write.rect(plan['view'])}" if args.region and plan["view"] else ""
    return Styled(write.image(plan["output"] or {}) + rate + view, "cyan")
