"""Each notation, read into the API's params. All that `write` and media-ctl print reads back.

A notation takes a whole text, or a `Scanner` that stands at its start. Faults are TextErrors.
"""

import re
from collections.abc import Callable, Iterator, Mapping

from mediad.text import Json, spelling
from mediad.text.quoting import quoted
from mediad.text.scanner import Scanner, TextError
from mediad.text.typography import plain, straight

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_Notation = Callable[[str | Scanner], Json]

_SIZE = r"[1-9][0-9]*\s*[x*,]|(?:720|1080|2160)p"  # 0x3007 is a code, and so is 422P.
_NAME = r"""["']?\w[\w-]*(?: +-BE| *["'])?"""
_RATE = r"[0-9]{1,6}(?:\.[0-9]{1,6})?"
_WIDTHS = {480: 720, 576: 720, 720: 1280, 1080: 1920, 2160: 3840}  # As CTA-861 has them.
_COUNTS = ("width", "height", "bytesperline", "sizeimage", "stream")


def _notation(what: str, example: str) -> Callable[[Callable[[Scanner], Json]], _Notation]:
    def decorate(scan: Callable[[Scanner], Json]) -> _Notation:
        def read(source: str | Scanner) -> Json:
            if isinstance(source, Scanner):
                return scan(source)
            scanner = Scanner(source)
            try:
                value = scan(scanner)
                if scanner.is_done():
                    return value
            except TextError as error:
                if not str(error).startswith("expected"):
                    raise
            raise TextError(f"cannot read {quoted(source[:80])} as {what}; write it like {example}")

        return read

    return decorate


@_notation("a pad", '"Sensor A:0"')
def pad(s: Scanner) -> Json:
    """Read ENTITY:PAD[/STREAM]. Names may hold ":" and "/", so it is the end that counts."""
    name = s.text[: s.at] + s.match(r"(?s).+(?=:)", as_given=True)
    if not (name and s.take(":")):
        raise s.error("expected a name")
    is_quoted = len(name) > 2 and name[0] + name[-1] in ('""', "''")  # As media-ctl has it.
    place = {"entity": name[1:-1] if is_quoted else name, "pad": s.number()}
    return place | ({"stream": stream} if s.take("/") and (stream := s.number()) else {})


@_notation("a size", "1280x720")
def size(s: Scanner) -> Json:
    if height := s.match(r"(?:720|1080|2160)p")[:-1]:
        return {"width": _WIDTHS[int(height)], "height": int(height)}
    width = s.number()
    if not s.take("x"):
        raise s.error("expected a size, such as 640x480")
    return {"width": width, "height": s.number()}


@_notation("a rectangle", "8,8/640x480 or 640x480")
def rect(s: Scanner) -> Json:
    """Read (LEFT,TOP)/WIDTHxHEIGHT. The brackets are optional, and so is the corner."""
    corner = {}
    if s.optional("(") or s.peek(r"-?[0-9]+\s*,"):
        corner["left"], _, corner["top"] = _signed(s), s.expect(","), _signed(s)
        s.optional(")")
        s.expect("/")
    return corner | size(s)


def _signed(s: Scanner) -> int:
    value = -s.number() if s.take("-") else s.number()
    return (value + 2**31) % 2**32 - 2**31  # media-ctl once printed corners unsigned.


@_notation("an interval", "1/30 or 30fps")
def interval(s: Scanner) -> Json:
    """Read a fraction of a second, or a rate."""
    s.take("@")
    if s.is_strict or s.peek(r"[0-9]+\s*/"):
        numerator, _, denominator = s.number(), s.expect("/"), s.number()
        s.match(r"\([0-9.e+]+\sfps\)")
        return {"numerator": numerator, "denominator": denominator}
    whole, _, decimals = s.match(_RATE).partition(".")
    if not (whole and (s.match("fps|hz") or int(whole))):  # A bare 0.04 may be meant as seconds.
        raise s.error("expected a rate")
    return {"numerator": 10 ** len(decimals), "denominator": int(whole + decimals)}


def is_max(text: str) -> bool:
    return plain(text).lower() == "max"


def rate(text: str) -> float:
    """Read frames a second, in any form that an interval may take."""
    seconds = interval(text)
    if not all(seconds.values()):
        raise TextError(f"cannot read {quoted(text[:80])} as a rate; write it like 30 or 29.97")
    per_second: float = seconds["denominator"] / seconds["numerator"]
    is_a_ratio_of_frames = per_second < 1 and "/" in text  # As in 30000/1001.
    return 1 / per_second if is_a_ratio_of_frames else per_second


@_notation("a route", "0/0:2/0 (sink, then source)")
def route(s: Scanner) -> Json:
    """Read 0/0:2/1, or as media-ctl has it: 0/0 -> 2/1 [1]."""
    ends = {}
    for end in ("sink", "source"):
        ends[f"{end}_pad"] = s.number()
        ends[f"{end}_stream"] = s.number() if s.optional("/") else 0
        if end == "sink" and (s.is_strict or not s.take(":")):
            s.expect("->")
    start = s.at + 1
    active = flags(s, {"active": 1, "inactive": 0}) if s.optional("[") else 1
    if active > 1:
        raise s.error("a route's flags are 1 for active, or 0", start)
    return ends | {"active": bool(active)}


