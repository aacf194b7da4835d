"""mediad edid: get, load or clear a receiver's EDID."""

import argparse

from mediad.cli import describe, files, options, output
from mediad.cli.setting import Target, refuse_both
from mediad.cli.status import BadInput
from mediad.model.errors import InvalidParams, NotFound
from mediad.text.edid import read_edid

_BLOCK_BYTES, _LINE_BYTES = 128, 16


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_entity(parser, "a receiver")
    add = parser.add_argument
    options.takes_file(
        add("file", metavar="FILE", nargs="?", help="an EDID to load: binary or hex")
    )
    add("--pad", type=int, help="the input's pad (default: 0)")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--clear", action="store_true", help="remove the EDID, which unplugs the source")
    options.takes_file(add("--save", metavar="FILE", help="write the present EDID, in binary"))
    options.add_setting(parser, can_try=False)
    options.add_common(parser, 'edid "tc358743*" 1080p.edid', 'edid "tc358743*" | edid-decode')


def run(args: argparse.Namespace) -> int:
    refuse_both(args.file, clear=args.clear, save=args.save)
    wanted = "" if args.clear else None if args.file is None else _read(args.file).hex()
    with Target(args, entity=args.entity, pad=args.pad) as receiver:
        try:
            found = (
                receiver.call("edid.get")
                if wanted is None
                else receiver.set("edid.set", "edid", wanted)
            )
        except InvalidParams as error:
            if args.file and error.data["errors"][0]["path"] == "edid":
                error.message = f"{files.name_of(args.file)}: {error.data['errors'][0]['message']}"
            raise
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


def _read(path: str) -> bytes:
    try:
        edid = read_edid(files.read_file(path))
    except ValueError as error:
        raise BadInput(f"{files.name_of(path)}: {error}") from None
    if not edid:
        raise BadInput(f"{files.name_of(path)} is empty; to remove the EDID, use --clear")
    return edid


def _print_hex(edid: bytes) -> None:
    if not edid:
        output.note("no EDID is loaded")
    for start in range(0, len(edid), _LINE_BYTES):
        if start and not start % _BLOCK_BYTES:
            output.say()
        output.say(edid[start : start + _LINE_BYTES].hex(" "))
