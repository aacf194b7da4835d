"""The output of `sh -x`: each command after expansion, among whatever the commands printed."""

import re
import shlex
from collections.abc import Iterator
from contextlib import suppress

from mediad.mediactl import programs
from mediad.mediactl.shell import Command, as_typed

# One plus for each level. zsh, and a PS4 of one's own, add a place such as "setup.sh:12>".
_TRACED = re.compile(r"[^\S\n]*+(?:\++ ?)++(?:\S*[:>] )*(?:sudo (?:-\S+ )*|\w+=\S* )*(.*)")
_OPTION = re.compile(r"--?[A-Za-z]")
_QUOTED_BY_BASH = re.compile(r"""(?:\$?'[^']*+'|\\.|[^'"\\[\]<>()])*+""", re.DOTALL)
_MOST_LINES = 64


def is_trace(text: str) -> bool:
    return any(command.program in programs.SETTING for command in commands(text))


def commands(text: str) -> Iterator[Command]:
    """Yield the commands that concern a board. The rest is the script's logic, which has run."""
    lines = as_typed(text).split("\n")
    for index, line in enumerate(lines):
        if traced := _TRACED.match(line):
            command = Command(index + 1, traced[1].split()[:1])
            if command.program in programs.SETTING:
                words = _words(traced[1], lines[index + 1 : index + _MOST_LINES])
                yield Command(command.line, words)
            elif command.program in (*programs.CAPTURING, *programs.HARDWARE):
                yield command


def _words(text: str, following: list[str]) -> list[str]:
    """bash quotes a word that needs it. dash does not, so there an argument ends at an option."""
    for line in following:
        if _TRACED.match(line) or (text.count("[") <= text.count("]") and not _is_open(text)):
            break
        text += f" {line}"
    words = text.split()
    if _QUOTED_BY_BASH.fullmatch(text):
        with suppress(ValueError):
            words = shlex.split(re.sub(r"\$'[^']*+'", _plainly_quoted, text))
    joined = words[:1]
    for word in words[1:]:
        is_open = len(joined) > 1 and ("=" in joined[-1] or not _OPTION.match(joined[-1]))
        is_node = "/dev/" in word or "/dev/" in joined[-1]
        if is_open and not (_OPTION.match(word) or is_node):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    return joined


def _is_open(text: str) -> bool:
    """Whether a quote, or a list of descriptors, goes on in the next line."""
    return text.replace("\\'", "").count("'") % 2 == 1 or text.rstrip().endswith("],")


def _plainly_quoted(word: re.Match[str]) -> str:
    return re.sub(r"\\[nt]", " ", word[0][1:])
