"""Undoing what mail, forums and terminals do to text that is pasted into them."""

import html
import quopri
import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate

_QUOTED_PRINTABLE = re.compile(
    r"=(?:20[ \t]*+$|09|3D|C2=A0)|^.{60,80}[^=\n]=[ \t]*+$", re.MULTILINE
)
_HTML_ENTITIES = re.compile(r"-&gt;|&lt;-|&quot;")
_MARKDOWN_ESCAPES = re.compile(r"\\\[(?:ENABLED|fmt:|stream:)")
_LINE_NUMBERS = re.compile(r"^ *+\d{1,6}:?[^\S\n]*+- entity \d", re.MULTILINE)
_TYPESET = str.maketrans({"\u2192": "->", "\u2190": "<-", "\u00d7": "x"})
INVISIBLE = re.compile(r"\x1b\[[0-9;?]{0,20}[A-Za-z]|[\0\u200b-\u200d\u2060\ufeff]")
_ODD_SPACE = re.compile(r"[^\S\n ]|\\xa0")  # The latter is Latin-1's non-breaking space.
_LONG_GAP = re.compile(" {32,}")  # Longer than any name.
_QUOTE_MARKS = re.compile(r"[> ]*")
_MARGIN = re.compile(
    r"""(?: [ >|+#*`] | \[code\] | <pre> | <code>  # Marks of quotation, comment, diff and code
    | \[[\d:.TZ -]{5,40}\]  # The time stamps of the kernel or a terminal,
    | (?:\w{3}\ [ \d]\d\ |[\d-]{10}T) \d\d:\d\d:\d\d[\d.:+Z-]{0,16}+  # or of CI or the journal,
      (?:\ \S{1,64}+\ [^\s[]{1,64}+\[\d{1,9}\]:)?  # which adds the host and the program
    )*+""",
    re.VERBOSE,
)


class Paste:
    """Text less its margins, blank lines and encodings, that still knows the lines it came from."""

    def __init__(self, pasted: str) -> None:
        lines = list(enumerate(_without_markup(pasted).split("\n"), 1))
        if _QUOTED_PRINTABLE.search(pasted):
            lines = list(_unquoted(lines))
        escaped = bool(_HTML_ENTITIES.search(pasted))
        kept = {
            number: cleaned
            for number, line in lines
            if line and (cleaned := _clean(html.unescape(line) if escaped else line))
        }
        self.text = "\n".join(kept.values())
        self._numbers = list(kept)
        self._ends = list(accumulate(len(line) + 1 for line in kept.values()))

    def line_at(self, position: int) -> int:
        """Return the number of the pasted line that `text[position]` is from."""
        return self._numbers[bisect_right(self._ends, position)]


def _without_markup(pasted: str) -> str:
    """Remove Markdown's backslashes and a listing's line numbers, where the dump shows them."""
    if _MARKDOWN_ESCAPES.search(pasted):
        pasted = re.sub(r"\\([][_*<>-])", r"\1", pasted)
    if _LINE_NUMBERS.search(pasted):
        pasted = re.sub(r"(?m)^ *+\d{1,6}:?", "", pasted)
    return pasted


def _clean(line: str) -> str:
    line = _ODD_SPACE.sub(" ", INVISIBLE.sub("", line).replace("\n", " ")).translate(_TYPESET)
    return _LONG_GAP.sub(" ", _MARGIN.sub("", line, count=1)).rstrip()


def _unquoted(lines: list[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Decode quoted-printable, joining the lines that it broke."""
    parts: list[str] = []
    for number, padded in lines:
        line = padded.rstrip(" \t")  # A terminal or a mail server may have added these.
        if parts and parts[0].startswith(">") and not parts[-1].endswith("-"):
            line = _QUOTE_MARKS.sub(" " * line.startswith(" "), line, count=1)  # Quoted undecoded.
        parts.append(line.removesuffix("="))
        if not line.endswith("=") or line.endswith("==") or number == len(lines):
            decoded = quopri.decodestring("".join(parts).encode("utf-8", "backslashreplace"))
            yield number - len(parts) + 1, decoded.decode("utf-8", "backslashreplace")
            parts = []
