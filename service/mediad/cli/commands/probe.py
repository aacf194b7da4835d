"""mediad probe: capture a few frames, to see that it works."""

import argparse
from binascii import a2b_base64

from mediad.cli import devices, files, options, output, reports, status
from mediad.cli.output import Styled
from mediad.cli.status import BadInput
from mediad.model.errors import Busy
from mediad.text import Json, write


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_entity(parser, "a video node")
    add = parser.add_argument
    add("--frames", metavar="N", type=int, help="how many to take (default: 5)")
    add("--timeout", metavar="SECONDS", type=float, help="how long to wait for all (default: 5)")
    what = "save the last frame: a picture if FILE ends in .png, else its own bytes; - prints those"
    options.takes_file(add("--save", metavar="FILE", help=what))
    options.add_common(
        parser, 'probe "RGB/YUV Capture" --frames 30', "probe /dev/video0 --save picture.png"
    )


def run(args: argparse.Namespace) -> int:
    if args.save == "" or (args.save == "-" and args.json):
        raise BadInput("--save needs a file's name here")
    kind = args.save and ("picture" if args.save.lower().endswith(".png") else "raw")
    params = {"frames": args.frames, "timeout": args.timeout} | ({kind: True} if kind else {})
    with devices.open_device(args.device, args.entity) as device:
        found = device.call("pipeline.probe", sink=args.entity, **params)
        content = None
        if kind == "raw" and found["frames"]:
            content = _fetch(device, args.entity, found["frames"][-1]["timestamp"])
        elif "picture" in found:
            content = a2b_base64(found["picture"].pop("png"))
    if content:
        files.write_file(args.save, content)
    if args.json:
        output.print_json(found)
    elif args.save != "-":
        _print(found, args.save if content else None)
    elif not found["ok"]:
        output.complain(found["message"])
    if kind and not content:
        output.complain(f"no frame came to be saved, so {args.save} was not written")
        return status.NEGATIVE
    return status.OK if found["ok"] else status.NEGATIVE


def _fetch(device: devices.Device, sink: str, timestamp: float) -> bytes:
    content = bytearray()
    while True:
        piece = device.call("pipeline.frame", sink=sink, offset=len(content))
        if piece["timestamp"] != timestamp:
            raise Busy("another client's probe has replaced the frame; try again")
        content += a2b_base64(piece["data"])
        if len(content) >= piece["bytes"]:
            return bytes(content)


def _print(found: Json, saved: str | None) -> None:
    verdict = Styled("ok", "green") if found["ok"] else Styled("failed", "red")
    cause = found["problems"][0]["message"] if found["problems"] else ""  # It follows in full.
    output.paragraph([verdict, " " * (8 - len(verdict))], found["message"].removesuffix(cause))
    facts = [("node", found["node"]), ("format", write.full_image(found["format"]))]
    if frames := found["frames"]:
        counts = f"{len(frames)}, with {found['errors']} damaged and {found['dropped']} dropped"
        facts += [("frames", counts), ("size", f"{frames[-1]['bytes']} bytes")]
    if found["frame_rate"]:
        expected = found.get("expected_frame_rate")
        against = f", of {expected:.2f} expected" if expected else ""
        facts.append(("rate", f"{found['frame_rate']:.2f} fps{against}"))
    if found.get("symptoms"):
        facts.append(("symptoms", Styled(", ".join(found["symptoms"]), "yellow")))
    if saved:
        picture = found.get("picture", {})
        what = f"{saved}, {write.size(picture) if picture else 'as the driver wrote it'}"
        facts.append(("saved", ". ".join(filter(None, [what, picture.get("note")]))))
    output.table([Styled(label, "dim"), value] for label, value in facts)
    if found["problems"]:
        output.say()
        reports.print_problems(found["problems"])
