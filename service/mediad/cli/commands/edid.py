"""mediad edid: get, load or clear a receiver's EDID."""

import argparse

from mediad.cli import describe, files, options, output
from mediad.cli.setting import Target, present, refuse_both
from mediad.cli.status import BadInput
from mediad.model.errors import NotFound
from mediad.text.edid import blocks
from mediad.text.ready_edids import NAMES


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    what = "a receiver: its name, id or node, or a glob"
    options.takes_name("entity", add("entity", metavar="ENTITY", nargs="?", help=what))
    what = "an EDID to load: binary, hex, a hex dump, or a ready-made one's name"
    options.takes_file(add("file", metavar="FILE", nargs="?", help=what))
    add("--pad", type=int, help="the input's pad (default: 0)")
    add("--fix-checksums", action="store_true", help="mend the last byte of each block of FILE")
    add = parser.add_mutually_exclusive_group().add_argument
    add("-l", "--list", action="store_true", help="list the ready-made EDIDs")
    add("--modes", action="store_true", help="list the modes that the present EDID offers")
    add("--clear", action="store_true", help="remove the EDID, which unplugs the source")
    options.takes_file(add("--save", metavar="FILE", help="write the present EDID, in binary"))
    options.add_setting(parser, can_try=False)
    options.add_common(
        parser,
        'edid "tc358743*" 1080p30',
        'edid "tc358743*" from-a-forum.txt --fix-checksums',
        'edid "tc358743*" | edid-decode',
    )


def run(args: argparse.Namespace) -> int:
    refuse_both(args.file, list=args.list, modes=args.modes, clear=args.clear, save=args.save)
    if args.list:
        ready = {"edids": [{"name": name, "description": text} for name, text in NAMES.items()]}
        return present(args, ready, lambda _: NAMES.items(), "NAME", "OFFERS")
    if args.entity is None:
        raise BadInput('name a receiver, as in: mediad edid "tc358743*" 1080p30')
    if args.fix_checksums and args.file is None:
        raise BadInput("--fix-checksums goes with a file to load")
    wanted = b"" if args.clear else None
    if args.file is not None:
        wanted = files.edid(args.file, fix_checksums=args.fix_checksums)
    with Target(args, entity=args.entity, pad=args.pad) as receiver:
        if wanted is None:
            found = receiver.call("edid.get")
        else:
            found = receiver.set("edid.set", "edid", wanted.hex())
    if args.modes:
        return present(args, found, lambda found: ([mode] for mode in found["modes"]))
    edid = bytes.fromhex(found["edid"])
    if args.save:
        if not edid:
            raise NotFound(f"no EDID is loaded, so {args.save} was not written")
        files.write_file(args.save, edid)
    if args.json:
        output.print_json(found)
    elif wanted is not None:
        output.say(f"Loaded {describe.setting('edid', found)}." if edid else "Cleared.")
    elif not args.save:
        _print_hex(edid)
    return 0


def _print_hex(edid: bytes) -> None:
    if not edid:
        output.note("no EDID is loaded")
    for index, block in enumerate(blocks(edid)):
        if index:
            output.say()
        for start in range(0, len(block), 16):
            output.say(block[start : start + 16].hex(" "))
