"""mediad completion: print a completion script, or the names that such a script asks for."""

import argparse
import re
import shlex
from contextlib import suppress

from mediad import __version__
from mediad.cli.devices import plain_selector
from mediad.cli.main import COMMANDS
from mediad.cli.main import configure as configure_command
from mediad.client.connection import Connection, connect
from mediad.model.errors import MediadError

_KINDS = ("device", "entity", "pad", "profile")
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
        found = _names(connection, args.names, _device_in(args.line))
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


def _device_in(line: str) -> str | None:
    """Return the argument of -d in a command that is still being typed."""
    lexer, words = shlex.shlex(line, posix=True), []
    lexer.whitespace_split, lexer.commenters = True, ""
    with suppress(ValueError):  # Its last quote may be open.
        for word in lexer:
            words.append(word)
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("-d", "--device", nargs="?")
    device = parser.parse_known_args(words)[0].device
    return plain_selector(device) if device else None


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
    return [entity["name"] for entity in entities]


def _for_bash(names: list[str], typed: str) -> list[str]:
    """Choose and quote the names, which bash, unlike zsh, inserts as they are."""
    if typed.startswith(("'", '"')):
        return [x for x in names if x.startswith(typed[1:]) and not re.search(r"""["'$`\\!]""", x)]
    start = re.sub(r"\\(.?)", r"\1", typed)
    # ":" and "@" too, or bash would take the name for several words.
    return [re.sub(r"[^\w./-]", r"\\\g<0>", name) for name in names if name.startswith(start)]
