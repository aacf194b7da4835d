"""mediad video: get, set or list a video node's pixel format."""

import argparse

from mediad.cli import describe, options, output
from mediad.cli.output import Styled
from mediad.cli.setting import Target, present, refuse_both
from mediad.cli.status import BadInput
from mediad.text import Json, read, write


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_entity(parser, "a video node")
    add = parser.add_argument
    add("format", metavar="FORMAT", nargs="*", help="PIXELS/WxH or either half, and any NAME=VALUE")
    add("-l", "--list", action="store_true", help="list the pixel formats and sizes on offer")
    add("--code", help="list only those that this bus code can be stored as")
    add("--type", help="the queue, such as meta_capture (default: the node's first)")
    options.add_setting(parser)
    options.add_common(parser, 'video "Raw Capture 0" SBGGR8/640x480', "video capture-0 --list")


def run(args: argparse.Namespace) -> int:
    refuse_both(args.format, list=args.list, code=args.code)
    if args.trial and not args.format:
        raise BadInput("a video node has no TRY state to read; --try goes with a format")
    wanted = read.image(*args.format, code_key="pixelformat")
    with Target(args, entity=args.entity, type=args.type) as node:
        if args.list or args.code:
            found = node.call("video.list", code=args.code)
            if args.code and not found["by_code"]:
                output.complain("this driver cannot list by bus code; these are all its formats")
            return present(args, found, _list_rows, "FORMAT", "FOURCC", "SIZES", "DESCRIPTION")
        found = node.set("video.set", "format", wanted) if args.format else node.call("video.get")
    return present(args, found, _rows)


def _rows(found: Json) -> list[list[object]]:
    planes = found["format"].get("planes") or [found["format"]]
    facts = [
        ("format", write.full_image(found["format"])),
        ("fourcc", found["fourcc"]),
        *(
            ("plane", "{bytesperline} bytes a line, {sizeimage} in all".format_map(x))
            for x in planes
        ),
        ("node", f"{found['node']} ({found['type']})"),
    ]
    return [[Styled(label, "dim"), value] for label, value in facts]


def _list_rows(found: Json) -> list[list[str]]:
    return [
        [
            write.constant(x["pixelformat"]),
            x["fourcc"],
            describe.sizes(x["sizes"]),
            x["description"],
        ]
        for x in found["formats"]
    ]
