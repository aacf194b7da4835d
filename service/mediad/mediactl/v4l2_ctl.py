"""The options of v4l2-ctl that go with a media-ctl script, read and written."""

import re
from collections.abc import Callable, Iterator

from mediad.mediactl import Json
from mediad.model.settings.signals import TimingsChange
from mediad.model.settings.video import VideoSetting
from mediad.text import vocabularies

_SHORT = {"d": "device", "v": "set-fmt-video", "x": "set-fmt-video-out", "c": "set-ctrl"}
_SHORT |= {"s": "set-standard"}
_ONLY_READS = re.compile(r"--(?:(?:get|list|query)-.*|all|info|log-status|verbose)|-[ACDLSVl]")
_FORMAT_KEYS = {
    **{key: key for key in ("width", "height", "pixelformat", "field", "bytesperline")},
    "colorspace": "colorspace",
    "xfer": "xfer_func",
    "ycbcr": "ycbcr_enc",
    "quantization": "quantization",
}
_TIMINGS_KEYS = {
    **{key: key for key in ("width", "height", "interlaced", "polarities", "pixelclock")},
    **{
        f"{axis}{short}": f"{axis}{part}"
        for axis in ("h", "v", "il_v")
        for short, part in (("fp", "frontporch"), ("s", "sync"), ("bp", "backporch"))
    },
}


def read(arguments: list[str]) -> tuple[str, list[tuple[str, Json]], list[str]]:
    """Return a command's node, its settings by their section, and the options that are neither."""
    node, changes, left_out = "/dev/video0", [], []
    for option, value in _options(arguments):
        if option == "device":
            node = f"/dev/video{value}" if value.isdigit() else value
        elif option in _READERS:
            changes.append(_READERS[option](value))
        else:
            left_out.append(option)
    return node, changes, left_out


def format_option(setting: VideoSetting) -> str:
    fields = setting.format.model_dump()
    if "pixelformat" in fields:
        number = vocabularies.PIXEL_FORMATS.number(fields["pixelformat"])
        fields["pixelformat"] = vocabularies.fourcc(number)
    queue = str(setting.type)
    out = "-out" * ("output" in queue)
    if "meta" in queue:
        return f"--set-fmt-meta{out}={fields.get('pixelformat', '')}"
    if fields.get("planes"):
        del fields["bytesperline"]  # It is only the first plane's.
    given = {label: fields.get(key, "default") for label, key in _FORMAT_KEYS.items()}
    pairs = [
        f"{label}={str(value).replace('_range', '-range')}"
        for label, value in given.items()
        if value != "default"
    ]
    return f"--set-fmt-video{out}={','.join(pairs)}"


def timings_option(timings: TimingsChange) -> str:
    fields = timings.model_dump()
    if "polarities" in fields:
        fields["polarities"] = vocabularies.POLARITIES.mask(fields["polarities"])
    pairs = [f"{label}={int(fields[key])}" for label, key in _TIMINGS_KEYS.items() if key in fields]
    return f"--set-dv-bt-timings={','.join(pairs)}"


def _options(arguments: list[str]) -> Iterator[tuple[str, str]]:
    """Yield the options that we know with their values, and any other word that may matter."""
    words, only_reads = iter(arguments), False
    for word in words:
        if word.startswith("-"):  # Any other word belongs to the option before it.
            only_reads = bool(_ONLY_READS.fullmatch(word))
        if only_reads:
            continue
        if match := re.fullmatch(r"--([\w-]+)(?:=(.*))?|-(\w)(.+)?", word, re.DOTALL):
            name, value = match[1] or _SHORT.get(match[3], ""), match[2] or match[4]
            if name == "device" or name in _READERS:
                yield name, value or next(words, "")
                continue
        yield word, ""


def _pairs(text: str) -> Json:
    pairs: Json = {}
    for pair in text.removesuffix(",").split(","):
        key, equals, value = pair.partition("=")
        if not equals:
            raise ValueError(f"expected name=value in place of {pair[:60]!r}")
        is_number = re.fullmatch(r"-?(?:0|[1-9][0-9]{0,19}|0x[0-9a-fA-F]{1,16})", value)
        pairs[key.strip()] = int(value, 0) if is_number else value
    return pairs


def _renamed(text: str, keys: dict[str, str]) -> Json:
    return {keys.get(label, label): value for label, value in _pairs(text).items()}


def _format(text: str) -> Json:
    fields = _renamed(text, _FORMAT_KEYS)
    if "quantization" in fields:
        fields["quantization"] = str(fields["quantization"]).replace("-", "_")
    return {"format": fields}


def _timings(text: str) -> Json:
    if text == "query":
        return {"timings": "detected"}
    fields = _renamed(text, _TIMINGS_KEYS)
    if "interlaced" in fields:
        fields["interlaced"] = bool(fields["interlaced"])
    return {"timings": fields}


_READERS: dict[str, Callable[[str], tuple[str, Json]]] = {
    "set-fmt-video": lambda text: ("video", _format(text)),
    "set-fmt-video-out": lambda text: ("video", _format(text)),
    "set-ctrl": lambda text: ("controls", {"controls": _pairs(text)}),
    "set-standard": lambda text: ("standards", {"standard": text.replace("-", "_")}),
    "set-dv-bt-timings": lambda text: ("timings", _timings(text)),
}
