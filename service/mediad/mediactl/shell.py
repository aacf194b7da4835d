"""Splitting a shell script into commands, without running any of it.

This knows quotes, escapes, comments, variables that are set to plain text, and one substitution:
`$(media-ctl -e NAME)`. A command that depends on anything else, or that may not run, is returned
with the `problem` that stands in the way.
"""

import re
from collections import ChainMap
from collections.abc import Iterator, MutableMapping
from dataclasses import dataclass, field
from getopt import GetoptError

from mediad.mediactl.options import Options
from mediad.mediactl.paste import INVISIBLE
from mediad.mediactl.programs import MEDIA_CTL
from mediad.text.quoting import quoted

RUN_IT = "to have a shell run the script, use --run"
NODE_OF = "\0"
"""Starts a word that stands for the node of the entity whose name follows."""

_LONGEST_WORD = 1 << 16
_MOST_EXPANDED = 1 << 20  # Variables that double each other must not fill the memory.
_TYPOGRAPHY = str.maketrans("\u2018\u2019\u201c\u201d\u2013\u00a0\u202f", "''\"\"-  ")
_EXPANSION = r"\$\((?:[^()\n]|\([^()\n]*+\))*+\)|`[^`\n]*+`|\$\{[^{}\n]*+\}|\$(?:\w++|[@*#?!$])"
_TOKEN = re.compile(
    rf"""(?P<space>[^\S\n]++)
    |(?P<joint>\\[^\S\n]*+\n)
    |(?P<redirection>[0-9&]?(?:>>?|<<?<?)[&-]?)
    |(?P<operator>\n|;;?|&&?|\|\|?|\(\)|[()])
    |'(?P<single>[^']*+)'
    |"(?P<double>(?:{_EXPANSION}|\\.|[^"\\])*+)"
    |\\(?P<escaped>.)
    |(?P<expansion>{_EXPANSION})
    |(?P<unclosed>(?:['"`]|\$[({{])[^\n]*+)
    |(?P<plain>[^\s'"`$\\;&|()<>]++|.)""",
    re.VERBOSE | re.DOTALL,
)
_IN_DOUBLE_QUOTES = re.compile(rf"""\\(?:\n|(?P<escaped>[$`"\\]))|(?P<expansion>{_EXPANSION})""")
_VARIABLE = re.compile(r"\$\{?(\w+)(?::?[-=]([^$`}]*))?\}?")
_ASSIGNMENT = re.compile(r"([A-Za-z_]\w*)=(.*)", re.DOTALL)
_PROMPT = re.compile(r"[$>]|\S+[#$]")
# Prompts of several words, and the keys of a systemd unit, would read as commands or assignments.
_LEAD_IN = re.compile(
    r"^[ \t]*+(?:\[?[\w.-]++@[\w.-]++[: ][^\s$#]*+ ?[$#] |\w++ \$> |Exec(?:Start\w*+)=[-+!]*+)",
    re.MULTILINE,
)

_OPENERS = {"if", "for", "while", "until", "case", "select", "{"}
_CLOSERS = {"fi", "done", "esac", "}"}
_PREFIXES = {"then", "else", "elif", "do", "!", "time", "exec", "env"}
_PREFIXES |= {"export", "local", "readonly"}
_WRAPPERS = {"sudo", "doas", "timeout", "nice", "nohup", "stdbuf", "declare"}
_OF_WRAPPER = re.compile(r"-.*|[\d.]+[smh]?")
_TESTS = {"[", "[[", "test", "grep"}


@dataclass
class Command:
    """A program and its arguments."""

    line: int
    words: list[str] = field(default_factory=list)
    problem: str | None = None
    may_matter: bool = False
    """Whatever its program, it writes to a device or may have swallowed other lines."""
    input: bytes | None = None
    """What it reads from standard input, if that is known."""
    folder: str = "."

    @property
    def program(self) -> str:
        return self.words[0].rpartition("/")[2] if self.words else ""


def commands(script: str) -> Iterator[Command]:
    return _Splitter({}, _MOST_EXPANDED).commands(_LEAD_IN.sub("", as_typed(script)))


def as_typed(script: str) -> str:
    """Undo what a terminal or a web page has done to it."""
    return INVISIBLE.sub("", script).translate(_TYPOGRAPHY)


