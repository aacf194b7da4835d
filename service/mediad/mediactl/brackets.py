"""Reading what a dump has in square brackets under a pad: formats, rectangles and timings.

White space is dropped first, as a terminal may have wrapped a line in the middle of a word.
Faults are ValueErrors.
"""

import re
import zlib
from collections.abc import Callable

from mediad.mediactl import spelling
from mediad.mediactl.spelling import Words
from mediad.model.base import MAX_STREAM_ID
from mediad.model.device.state import StreamState
from mediad.model.settings.formats import Format
from mediad.model.settings.intervals import Fraction
from mediad.model.settings.selections import Rect, Selection
from mediad.model.settings.signals import Timings, TimingsCapabilities
from mediad.text.names import Name
from mediad.text.quoting import quoted

Warn = Callable[[str], None]

_UNNAMED_ATTRIBUTE = 0xFF  # Stands for "unknown". No attribute has this number.
_UNNAMED_CODES = 0xFFFF0000  # Where stand-ins for the codes of vendors' kernels start.

_N = r"(\d{1,10})"
_OLD_STYLE = re.compile(r"(\w+)\s+(\d[^(]*)(\(.*)?")  # SGRBG10 864x648 (0,0)/864x648
_KEY = re.compile(rf"(stream|fmt|{'|'.join(spelling.PROPERTIES)}|(?:crop|compose)(?:\.[a-z]+)?):")
_FORMAT = re.compile(rf"(\w+)/{_N}x{_N}(?:@{_N}/{_N})?")
_RECT = re.compile(rf"\((-?\d{{1,10}}),(-?\d{{1,10}})\)/{_N}x{_N}")
_TIMINGS = re.compile(rf"bt\.656/1120{_N}x{_N}([ip]){_N}\({_N}x{_N}\)stds:(.*)flags:(.*)")
_LIMIT = rf"{_N}x{_N}@(\d{{1,19}})"
_CAPABILITIES = re.compile(rf"bt\.656/1120min:{_LIMIT}max:{_LIMIT}stds:(.*)caps:(.*)")


def squeezed(text: str) -> str:
    return "".join(text.split()).lower()


def stream_id(digits: str) -> int:
    if int(digits) > MAX_STREAM_ID:
        raise ValueError(f"stream {digits} cannot be: stream ids end at {MAX_STREAM_ID}")
    return int(digits)


def read_stream(pad: int, body: str, warn: Warn) -> StreamState:
    """Read `stream:0 fmt:UYVY8_2X8/640x480@1/30 field:none crop:(0,0)/640x480`, or older forms."""
    if old := _OLD_STYLE.fullmatch(body):
        body = f"fmt:{old[1]}/{old[2]}" + (f"crop:{old[3]}" if old[3] else "")
    parts = _KEY.split(squeezed(body))
    values = dict(zip(parts[1::2], parts[2::2], strict=True))
    code, *numbers = _groups(_FORMAT, values.get("fmt", ""), "a format")
    width, height, *interval = (_u32(number) for number in numbers if number)
    attributes = {
        key: _attribute(spelling.ATTRIBUTES[key], values[label])
        for label, key in spelling.PROPERTIES.items()
        if label in values
    }
    sized = {"code": _code(code, warn), "width": width, "height": height}
    return StreamState(
        pad=pad,
        stream=stream_id(*_groups(re.compile(_N), values.get("stream", "0"), "a stream id")),
        format=Format.model_validate(spelling.ZEROED | attributes | sized),
        interval=Fraction(numerator=interval[0], denominator=interval[1]) if interval else None,
        selections=[
            Selection(target=target, rect=_rect(values[label]))
            for target in spelling.RECTANGLES
            if (label := target.replace("_", ".")) in values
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


def _rect(text: str) -> Rect:
    *corner, width, height = _groups(_RECT, text, "a rectangle")
    left, top = ((int(x) + 2**31) % 2**32 - 2**31 for x in corner)  # Once printed unsigned.
    return Rect(left=left, top=top, width=_u32(width), height=_u32(height))


def _attribute(words: Words, word: str) -> Name:
    name = words.name(word)
    if name is None and (word != spelling.UNKNOWN or words not in spelling.ATTRIBUTES.values()):
        raise ValueError(f"{quoted(word[:80])} is no {words.what} that media-ctl prints")
    return name or _UNNAMED_ATTRIBUTE


def _code(word: str, warn: Warn) -> Name:
    if word == spelling.UNKNOWN:
        return 0
    code = spelling.code_name(word)
    if code is None:
        code = _UNNAMED_CODES | zlib.crc32(word.encode()) & 0xFFFF
        warn(f"the bus code {word.upper()} is not in mainline Linux; {code} stands in for it")
    return code
