"""mediad completion: print a completion script, or the names that such a script asks for."""

import argparse
import re
import shlex
from contextlib import suppress
from itertools import takewhile

from mediad import __version__
from mediad.cli.devices import Device, plain_selector
from mediad.cli.main import COMMANDS
from mediad.cli.main import configure as configure_command
from mediad.client.connection import Connection, connect
from mediad.model.errors import MediadError
from mediad.text import write
from mediad.text.cameras import name_among

_KINDS = ("device", "entity", "pad", "profile", "size")
_PATIENCE_SECONDS = 2  # The shell hangs meanwhile.
_FUNCTIONS = {
    "bash": """_mediad_KIND() {
  mediad completion bash --names KIND --typed="$1" --line="${COMP_LINE:-${COMP_WORDS[*]}}" \\
    2>/dev/null
}""",
    "zsh": """_mediad_KIND() {
  compadd -- ${(f)"$(mediad completion zsh --names KIND --line="${words[*]}" 2>/dev/null)"}
}""",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("shell", choices=("bash", "zsh"))
    parser.add_argument("--names", choices=_KINDS, help=argparse.SUPPRESS)
    parser.add_argument("--typed", default="", help=argparse.SUPPRESS)
    parser.add_argument("--line", default="", help=argparse.SUPPRESS)
    parser.epilog = (
        "examples:\n"
        "  source <(mediad completion bash)\n"
        '  mediad completion zsh > "$fpath[1]/_mediad"'
    )


def run(args: argparse.Namespace) -> int:
    if args.names is None:
        print(_script(args.shell))
        return 0
    with connect(timeout=_PATIENCE_SECONDS) as connection:
        typed = _typed(args.line)
        found = (
            _sizes(connection, typed)
            if args.names == "size"
            else _names(connection, args.names, typed.device)
        )
    names = sorted({name for name in found if name.isprintable()})
    for name in _for_bash(names, args.typed) if args.shell == "bash" else names:
        print(name)
    return 0


def _script(shell: str) -> str:
    import shtab  # Not at the top, which each press of Tab runs.

    parser = argparse.ArgumentParser(prog="mediad")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers()
    for name, summary in COMMANDS.items():
        configure_command(name, commands.add_parser(name, help=summary, description=summary))
    functions = "\n".join(_FUNCTIONS[shell].replace("KIND", kind) for kind in _KINDS)
    return shtab.complete(parser, shell, preamble=functions)


def _typed(line: str) -> argparse.Namespace:
    """Return the `device`, and the leading `ends`, of a command that is still being typed."""
    lexer, words = shlex.shlex(line, posix=True), []
    lexer.whitespace_split, lexer.commenters = True, ""
    with suppress(ValueError):  # Its last quote may be open.
        for word in lexer:
            words.append(word)
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("-d", "--device", nargs="?")
    typed, rest = parser.parse_known_args(words)
    typed.device = plain_selector(typed.device) if typed.device else None
    typed.ends = [*takewhile(lambda word: not word.startswith("-"), rest[2:4])]
    return typed


def _sizes(connection: Connection, typed: argparse.Namespace) -> list[str]:
    """A press of Tab must not set a sensor's modes, even for a moment."""
    ends = dict(zip(("source", "sink"), typed.ends, strict=False))
    found = Device(connection, typed.device).call("camera.modes", measure=False, **ends)
    return ["max", *map(write.size, found["modes"])]


def _names(connection: Connection, kind: str, device: str | None) -> list[str]:
    if kind == "profile" and device:
        return [
            x["name"] for x in connection.call("profile.status", {"device": device})["profiles"]
        ]
    if kind == "profile":
        return [profile["name"] for profile in connection.call("profile.list")["profiles"]]
    ids = [found["id"] for found in connection.call("device.list")["devices"]]
    if kind == "device":
        return ids
    graphs = connection.batch(
        [("device.topology", {"device": id_}) for id_ in ([device] if device else ids)]
    )
    entities = [x for one in graphs if not isinstance(one, MediadError) for x in one["entities"]]
    if kind == "pad":
        return [f"{x['name']}:{index}" for x in entities for index in range(len(x["pads"]))]
    cameras = [x["camera"] for x in entities if "camera" in x]
    return [*(x["name"] for x in entities), *(name_among(x, cameras) for x in cameras)]


def _for_bash(names: list[str], typed: str) -> list[str]:
    """Choose and quote the names, which bash, unlike zsh, inserts as they are."""
    if typed.startswith(("'", '"')):
        return [x for x in names if x.startswith(typed[1:]) and not re.search(r"""["'$`\\!]""", x)]
    start = re.sub(r"\\(.?)", r"\1", typed)
    # ":" and "@" too, or bash would take the name for several words.
    return [re.sub(r"[^\w./-]", r"\\\g<0>", name) for name in names if name.startswith(start)]
