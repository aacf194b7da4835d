"""Arguments that several commands take."""

import argparse

_FILES = {"bash": "_shtab_compgen_files", "zsh": "_files"}


def add_common(parser: argparse.ArgumentParser, *examples: str) -> None:
    """Add -d and --json, and end the help with `examples`, each given less its "mediad"."""
    what = "its id, path, bus info, driver or model, or a glob"
    takes_name("device", parser.add_argument("-d", "--device", help=what))
    add_json(parser, *examples)


def add_json(parser: argparse.ArgumentParser, *examples: str) -> None:
    """The same without -d."""
    # With a default, `profile status` would undo the --json of `profile --json status`.
    parser.add_argument(
        "--json", action="store_true", default=argparse.SUPPRESS, help="print the result as JSON"
    )
    if examples:
        parser.epilog = "examples:\n" + "\n".join(f"  mediad {line}" for line in examples)


def add_entity(parser: argparse.ArgumentParser, what: str = "a sub-device") -> None:
    what += ": its name, id or node, a glob, or a camera's name"
    takes_name("entity", parser.add_argument("entity", metavar="ENTITY", help=what))


def add_ends(parser: argparse.ArgumentParser, sink: str) -> None:
    source = "a camera, as `mediad cameras` names it, or an entity (default: the only camera)"
    takes_name(
        "entity",
        parser.add_argument("source", metavar="SOURCE", nargs="?", help=source),
        parser.add_argument("sink", metavar="SINK", nargs="?", help=sink),
    )


def add_pad(parser: argparse.ArgumentParser) -> None:
    what = "ENTITY:PAD or ENTITY:PAD/STREAM"
    takes_name("pad", parser.add_argument("pad", metavar="PAD", help=what))


def add_config(parser: argparse.ArgumentParser) -> None:
    what = "a config in JSON or TOML; - reads standard input"
    takes_file(parser.add_argument("file", metavar="FILE", help=what))


def add_setting(parser: argparse.ArgumentParser, *, can_try: bool = True) -> None:
    """Add the options of a command that sets one value."""
    add = parser.add_argument
    add("--strict", action="store_true", help="fail, and change nothing, if the driver adjusts")
    if can_try:
        add("--try", action="store_true", dest="trial", help="use TRY state, and change nothing")


def takes_file(action: argparse.Action) -> None:
    """Have shells complete an argument with the names of files."""
    vars(action)["complete"] = _FILES


def takes_name(kind: str, *actions: argparse.Action) -> None:
    """Have shells complete arguments with the names of a `kind` that `mediad completion` knows."""
    for action in actions:
        vars(action)["complete"] = dict.fromkeys(("bash", "zsh"), f"_mediad_{kind}")
