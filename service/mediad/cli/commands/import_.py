"""mediad import: a script of media-ctl commands as a profile."""

import argparse
import os
from contextlib import ExitStack

from mediad.cli import boards, devices, files, options, output, status
from mediad.client.connection import connect
from mediad.client.errors import Unreachable
from mediad.mediactl.importing import MAX_SCRIPT_BYTES, Imported, import_script, no_device
from mediad.model.daemon.profiles import Profile
from mediad.model.device.topology import Topology
from mediad.profiles.rendering import renderings
from mediad.text import Json
from mediad.text.encoding import decode_file

_PASSED_ON = "--argument"


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    what = "a shell script, or the output of `sh -x`; - is standard input"
    options.takes_file(add("script", metavar="SCRIPT", help=what))
    add(
        "--run",
        action="store_true",
        help="run it, with the arguments that follow it, against stand-ins for media-ctl, v4l2-ctl "
        "and yavta that change no device. Its other commands do run",
    )
    add(_PASSED_ON, action="append", default=[], dest="arguments", help=argparse.SUPPRESS)
    add("--timeout", type=float, default=60, metavar="SECONDS", help="for --run (default: 60)")
    boards.add_arguments(parser)
    results = parser.add_mutually_exclusive_group().add_argument
    results("--save", metavar="NAME", help="save the profile in the daemon, if no line is left out")
    results("--config", action="store_true", help="print only the config, for `mediad apply`")
    options.add_common(
        parser,
        "import setup.sh > camera.toml",
        "import --run setup.sh 1920 1080 --board dump.txt",
        "import --save camera --run setup.sh -- -d 2",
    )


def arranged(parser: argparse.ArgumentParser, given: list[str]) -> list[str]:
    """After the script's name, what is no option of ours is the script's, as is all after `--`."""
    if "--run" not in given:
        return given
    ours: list[str] = []
    words, has_script = iter(given), False
    for word in words:
        action = parser._option_string_actions.get(word.partition("=")[0])
        if word == "--":
            rest = list(words)
            ours += rest[: not has_script] + [f"{_PASSED_ON}={x}" for x in rest[not has_script :]]
        elif action and not (has_script and action.dest == "help"):
            has_value = action.nargs != 0 and "=" not in word
            ours += [word, *([next(words, "")] if has_value else [])]
        else:
            ours.append(f"{_PASSED_ON}={word}" if has_script else word)
            has_script |= word == "-" or not word.startswith("-")
    return ours


def run(args: argparse.Namespace) -> int:
    name = files.name_of(args.script)
    imported, device = (_run if args.run else _import)(args, _read(args.script))
    remarks = imported.problems + [(line, f"note: {why}") for why, line in imported.notes.items()]
    for line, why in sorted(set(remarks), key=lambda remark: (not remark[0], remark)):
        output.note(f"{name}: line {line}: {why}" if line else f"{name}: {why}")
    if not any(imported.config.settings()):
        raise status.BadInput(
            f"{name} has no media-ctl command that can be taken and sets anything"
        )
    # A dump's id is made from the name of its file.
    lasting = device and ((device["bus_info"] or device["driver"]) if args.board else device["id"])
    selector = args.device or lasting or imported.device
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


def _import(args: argparse.Namespace, script: str) -> tuple[Imported, Json | None]:
    """Return what the script comes to, and its device if that is known."""
    device: devices.Device | None = None
    identity: Json | None = None

    def topology_of(given: str) -> Topology | None:
        nonlocal device, identity
        is_node = given.startswith("/") and not given.startswith("/dev/media")
        hint, entities = (None, [given]) if is_node else (given, [])
        if device := stack.enter_context(boards.consulting(args, hint, entities)):
            identity = device.identify()
        return Topology.model_validate(device.call("device.topology")) if device else None

    def names_of(given: str) -> list[str]:
        # A dump has no true path.
        if not (device and identity) or args.board or not device.is_alone_at(identity["bus_info"]):
            return []
        names = [identity[key] for key in ("id", "path", "bus_info")]
        return names if given in names else []

    def ask(method: str, **params: object) -> Json:
        return (device.call if device else no_device)(method, **params)

    with ExitStack() as stack:
        folder = os.path.dirname(args.script) or "."
        return import_script(script, topology_of, names_of, ask, folder), identity


def _run(args: argparse.Namespace, script: str) -> tuple[Imported, Json | None]:
    from mediad.cli.offline import open_dump  # These bring in the whole daemon.
    from mediad.cli.running.importing import import_by_running

    if not 0 < args.timeout < float("inf"):
        raise status.BadInput("--timeout takes a number of seconds above 0")
    needed = "--run needs a board to answer the script: the daemon's, or a dump with --board"
    if args.offline:
        raise status.BadInput(needed)
    try:
        connection = open_dump(args.board) if args.board else connect()
    except Unreachable as error:
        error.message += f". {needed}"
        raise
    with connection:
        return import_by_running(args, script, connection)


def _save(name: str, profile: Profile) -> None:
    params = {"name": name, **profile.model_dump(include={"device", "config"})}
    with connect() as connection:
        output.say("saved ", connection.call("profile.save", params)["path"])
