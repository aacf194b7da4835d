"""The short ways of writing pads and values on the command line, read into the API's params."""

from __future__ import annotations

import re

from mediad.cli.status import BadInput
from mediad.text.quoting import quoted

TYPE_CHECKING = False  # Importing typing would slow the command line down.
if TYPE_CHECKING:
    from mediad.client.messages import Json

_COUNTS = ("width", "height", "bytesperline", "sizeimage")
_HYPHENATED = ("field", "quantization")  # By media-ctl: seq-tb, full-range.
_NUMBER = "([0-9]{1,20})"
_SIZE = f"{_NUMBER}[x\N{MULTIPLICATION SIGN}]{_NUMBER}"
_RATE = r"([0-9]{1,6}(?:\.[0-9]{1,3})?)"


def pad(text: str) -> Json:
    """Read ENTITY:PAD[/STREAM]. Names may hold ":" and "/", so it is the end that counts."""
    name, index, stream = _match(f"(.+):{_NUMBER}(?:/{_NUMBER})?", text, "a pad", '"Sensor A:0"')
    is_quoted = len(name) > 2 and name[0] + name[-1] in ('""', "''")  # As media-ctl has it.
    place = {"entity": name[1:-1] if is_quoted else name, "pad": int(index)}
    return place | ({"stream": int(stream)} if stream and int(stream) else {})


def size(text: str) -> Json:
    width, height = _match(_SIZE, text, "a size", "1280x720")
    return {"width": int(width), "height": int(height)}


def image(words: list[str], code_key: str) -> Json:
    """Read CODE/WIDTHxHEIGHT, or either half, and any other fields as NAME=VALUE."""
    fields: Json = {}
    for word in (word for text in words for word in text.strip("[]").split()):
        for key, value in _image_word(word.removeprefix("fmt:"), code_key).items():
            if fields.setdefault(key, value) != value:
                raise BadInput(f"{key} is given twice: {quoted(fields[key])} and {quoted(value)}")
    return fields


def _image_word(word: str, code_key: str) -> Json:
    if named := re.fullmatch("([a-z_-]+)[=:](.+)", word, re.IGNORECASE):
        key, value = named[1].lower().replace("-", "_"), named[2]
        key = {"xfer": "xfer_func", "ycbcr": "ycbcr_enc"}.get(key, key)  # As media-ctl has them.
        if key == "flags":
            return {key: value.split(",")}
        if key in _COUNTS:
            return {key: number_or_text(value)}
        return {key: value.replace("-", "_") if key in _HYPHENATED else value}  # "709" is a name.
    if "@" in word:
        raise BadInput(f"{quoted(word)} has an interval; set that with `mediad interval`")
    code, slash, rest = word.partition("/")
    if slash:
        return ({code_key: code} if code else {}) | size(rest)
    is_size = re.fullmatch("[1-9][0-9]*[x*,\N{MULTIPLICATION SIGN}][0-9]*", word, re.IGNORECASE)
    return size(word) if is_size else {code_key: word}


def rect(text: str) -> Json:
    """Read (LEFT,TOP)/WIDTHxHEIGHT. The brackets are optional, and so is the corner."""
    corner = r"(?:\(?(-?[0-9]{1,20}), ?(-?[0-9]{1,20})\)?/)?"
    values = _match(corner + _SIZE, text, "a rectangle", "8,8/640x480 or 640x480")
    keys = ("left", "top", "width", "height")
    return {key: int(value) for key, value in zip(keys, values, strict=True) if value}


def interval(text: str) -> Json:
    """Read a fraction of a second, or a rate."""
    pattern = f"@?{_NUMBER}/{_NUMBER}|{_RATE} ?fps"
    numerator, denominator, rate = _match(pattern, text, "an interval", "1/30 or 30fps")
    if rate:
        whole, _, decimals = rate.partition(".")
        return {"numerator": 10 ** len(decimals), "denominator": int(whole + decimals)}
    return {"numerator": int(numerator), "denominator": int(denominator)}


def routes(words: list[str]) -> list[Json]:
    """Read routes such as 0/0:2/1, or as media-ctl writes them: 0/0 -> 2/1 [1]."""
    end = f"{_NUMBER}(?:/{_NUMBER})?"
    pattern = rf"{end} *(?:->|:) *{end} *(?:\[([01])\])?"
    keys = ("sink_pad", "sink_stream", "source_pad", "source_stream")
    table = []
    for text in (text for word in words for text in word.split(",")):
        *ends, flag = _match(pattern, text.strip(), "a route", "0/0:2/0 (sink, then source)")
        route = {key: int(value or 0) for key, value in zip(keys, ends, strict=True)}
        table.append(route | {"active": flag != "0"})
    return table


def mode(text: str) -> tuple[Json, float | None]:
    """Read the name of some timings, such as 1920x1080p60, into their fields and their rate."""
    example = "1920x1080p60, 1280x720 or detected"
    width, height, scan, rate = _match(f"{_SIZE}(?:([pi@]){_RATE}?)?", text, "timings", example)
    fields = {"width": int(width), "height": int(height), "interlaced": scan in ("i", "I")}
    return fields, float(rate) if rate else None


def number_or_text(text: str) -> int | str:
    if re.fullmatch("[-+]?[0-9]{1,20}", text):
        return int(text)
    return int(text, 16) if re.fullmatch("0[xX][0-9a-fA-F]{1,16}", text) else text


def _match(pattern: str, text: str, what: str, example: str) -> tuple[str, ...]:
    if not (found := re.fullmatch(pattern, text, re.IGNORECASE | re.DOTALL)):
        raise BadInput(f"cannot read {quoted(text)} as {what}; write it like {example}")
    return found.groups("")
