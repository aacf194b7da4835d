"""Manual pages, made from the commands' own parsers and help."""

import argparse
from collections.abc import Iterator
from functools import partial

from argparse_manpage.manpage import Manpage

from mediad import __version__
from mediad.cli.ctl.usage import usage
from mediad.cli.main import COMMANDS, GROUPS, configure

_SEE_ALSO = ".BR mediad (1),\nand the manual in\n.IR /usr/share/doc/mediad ."


def pages() -> Iterator[tuple[str, str]]:
    """Yield the name and the roff source of each page."""
    yield "mediad", _overview()
    yield "mediad-ctl", _media_ctl()
    for command, summary in COMMANDS.items():
        yield f"mediad-{command}", _command(command, summary)


def _overview() -> str:
    parser = _parser("mediad", usage="mediad COMMAND [-d DEVICE] [--json] ...", add_help=False)
    sections = {
        title: "\n".join(f".TP\n.BR mediad\\-{name} (1)\n{text}" for name, text in group.items())
        for title, group in GROUPS.items()
    }
    sections["see also"] = _SEE_ALSO.replace("mediad (1)", "mediad\\-ctl (1)")
    return _page(parser, "mediad", "configure Linux camera and capture pipelines", sections)


def _media_ctl() -> str:
    synopsis, _, text = usage().partition("\n\n")
    parser = _parser("mediad-ctl", usage=synopsis, add_help=False)
    sections = {"description": _verbatim(text), "see also": _SEE_ALSO}
    return _page(parser, "mediad-ctl", "media-ctl's options, through the mediad daemon", sections)


def _command(command: str, summary: str) -> str:
    parser = _parser(f"mediad {command}")
    configure(command, parser)
    # The library would run an epilog's lines together, under the heading COMMENTS.
    notes, _, examples = (parser.epilog or "").partition("examples:\n")
    parser.epilog = None
    for action in parser._actions:
        if action.nargs == argparse.PARSER:
            for subcommand in action.choices.values():
                subcommand.description = None  # It repeats the help.
    sections = {"notes": _verbatim(notes), "examples": _verbatim(examples), "see also": _SEE_ALSO}
    return _page(parser, f"mediad-{command}", summary, sections)


def _parser(prog: str, **options) -> argparse.ArgumentParser:
    unwrapped = partial(argparse.HelpFormatter, width=1000)  # man does the wrapping.
    return argparse.ArgumentParser(prog, formatter_class=unwrapped, **options)


def _page(
    parser: argparse.ArgumentParser, name: str, summary: str, sections: dict[str, str]
) -> str:
    page = Manpage(parser, format="single-commands-section")
    page.prog, page.description = name, summary
    page.source, page.manual = f"mediad {__version__}", "mediad manual"
    for heading, content in sections.items():
        if content:
            page.add_section(heading, "=", content)
    return str(page)


def _verbatim(text: str) -> str:
    """Keep the lines, and the characters that a shell needs as they are."""
    escapes = str.maketrans({"\\": r"\e", "-": r"\-", "'": r"\(aq", "`": r"\(ga", "~": r"\(ti"})
    lines = [rf"\&{line}" for line in text.rstrip().translate(escapes).splitlines()]
    return "\n".join([".nf", *lines, ".fi"]) if lines else ""
