"""mediad import: a script of media-ctl commands as a profile."""

import argparse

from mediad.cli import boards, files, options, output, status
from mediad.client.connection import connect
from mediad.mediactl.importing import MAX_SCRIPT_BYTES, Imported, import_script
from mediad.model.daemon.profiles import Profile
from mediad.model.device.state import DeviceState
from mediad.model.device.topology import Topology
from mediad.profiles.rendering import renderings
from mediad.text.encoding import decode_file


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    options.takes_file(add("script", metavar="SCRIPT", help="it is not run; - is standard input"))
    boards.add_arguments(parser)
    results = parser.add_mutually_exclusive_group().add_argument
    results("--save", metavar="NAME", help="save the profile in the daemon, if no line is left out")
    results("--config", action="store_true", help="print only the config, for `mediad apply`")
    options.add_common(
        parser,
        "import setup.sh > camera.toml",
        "import setup.sh --board dump.txt --json",
        "import setup.sh --save camera",
    )


def run(args: argparse.Namespace) -> int:
    name = files.name_of(args.script)
    imported, selector = _import(args, _read(args.script))
    remarks = imported.problems + [(line, f"note: {why}") for why, line in imported.notes.items()]
    for line, why in sorted(remarks):
        output.note(f"{name}: line {line}: {why}")
    if not any(imported.config.settings()):
        raise status.BadInput(
            f"{name} has no media-ctl command that can be taken and sets anything"
        )
    profile = Profile(version=1, device=selector, config=imported.config)
    if args.save and imported.problems:
        output.complain("nothing was saved; mend or remove those lines, or print the profile")
    elif args.save:
        _save(args.save, profile)
    elif args.config:
        output.print_json({key: x for key, x in imported.config.model_dump().items() if x})
    else:
        files.write_file("-", next(renderings(profile, ".json" if args.json else ".toml")).encode())
    return status.NEGATIVE if imported.problems else status.OK


def _read(path: str) -> str:
    content = files.read_file(path)
    try:
        if len(content) > MAX_SCRIPT_BYTES:
            raise ValueError(f"it is over the limit of {MAX_SCRIPT_BYTES >> 20} MiB")
        return decode_file(content, errors="backslashreplace")
    except ValueError as error:
        raise status.BadInput(f"{files.name_of(path)}: {error}") from None


def _import(args: argparse.Namespace, script: str) -> tuple[Imported, str]:
    """Return what the script comes to, and the most lasting name that we have for its device."""
    lasting = None
    names: list[str] = []

    def topology_of(given: str) -> Topology | None:
        nonlocal lasting
        with boards.consulting(args, given) as device:
            if device is None:
                return None
            state = DeviceState.model_validate(device.call("device.state"))
            # A dump has no true path.
            if not args.board and device.is_alone_at(state.device.bus_info):
                names.extend([state.device.id, state.device.path, state.device.bus_info])
        # A dump's id is made from the name of its file.
        lasting = (state.device.bus_info or state.device.driver) if args.board else state.device.id
        return state.topology

    imported = import_script(script, topology_of, lambda given: names if given in names else ())
    return imported, args.device or lasting or imported.device


def _save(name: str, profile: Profile) -> None:
    params = {"name": name, **profile.model_dump(include={"device", "config"})}
    with connect() as connection:
        output.say("saved ", connection.call("profile.save", params)["path"])
