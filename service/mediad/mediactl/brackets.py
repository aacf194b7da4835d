"""Reading what a dump has in square brackets under a pad: formats, rectangles and timings.

White space is dropped first, as a terminal may have wrapped a line in the middle of a word.
Faults are ValueErrors.
"""

import re
from collections.abc import Callable
from contextlib import suppress

from mediad.model.base import MAX_STREAM_ID
from mediad.model.device.state import StreamState
from mediad.model.settings.formats import Format
from mediad.model.settings.intervals import Fraction
from mediad.model.settings.selections import Selection
from mediad.model.settings.signals import Timings, TimingsCapabilities
from mediad.text import read, spelling
from mediad.text.bus_codes import BUS_CODES
from mediad.text.names import Name
from mediad.text.quoting import quoted
from mediad.text.scanner import Scanner, TextError
from mediad.text.spelling import Words

Warn = Callable[[str], None]

_UNNAMED_ATTRIBUTE = 0xFF  # Stands for "unknown". No attribute has this number.

_N = r"(\d{1,10})"
_KEY = re.compile(rf"(?:stream|fmt|{'|'.join(spelling.PROPERTIES)}|(?:crop|compose)(?:\.[a-z]+)?):")
_TIMINGS = re.compile(rf"bt\.656/1120{_N}x{_N}([ip]){_N}\({_N}x{_N}\)stds:(.*)flags:(.*)")
_LIMIT = rf"{_N}x{_N}@(\d{{1,19}})"
_CAPABILITIES = re.compile(rf"bt\.656/1120min:{_LIMIT}max:{_LIMIT}stds:(.*)caps:(.*)")


def squeezed(text: str) -> str:
    return "".join(text.split()).lower()


def stream_id(number: str | int) -> int:
    if int(number) > MAX_STREAM_ID:
        raise ValueError(f"stream {number} cannot be: stream ids end at {MAX_STREAM_ID}")
    return int(number)


def read_stream(pad: int, body: str, warn: Warn) -> StreamState:
    """Read `stream:0 fmt:UYVY8_2X8/640x480@1/30 field:none crop:(0,0)/640x480`, or older forms."""
    scanner = Scanner(_KEY.sub(r" \g<0>", squeezed(body)) if ":" in body else body)
    try:
        parts = [(key, value) for key, value, _ in read.properties(scanner)]
    except TextError as error:
        raise ValueError(f"{error}, in {quoted(body[:80])}") from None
    values = dict(parts)
    if len(values) < len(parts) or len(format_ := values.get("fmt", {})) < 3:
        raise ValueError(f"cannot read {quoted(body[:80])} as a format")
    for key in spelling.ATTRIBUTES.keys() & values.keys():
        format_[key] = _attribute(spelling.ATTRIBUTES[key], values[key])
    return StreamState(
        pad=pad,
        stream=stream_id(values.get("stream", 0)),
        format=Format(**spelling.ZEROED | format_ | {"code": _code(format_["code"], warn)}),
        interval=values.get("interval"),
        selections=[
            Selection(target=x, rect=values[x]) for x in spelling.RECTANGLES if x in values
        ],
    )


def read_timings(text: str) -> Timings:
    """Make timings that print the same. A dump has only the totals, and a rate rounded down."""
    width, height, scan, rate, *totals, standards, flags = _groups(_TIMINGS, text, "timings")
    total_width, total_height = map(_u32, totals)
    pixelclock = int(rate) * total_width * total_height
    if total_width < int(width) or total_height < int(height) or pixelclock >= 2**64:
        raise ValueError("these timings cannot be: the sizes and the rate do not fit together")
    return Timings.model_validate(
        dict.fromkeys(Timings.model_fields, 0)
        | {
            "width": int(width),
            "height": int(height),
            "interlaced": scan == "i",
            "pixelclock": pixelclock,
            "hbackporch": total_width - int(width),
            "vbackporch": total_height - int(height),
            "polarities": [],
            "standards": read_flags(spelling.TIMINGS_STANDARDS, standards),
            "flags": read_flags(spelling.TIMINGS_FLAGS, flags),
            "picture_aspect": Fraction(numerator=0, denominator=0),
        }
    )


def read_capabilities(text: str) -> TimingsCapabilities:
    *limits, standards, kinds = _groups(_CAPABILITIES, text, "timings capabilities")
    return TimingsCapabilities(
        min_width=_u32(limits[0]),
        min_height=_u32(limits[1]),
        min_pixelclock=int(limits[2]),
        max_width=_u32(limits[3]),
        max_height=_u32(limits[4]),
        max_pixelclock=int(limits[5]),
        standards=read_flags(spelling.TIMINGS_STANDARDS, standards),
        capabilities=read_flags(spelling.TIMINGS_CAPABILITIES, kinds),
    )


def read_flags(words: Words, text: str) -> list[Name]:
    """Read flags between commas. Those that media-ctl had no word for come as a number."""
    flags: list[Name] = []
    for word in filter(None, text.split(",")):
        is_number = re.fullmatch(r"0x[0-9a-f]{1,8}", word)
        flags.append(int(word, 16) if is_number else _attribute(words, word))
    return flags


def _groups(pattern: re.Pattern[str], text: str, what: str) -> tuple[str, ...]:
    match = pattern.fullmatch(text)
    if not (match and text.isascii()):
        raise ValueError(f"cannot read {quoted(text[:80])} as {what}")
    return match.groups("")


def _u32(digits: str) -> int:
    if int(digits) >= 2**32:
        raise ValueError(f"{digits} does not fit in 32 bits")
    return int(digits)


def _attribute(words: Words, word: str) -> Name:
    name = words.name(word)
    if name is None and (word != spelling.UNKNOWN or words not in spelling.ATTRIBUTES.values()):
        raise ValueError(f"{quoted(word[:80])} is no {words.what} that media-ctl prints")
    return name or _UNNAMED_ATTRIBUTE


def _code(word: str, warn: Warn) -> Name:
    if word == spelling.UNKNOWN:
        return 0
    with suppress(ValueError):
        return BUS_CODES.name(BUS_CODES.number(word))
    warn(f"the bus code {word.upper()} is not in mainline Linux, so its number is not known")
    return word.upper()
