"""mediad: finds the command, imports only that, and turns its failures into exit statuses."""

import argparse
import errno
import io
import os
import sys

from mediad import __version__
from mediad.cli import no_daemon, output, replace_closed_streams, status
from mediad.model.errors import MediadError, NotFound
from mediad.text.scanner import TextError
from mediad.text.typography import as_typed, typeset_flag

TYPE_CHECKING = False  # Importing typing would slow the command line down.
if TYPE_CHECKING:
    from types import ModuleType

GROUPS = {
    "Look": {
        "cameras": "list the cameras, and what they give now",
        "modes": "list a camera's sizes, rates and views",
        "devices": "list the media devices",
        "show": "show a device's entities, links and formats",
        "graph": "draw a device, for Graphviz",
        "habits": "show what mediad knows of a device's drivers",
        "watch": "print events as they happen",
        "info": "say how the daemon runs",
        "report": "print one text for a bug report",
    },
    "Whole pipelines": {
        "check": "say why streaming would fail",
        "connect": "set up the way from a camera to a video node",
        "probe": "capture a few frames, to see that it works",
        "selftest": "connect and probe each camera, and put all back",
        "command": "print a GStreamer, ffmpeg or v4l2-ctl command that captures",
        "snapshot": "print a config that restores the present state",
        "diff": "compare a config with the device",
        "apply": "apply a config, all of it or none",
        "profile": "manage profiles",
        "wait": "wait until a profile is applied",
        "import": "turn a media-ctl script into a profile",
        "export": "write a config as a media-ctl script",
    },
    "Single settings": {
        "link": "list, enable or disable links",
        "routing": "get or set a sub-device's routes",
        "format": "get, set or list a pad's format",
        "selection": "get or set a pad's crop and compose rectangles",
        "interval": "get, set or list a pad's frame interval",
        "control": "list, get or set controls",
        "video": "get, set or list a video node's pixel format",
        "input": "get, set or list a video node's input",
        "timings": "get, set, list or detect digital video timings",
        "standard": "get, set, list or detect the analog standard",
        "edid": "get, load or clear a receiver's EDID",
        "hold": "keep a sub-device's node open",
    },
    "The rest": {
        "serve": "run the daemon",
        "install": "make mediad a systemd service",
        "call": "call any method of the API",
        "completion": "print a completion script for bash or zsh",
    },
}
COMMANDS = {name: summary for group in GROUPS.values() for name, summary in group.items()}


def main(argv: list[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    replace_closed_streams()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        try:
            return _run(sys.argv[1:] if argv is None else argv)
        finally:
            sys.stdout.flush()
    except KeyboardInterrupt:
        return status.INTERRUPTED
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.ENOSPC):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # For the flush at exit.
        if error.errno == errno.EPIPE:
            return status.BROKEN_PIPE
        output.complain(f"the output is incomplete: {error.strerror}")
        return status.FAILED


def load(command: str) -> "ModuleType":
    """Import a command's module."""
    name = f"mediad.cli.commands.{'import_' if command == 'import' else command}"
    __import__(name)
    return sys.modules[name]


def configure(command: str, parser: argparse.ArgumentParser) -> None:
    """Add a command's arguments to its parser."""
    load(command).configure(parser)
    if command not in no_daemon.NEED_A_DAEMON:
        parser.add_argument(no_daemon.FLAG, action="store_true", help=no_daemon.HELP)


def _run(argv: list[str]) -> int:
    argv = _command_first(as_typed([*argv[0].split("\xa0", 1), *argv[1:]] if argv else []))
    if why := typeset_flag(argv[: argv.index("--")] if "--" in argv else argv):
        output.complain(why)
        return status.BAD_INPUT
    if not argv or argv[0] not in COMMANDS:
        return _without_command(argv)
    command, summary = load(argv[0]), COMMANDS[argv[0]]
    parser = argparse.ArgumentParser(
        prog=f"mediad {argv[0]}",
        description=f"{summary[0].upper()}{summary[1:]}.",
        formatter_class=_Formatter,
    )
    configure(argv[0], parser)
    if no_daemon.FLAG in argv and (why := no_daemon.NEED_A_DAEMON.get(argv[0])):
        output.complain(f"{argv[0]} does not take {no_daemon.FLAG}: {why}")
        return status.BAD_INPUT
    has_subcommands = any(action.nargs == argparse.PARSER for action in parser._actions)
    parse = parser.parse_args if has_subcommands else parser.parse_intermixed_args
    words = command.arranged(parser, argv[1:]) if hasattr(command, "arranged") else argv[1:]
    try:
        args = parse(words, argparse.Namespace(json=False, no_daemon=False))
    except SystemExit as stop:
        return int(stop.code or 0)
    no_daemon.choose(args.no_daemon)
    try:
        return int(command.run(args))
    except (MediadError, TextError) as fault:
        error = fault if isinstance(fault, MediadError) else status.BadInput(str(fault))
        output.complain(error.message)
        if args.json:
            output.print_json({"error": error.to_json()})
        return status.of(error)
    finally:
        no_daemon.choose(False)


def _command_first(argv: list[str]) -> list[str]:
    """Allow `mediad -d vimc --json show`, for those who are used to media-ctl."""
    index = 0
    while index < len(argv) and argv[index] in ("-d", "--device", "--json", no_daemon.FLAG):
        index += 2 if argv[index] in ("-d", "--device") else 1
    if argv[:1] == ["help"]:
        return [*argv[1:2], "--help"]
    return [*argv[index:], *argv[:index]] if index < len(argv) else argv


def _without_command(argv: list[str]) -> int:
    if argv == ["--version"]:
        print(f"mediad {__version__}")
        return status.OK
    if argv and argv[0] not in ("-h", "--help"):
        near = NotFound.among("command", argv[0], COMMANDS)
        hint = "`mediad --help` lists the commands"
        if argv[0].startswith("-"):
            hint += ", and `mediad-ctl` takes media-ctl's options"
        is_near = near.data["near"] and not argv[0].startswith("-")
        output.complain(near.message if is_near else f"no command {argv[0]}; {hint}")
        return status.BAD_INPUT
    print("usage: mediad COMMAND [-d DEVICE] [--json] [--no-daemon] ...\n")
    print("Configures Linux camera and capture pipelines.")
    for title, group in GROUPS.items():
        print(f"\n{title}:", *(f"  {name:12}{text}" for name, text in group.items()), sep="\n")
    print("\n`mediad COMMAND --help` says more. To try it with no camera: mediad serve --demo")
    return status.OK if argv else status.BAD_INPUT


class _Formatter(argparse.RawDescriptionHelpFormatter):
    """Keeps the lines of examples. Given a width, argparse does not import shutil to find one."""

    def __init__(self, prog: str) -> None:
        width = os.get_terminal_size(1).columns if os.isatty(1) else 0
        super().__init__(prog, max_help_position=28, width=min(width or 100, 100) - 2)
