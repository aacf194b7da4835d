"""mediad command: print a command that captures from a video node."""

import argparse

from mediad.cli import devices, options, output, status


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("tool", type=str.lower, choices=("gstreamer", "ffmpeg", "v4l2-ctl"), help="what runs it")
    options.add_entity(parser, "a video node")
    add("--frames", metavar="N", type=int, help="how many it takes (default: 30); 0 has no end")
    options.add_common(
        parser, 'command gstreamer "RGB/YUV Capture"', "command ffmpeg /dev/video0 --frames 300"
    )


def run(args: argparse.Namespace) -> int:
    with devices.open_device(args.device, args.entity) as device:
        found = device.call(
            "pipeline.command", sink=args.entity, tool=args.tool, frames=args.frames
        )
    if args.json:
        output.print_json(found)
        return status.OK
    output.say(found["command"])
    for note in found["notes"]:
        output.note(note)
    return status.OK
