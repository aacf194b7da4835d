"""mediad completion: print a completion script."""

from __future__ import annotations

import argparse

import shtab

from mediad import __version__
from mediad.cli.main import COMMANDS, load


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("shell", choices=("bash", "zsh"))
    parser.epilog = (
        "examples:\n"
        "  mediad completion bash > ~/.local/share/bash-completion/completions/mediad\n"
        '  mediad completion zsh > "$fpath[1]/_mediad"'
    )


def run(args: argparse.Namespace) -> int:
    parser = argparse.ArgumentParser(prog="mediad")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers()
    for name, summary in COMMANDS.items():
        load(name).configure(commands.add_parser(name, help=summary, description=summary))
    print(shtab.complete(parser, args.shell))
    return 0
