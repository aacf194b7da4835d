"""Finding the statements of `media-ctl -p`, of any version, in pasted text.

Indentation means nothing, and a line may be wrapped at any space, or joined to the next. So we
scan for statements, not lines. Where none starts, the rest of the line is someone else's text.
Every repeat in a pattern is bounded or possessive, which keeps the scan linear.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from mediad.mediactl.paste import Paste

_NUMBER = r"\d{1,9}"
_VERSION = r"\d{1,3}\.\d{1,3}\.\d{1,3}"
_PAD_FLAG = r"(?:sink|source|input|output|unknown|must[\s_-]connect|internal|0x[0-9a-f]{1,8})\b"
_QUOTE = "[\"'\u2018\u2019\u201c\u201d]"

# In these, a space stands for any white space, and "~" for any or none.
_PATTERNS = {
    "version": rf"Media controller API version (?P<version>{_VERSION})",
    "device": (
        r"(?-i:Media device information[\s-]*+driver\b~"
        r"(?>(?P<driver>.{0,40}?)~\bmodel\b~)(?>(?P<model>.{0,80}?)~\bserial\b~)"
        r"(?>(?P<serial>.{0,80}?)~\bbus info\b~)(?>(?P<bus_info>.{0,80}?)~\bhw revision )"
        rf"(?P<revision>0x[0-9a-f]{{1,8}}) driver version (?P<version>{_VERSION}))"
    ),
    "topology": r"Device topology(?=\s*+(?:\W{0,2}entity|\Z)|$)",
    "found": rf"Found (?P<count>{_NUMBER}) entities",
    "entity": (
        rf"[-\u2013\u2022]?~entity (?P<id>{_NUMBER}):~(?P<name>(?:(?!entity \d).){{0,130}}?)~"
        rf"\((?P<pads>{_NUMBER}) pads?, (?P<links>{_NUMBER}) links?"
        rf"(?:, (?P<routes>{_NUMBER}) routes?)?\)"
    ),
    "type": (
        r"type (?P<type>Node|V4L2 subdev|Unknown) subtype (?P<subtype>\w{1,20})"
        r"(?: flags (?:0x)?(?P<flags>[0-9a-f]{1,8})\b)?"
    ),
    "node": r"device node name (?P<path>/[\w./-]{1,100}+)(?!(?<!\d)\Z)",
    "route": (
        rf"(?P<sink_pad>{_NUMBER})/(?P<sink_stream>{_NUMBER})~->~"
        rf"(?P<source_pad>{_NUMBER})/(?P<source_stream>{_NUMBER})~\[(?P<flags>[\w,\s]{{0,80}}+)\]"
    ),
    "pad": (
        rf"pad(?P<index>{_NUMBER}):"
        rf"(?:~\[?(?P<flags>{_PAD_FLAG}(?:,~{_PAD_FLAG}){{0,8}})\]?|(?=\n))"
    ),
    "link": (
        rf"(?P<arrow>->|<-)~{_QUOTE}(?P<name>(?:(?!\]\s).){{0,130}}?){_QUOTE}"
        rf":(?:pad)?(?P<pad>{_NUMBER})"
        r"(?:~\[(?P<flags>[\w,\s]{0,80}+)\]|(?=\n(?!\[)|\Z))"  # Forums make a check box of "[]".
    ),
    "timings": r"\[dv\.(?P<body>[^][]{1,600}+)\]",
    "format": r"\[(?P<body>(?:stream:|fmt:|\w{1,40} \d{1,10}x\d)[^][]{0,900}+)\]",
    "filler": r"routes:|Streams API not supported",
    "omission": r"[][(<\s]{0,3}(?:\.{3,}+|\u2026|snip(?:ped)?|cut|truncated)[])>.\s]{0,4}?$",
    "damaged": (
        rf"(?:Media device information|device node|-~entity\b|pad\d++:|(?:->|<-)~(?:{_QUOTE}|\Z)|"
        r"\[(?:stream|fmt|dv\.)|\[\w{0,6}~\Z|(?:crop|compose)(?:\.bounds)?:\()[^\n]*+"
    ),
    "foreign": r"[^\n]++",
}
_FLAGS = re.IGNORECASE | re.DOTALL | re.MULTILINE | re.ASCII
_COMPILED = {
    kind: re.compile(pattern.replace(" ", r"\s++").replace("~", r"\s*+"), _FLAGS)
    for kind, pattern in _PATTERNS.items()
}
_PRINTING = re.compile(r"[^ \n]")


class Statement(NamedTuple):
    """One thing that a dump says, or a stretch of other text."""

    kind: str
    line: int
    fields: dict[str, str]
    text: str
    """The start of it, for messages."""


def scan(paste: Paste) -> Iterator[Statement]:
    text, position = paste.text, 0
    while start := _PRINTING.search(text, position):
        kind, match = next(
            (kind, match)
            for kind, pattern in _COMPILED.items()
            if (match := pattern.match(text, start.start()))
        )
        fields = {
            key: x.replace("\n", " ") for key, x in match.groupdict().items() if x is not None
        }
        excerpt = text[match.start() : match.start() + 80].partition("\n")[0]
        yield Statement(kind, paste.line_at(match.start()), fields, excerpt)
        position = match.end()
