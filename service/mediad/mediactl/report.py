"""The part of `mediad report` that is read back: its version line, and its dumps.

A report is a version line, sections for people, and last the dumps, spelled as media-ctl and
v4l2-ctl print them. So one reader serves reports and pasted terminals alike.
"""

import re
from collections.abc import Iterator
from copy import deepcopy

from mediad.mediactl import printing
from mediad.text import Json, spelling
from mediad.text.bus_codes import BUS_CODES

VERSION = 1
TITLE = f"mediad report, version {VERSION}"
DUMPS = "Dumps of the devices"

_TITLE = re.compile(r"mediad\s+report,\s+version\s+(\d{1,9})\b", re.IGNORECASE)
_DUMPS = re.compile(rf"^\W{{0,20}}{DUMPS}\W{{0,20}}$", re.IGNORECASE | re.MULTILINE)
_QUEUE_WORDS = {"meta": "metadata", "mplane": "multiplanar"}
_ATTRIBUTE_LABELS = {
    "colorspace": "Colorspace",
    "xfer_func": "Transfer Function",
    "ycbcr_enc": "YCbCr/HSV Encoding",
    "quantization": "Quantization",
}


def dump_text(state: Json) -> str:
    """Write the result of device.state."""
    device = state["device"]
    formats = (queue for entity in state["entities"] for queue in entity["video"])
    return (
        f"$ media-ctl -d {device['path']} -p\n"
        + printing.device_text(device)
        + printing.Listing(_with_every_code(state)).text()
        + "".join(dict.fromkeys(map(_queue_text, formats)))  # Entities may share a node.
    )


def without_prose(text: str) -> str:
    """Blank a report's sections for people, whose log lines and messages might pass for a dump's.

    Any other text stays as it is. Raises ValueError if a report is too new.
    """
    if not (title := _TITLE.search(text)):
        return text
    if int(title[1]) > VERSION:
        raise ValueError(f"this report is of version {title[1]}; upgrade mediad to read it")
    if not (dumps := _DUMPS.search(text, title.end())):
        return text
    blank = "\n" * text.count("\n", title.end(), dumps.end())  # Errors keep their line numbers.
    return text[: title.start()] + blank + text[dumps.end() :]


def _with_every_code(state: Json) -> Json:
    """Give a bus code as its number where media-ctl would print "unknown"."""
    state = deepcopy(state)
    for stream in (stream for entity in state["entities"] for stream in entity["streams"]):
        if (format_ := stream["format"]) and spelling.code_word(format_["code"]) != format_["code"]:
            format_["code"] = f"{BUS_CODES.number(format_['code']):#06x}"
    return state


def _queue_text(queue: Json) -> str:
    words = queue["type"].split("_")
    title = " ".join(_QUEUE_WORDS.get(word, word) for word in words).title()
    option = f"--get-fmt-{words[0]}{'-out' * ('output' in words)}"
    fields = "".join(f"\t{label:18}: {value}\n" for label, value in _fields(queue))
    return f"$ v4l2-ctl -d {queue['node']} {option}\nFormat {title}:\n{fields}\n"


def _fields(queue: Json) -> Iterator[tuple[str, object]]:
    format_ = queue["format"]
    code = f"'{queue['fourcc']}' ({format_['pixelformat']})"
    if queue["type"].startswith("meta"):
        yield from {"Sample Format": code, "Buffer Size": format_["sizeimage"]}.items()
        if format_["width"]:
            yield from {"Width": format_["width"], "Height": format_["height"]}.items()
            yield "Bytes per Line", format_["bytesperline"]
        return
    yield "Width/Height", f"{format_['width']}/{format_['height']}"
    yield "Pixel Format", code
    yield "Field", spelling.ATTRIBUTES["field"].word(format_["field"])
    for plane in format_.get("planes") or [format_]:
        yield "Bytes per Line", plane["bytesperline"]
        yield "Size Image", plane["sizeimage"]
    for key, label in _ATTRIBUTE_LABELS.items():
        yield label, spelling.ATTRIBUTES[key].word(format_[key])
