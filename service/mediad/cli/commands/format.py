"""mediad format: get, set or list a pad's format."""

import argparse

from mediad.cli import describe, devices, options, reports
from mediad.cli.setting import Target, present, refuse_both
from mediad.model.errors import Rejected, Unsupported
from mediad.text import Json, read, write


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_pad(parser)
    add = parser.add_argument
    add("format", metavar="FORMAT", nargs="*", help="CODE/WxH or either half, and any NAME=VALUE")
    add("-l", "--list", action="store_true", help="list the codes and sizes on offer")
    options.add_setting(parser)
    options.add_common(
        parser,
        'format "imx219*:0" SRGGB10_1X10/1920x1080',
        "format csi:1/2 1280x720 field=none colorspace=rec709",
        'format "Sensor A:0" --list',
    )


def run(args: argparse.Namespace) -> int:
    refuse_both(args.format, list=args.list)
    if "fmt:" in (text := " ".join(args.format)) and len(pasted := read.bracket(text)) > 1:
        return _set_bracket(args, pasted)
    wanted = read.image(text)
    with Target(args, **read.pad(args.pad)) as pad:
        if args.list:
            codes = [
                code | {"sizes": _sizes(pad, code)} for code in pad.call("format.codes")["codes"]
            ]
            return present(args, {"codes": codes}, _code_rows, "CODE", "SIZES", "CAN CONVERT")
        found = pad.set("format.set", "format", wanted) if args.format else pad.call("format.get")
    return present(args, found, lambda found: [[write.full_image(found["format"])]])


def _set_bracket(args: argparse.Namespace, pasted: Json) -> int:
    """Set all that `media-ctl -p` shows under a pad, as one transaction."""
    place = {"stream": pasted.get("stream", 0)} | read.pad(args.pad)
    config = {
        "formats": [place | {"format": pasted["format"]}],
        "selections": [
            place | {"target": x, "rect": pasted[x]} for x in ("crop", "compose") if x in pasted
        ],
        "intervals": [place | {"interval": pasted[x]} for x in ("interval",) if x in pasted],
    }
    with devices.open_device(args.device, place["entity"]) as device:
        done = device.call("pipeline.apply", config=config, dry_run=args.trial, strict=args.strict)
    reports.note_adjusted_steps(done)
    return present(args, done, lambda done: reports.step_rows(done, verbose=True))


def _sizes(pad: Target, code: Json) -> list[Json]:
    try:
        return list(pad.call("format.sizes", code=code["code"])["sizes"])
    except (Unsupported, Rejected):  # Many drivers list codes but no sizes.
        return []


def _code_rows(found: Json) -> list[list[str]]:
    return [
        [write.constant(x["code"]), describe.sizes(x["sizes"]), describe.constants(x["flags"])]
        for x in found["codes"]
    ]