class _Splitter:
    def __init__(self, variables: MutableMapping[str, str], allowance: int) -> None:
        self._variables = variables
        self._command = Command(1)
        self._word: str | None = None
        self._redirection = ""
        self._here_documents: list[tuple[str, Command]] = []
        self._depth = 0
        self._allowance = allowance
        self._is_conditional = False
        self._follows_and = False
        self._exit_line: int | None = None

    def commands(self, script: str) -> Iterator[Command]:
        position, line, script = 0, 1, script + "\n\n"
        while token := _TOKEN.match(script, position):
            kind, end = token.lastgroup or "", token.end()
            if self._word is None and not self._command.words:
                self._command.line = line
            if token[0].startswith("#") and self._word is None:
                end = script.index("\n", position)
            elif kind == "operator":
                yield from self._end_command(token[0])
                end = self._after_here_documents(script, end) if token[0] == "\n" else end
            else:
                self._take(kind, token[kind])
            position, line = end, line + script.count("\n", position, end)

    def _take(self, kind: str, text: str) -> None:
        if kind in ("space", "redirection"):
            self._end_word()
            self._redirection = text.strip() or self._redirection
        elif kind == "unclosed":
            self._command.problem = "a quote or bracket is not closed"
            self._command.may_matter = True
            self._add(text)
        elif kind == "double":
            self._add(_IN_DOUBLE_QUOTES.sub(self._within_quotes, text))
        elif kind == "expansion":
            self._add_split(self._expand(text))
        elif kind != "joint":
            self._add(text)

    def _add(self, text: str) -> None:
        self._word = (self._word or "") + text
        if len(self._word) > _LONGEST_WORD:
            self._command.problem, self._word = "a word is too long", self._word[:100]

    def _add_split(self, value: str) -> None:
        if value.startswith(NODE_OF) or _ASSIGNMENT.match(self._word or ""):
            self._add(value)
            return
        for part in re.findall(r"\s+|\S+", value):
            self._take("space" if part.isspace() else "plain", part)

    def _within_quotes(self, match: re.Match[str]) -> str:
        return self._expand(match[0]) if match["expansion"] else match["escaped"] or ""

    def _expand(self, text: str) -> str:
        if variable := _VARIABLE.fullmatch(text):
            value = self._variables.get(variable[1], variable[2] and variable[2].strip("\"'"))
            self._allowance -= len(value or "")
            if value is not None and self._allowance >= 0:
                return value
        elif not text.startswith("${") and (name := self._entity_asked_for(text)):
            return NODE_OF + name
        why = f"only a shell could tell the value of {quoted(text[:60])}; {RUN_IT}"
        self._command.problem = self._command.problem or why
        return text

    def _entity_asked_for(self, substitution: str) -> str | None:
        inner = substitution.removeprefix("$")[1:-1]
        if "$(" in inner or "`" in inner:
            return None
        splitter = _Splitter(ChainMap({}, self._variables), self._allowance)
        found, self._allowance = list(splitter.commands(inner)), splitter._allowance
        if len(found) != 1 or found[0].problem or found[0].program not in MEDIA_CTL:
            return None
        try:
            options = Options(found[0].words[1:])
        except GetoptError:
            return None
        return options.last("entity") if options.are_among("device", "entity") else None

    def _end_word(self) -> None:
        if self._word is None:
            return
        if self._redirection in ("<<", "<<-"):
            self._here_documents.append((self._word, self._command))
        elif not self._redirection:
            self._command.words.append(self._word)
        elif self._word.startswith(("/sys/", "/proc/")):
            self._command.may_matter = True
        self._word, self._redirection = None, ""

    def _after_here_documents(self, script: str, position: int) -> int:
        start = position
        while self._here_documents and (end := script.find("\n", position)) >= 0:
            if script[position:end].strip() == self._here_documents[0][0]:
                self._here_documents.pop(0)[1].input = script[start:position].encode(
                    errors="replace"
                )
                start = end + 1
            position = end + 1
        return position

    def _end_command(self, operator: str) -> Iterator[Command]:
        self._end_word()
        command, self._command = self._command, Command(self._command.line)
        if not command.words:
            return
        assignments = self._strip_prefixes(command)
        if self._depth or self._is_conditional:
            command.problem = f"it is in a condition, a loop or a function; {RUN_IT}"
        elif self._exit_line:
            command.problem = f"it comes after the exit in line {self._exit_line}"
        elif command.program == "exit" and not self._follows_and:
            self._exit_line = command.line
        self._follows_and = operator == "&&"
        may_skip_next = self._is_conditional or command.program in _TESTS
        self._is_conditional = operator == "||" or (operator == "&&" and may_skip_next)
        if command.words and operator != "()":
            yield command
        elif command.problem:
            for name in assignments:
                self._variables.pop(name, None)
        else:
            self._variables.update(assignments)

    def _strip_prefixes(self, command: Command) -> dict[str, str]:
        """Remove what stands before the program's name. Return the assignments among that."""
        assignments, is_wrapped = {}, False
        for index, word in enumerate(command.words):
            if assignment := _ASSIGNMENT.fullmatch(word):
                assignments[assignment[1]] = assignment[2]
            elif word in _OPENERS | _CLOSERS:
                self._depth = max(self._depth + (1 if word in _OPENERS else -1), 0)
            elif word == "function" or command.words[:index] == ["function"]:
                continue  # The keyword, and the name after it.
            elif word in _WRAPPERS or (is_wrapped and _OF_WRAPPER.fullmatch(word)):
                is_wrapped = True
            elif is_wrapped and command.words[index - 1] in ("-u", "-g", "-s"):
                continue  # A user, a group or a signal.
            elif not (word in _PREFIXES or (index == 0 and _PROMPT.fullmatch(word))):
                command.words = command.words[index:]
                return assignments
        command.words = []
        return assignments