def routes(*words: str) -> list[Json]:
    """Read routes that stand between commas or spaces."""
    between = r",|(?<=[0-9\]])\s+(?=[0-9])"
    return [route(text) for text in re.split(between, straight(" ".join(words)).strip()) if words]


def flags(s: Scanner, bits: Mapping[str, int]) -> int:
    """Read what follows a "[": a number as media-ctl takes it, or words as it prints them."""
    mask = int(s.match("0x[0-9a-f]{1,8}") or "0", 16) or (s.peek("[+0-9-]") and s.number()) or 0
    while word := s.match("|".join(bits)):
        mask |= bits[word.lower()]
        s.take(",")
    s.expect("]")
    return mask


@_notation("timings", "1920x1080p60, 1080p60 or detected")
def timings(s: Scanner) -> Json:
    """Read the name of some timings. It has a `rate` if it gives one."""
    s.match(r"BT\.656/1120")
    if height := s.match(r"(?:480|576|720|1080|2160)(?=[pi](?!\w*x))"):
        fields: Json = {"width": _WIDTHS[int(height)], "height": int(height)}
    else:
        fields = size(s)
    scan = s.match("[pi]?@|[pi]").lower()
    fields["interlaced"] = scan.startswith("i")
    if scan and (rate := s.match(_RATE)):
        fields["rate"] = float(rate)
    s.match(r"hz|fps|[0-9.]+\sMHz[\w,\s]*|\([0-9]+x[0-9]+\)[\w,:\s-]*")  # What listings add.
    return fields


def properties(s: Scanner) -> Iterator[tuple[str, "Any", int]]:
    """Yield the key, the value and the position of each part of a pad's format, up to a "]".

    The key is "fmt" for CODE/WIDTHxHEIGHT or either half, "interval", a rectangle's target, or
    the API's name of a field. Names of constants come as they are typed.
    """
    while not (s.is_done() or s.text[s.at] == "]"):
        start = s.at
        label = s.match(r"[a-z][\w.-]*\s*[:=]")[:-1].strip().lower()
        key = spelling.PROPERTIES.get(label, label).replace(".", "_").replace("-", "_")
        if key.startswith(("crop", "compose")) or (not key and s.peek(r"\(")):
            yield key or "crop", rect(s), start
        elif not key and s.peek("@"):
            yield "interval", interval(s), start
        elif key in _COUNTS:
            yield key, int(s.match("0x[0-9a-f]{1,8}") or "0", 16) or s.number(), start
        elif key == "fmt" or (not key and s.peek(f"/|{_NAME}")):
            start = s.at
            yield "fmt", _code_and_size(s, is_labelled=bool(key)), start
        elif key and (word := s.match(r"[\w,]+" if key == "flags" else _NAME)):
            yield key, plain(word), start
        else:
            raise s.error('expected a property, such as fmt: or crop:, or "]"')
        s.take(",")


def _code_and_size(s: Scanner, *, is_labelled: bool) -> Json:
    code = "" if s.peek(_SIZE) and not s.is_strict else plain(s.match(_NAME))
    if s.take("/") or s.is_strict or s.peek(_SIZE):
        return ({"code": code} if code else {}) | size(s)
    if code.isdigit() and code.isascii() and len(code) < 5 and not is_labelled:
        raise s.error(
            f"{code} is half a size; give one like 1280x720, or a code's number as {int(code):#x}"
        )
    return {"code": code}


def image(*words: str, code_key: str = "code") -> Json:
    """Read a format: CODE/WIDTHxHEIGHT or either half, and any other fields as NAME=VALUE."""
    found = bracket(" ".join(words))
    for key in found.keys() - {"format"}:
        if key != "stream" or found[key]:
            command = {"stream": "format ENTITY:PAD/STREAM", "interval": key}.get(key, "selection")
            raise TextError(f"the {key} is no part of a format; give it to `mediad {command}`")
    return {code_key if key == "code" else key: x for key, x in found["format"].items()}


@_notation("a size or a format", "1280x720 or UYVY8_1X16/1280x720 field=none")
def bracket(s: Scanner) -> Json:
    """Read a `format`, and the `stream`, `interval`, `crop` and `compose` that may come with it."""
    found: Json = {"format": {}}
    s.take("[")
    for key, value, _ in properties(s):
        if key in ("stream", "interval", "crop", "compose"):
            found[key] = value
        elif key == "flags":
            found["format"][key] = value.split(",")
        elif not key.endswith("_bounds"):
            for name, given in (value if key == "fmt" else {key: value}).items():
                if (first := found["format"].setdefault(name, given)) != given:
                    raise s.error(f"{name} is given twice: {quoted(first)} and {quoted(given)}")
    s.take("]")
    return found


def number_or_text(text: str) -> int | str:
    if re.fullmatch("[-+]?[0-9]{1,20}", word := plain(text)):
        return int(word)
    return int(word, 16) if re.fullmatch("0[xX][0-9a-fA-F]{1,16}", word) else text
