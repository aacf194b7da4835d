"""mediad diff: compare a config with the device."""

import argparse
from collections.abc import Iterator

from mediad.cli import describe, options, output, reports, status
from mediad.cli.files import ConfigFile
from mediad.cli.output import Styled
from mediad.text import Json


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_config(parser)
    options.add_common(parser, "diff camera.toml")


def run(args: argparse.Namespace) -> int:
    found = ConfigFile(args.file).send("pipeline.diff", args.device)
    if args.json:
        output.print_json(found)
    elif found["differences"]:
        rows = (row for difference in found["differences"] for row in _rows(difference))
        output.table(rows, ("SETTING", "CONFIG", "DEVICE"))
    else:
        output.say("The device has every setting of the config.")
    return status.NEGATIVE if found["differences"] else status.OK


def _rows(difference: Json) -> Iterator[list[object]]:
    section, target = reports.section_of(difference), difference["target"]
    wanted, value = difference["wanted"], difference["value"]
    if value is None:
        why = Styled(f"unknown: {difference.get('reason')}", "yellow")
        yield [target, describe.setting(section, wanted), why]
        return
    ours, theirs = describe.setting(section, wanted), describe.setting(section, value)
    if section == "edid":
        yield [target, ours, theirs if theirs != ours else f"{theirs}, with other content"]
        return
    # The short form leaves some fields out, which then get a line each.
    unseen = [
        key
        for key in difference["fields"]
        if section == "controls"
        or describe.setting(section, value | {key: wanted.get(key, value.get(key))}) == theirs
    ]
    if len(unseen) < len(difference["fields"]) or not unseen:
        yield [target, ours, theirs]
    for key in unseen:
        yield [target, *(describe.assignments({key: side.get(key)}) for side in (wanted, value))]
