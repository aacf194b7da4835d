"""The formats of video nodes, from what v4l2-ctl printed beside a dump."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from mediad.mediactl.paste import Paste
from mediad.model.device.state import DeviceState, EntityState
from mediad.model.device.topology import Entity
from mediad.model.settings.video import Plane, VideoFormat, VideoResult
from mediad.text import spelling
from mediad.text.quoting import quoted
from mediad.text.typography import straight
from mediad.text.vocabularies import PIXEL_FORMATS, fourcc

_FLAGS = re.IGNORECASE | re.ASCII
_LANDMARK = re.compile(
    r"v4l2-ctl(?P<command>\s[^\n]{0,400})"
    r"|Entity\sInfo:\s++ID\s*+:[^\n]{0,40}\s++Name\s*+:\s*+(?P<entity>[^\n]{1,64})"
    r"|Format\s(?P<type>(?:Video|Metadata)\s(?:Capture|Output)(?:\sMultiplanar)?):",
    _FLAGS,
)
_NODE = re.compile(r"""\s(?:-\w{0,4}?d|--device)[\s=]*+["']?(/dev/[\w./-]++|\d{1,4}\b|(?=[$`]))""")
_ENTITY = re.compile(r"""(?:-e|--entity)[\s=]++(?:"([^"]++)"|'([^']++)'|([\w.-]++))""")
_LABELS = (
    r"Width/Height|Width|Height|(?:Pixel|Sample)\sFormat|Field|Bytes\sper\sLine|Size\sImage"
    r"|Buffer\sSize|Colorspace|Transfer\sFunction|YCbCr(?:/HSV)?\sEncoding|Quantization|Flags"
    r"|Number\sof\splanes|Plane\s\d"
)
_FIELD = re.compile(
    rf"\s*+({_LABELS})\s*+:((?:(?!\s(?:{_LABELS})\s*+:|\sFormat\s)[^\n]){{0,120}}+)", _FLAGS
)
_MOST_FORMATS, _MOST_FIELDS = 1024, 40
_RENAMED = {  # v4l2-ctl's words, less all but letters and digits, where they are not media-ctl's.
    "sequentialtopbottom": "seq_tb",
    "sequentialbottomtop": "seq_bt",
    "alternating": "alternate",
    "interlacedtopbottom": "interlaced_tb",
    "interlacedbottomtop": "interlaced_bt",
    "470systemm": "470m",
    "470systembg": "470bg",
    "itur601": "601",
    "xvycc601": "xv601",
    "xvycc709": "xv709",
    "bt2020constantluminance": "bt2020c",
    "fullrange": "full_range",
    "limitedrange": "lim_range",
}
_ATTRIBUTES = {
    "field": "field",
    "colorspace": "colorspace",
    "transferfunction": "xfer_func",
    "ycbcrencoding": "ycbcr_enc",
    "ycbcrhsvencoding": "ycbcr_enc",
    "quantization": "quantization",
}


class _Shown(NamedTuple):
    line: int
    node: str | None
    """Its path or its entity's name, if the text says."""
    type: str
    fields: list[tuple[str, str]]


def add_node_formats(paste: Paste, devices: list[DeviceState]) -> Iterator[tuple[int, str]]:
    """Give video nodes the last formats shown for them. Yield each line that is of no use."""
    nodes: dict[str | None, list[tuple[Entity, EntityState]]] = defaultdict(list)
    for device in devices:
        fed = {link.sink.entity_id for link in device.topology.links if link.enabled}
        for entity, state in zip(device.topology.entities, device.entities, strict=True):
            # A format that names no node can only be of one that is in use.
            keys = {entity.name, entity.node or "", None if entity.id in fed else ""}
            for key in keys if entity.is_video else ():
                nodes[key].append((entity, state))
    for shown in islice(_find(paste), _MOST_FORMATS):
        found = nodes[shown.node]
        try:
            if shown.node and not found:
                raise ValueError(f"{quoted(shown.node)} is no video node of the dump")
            if len({entity.node for entity, _ in found}) != 1:
                raise ValueError("its node is not named; paste the v4l2-ctl command above it")
            for entity, state in found:
                others = [queue for queue in state.video if queue.type != shown.type]
                state.video[:] = [*others, _queue(shown, entity)]
        except ValueError as error:
            yield shown.line, f"this format is ignored: {error}"


def _find(paste: Paste) -> Iterator[_Shown]:
    text, node, is_trial, at = straight(paste.text), None, False, 0
    while landmark := _LANDMARK.search(text, at):
        at = landmark.end()
        if command := landmark["command"]:
            command = re.split(r"Format\s|Driver\sInfo", command)[0]  # Lines may be joined.
            at = landmark.start("command") + len(command)
            if re.search(r"\s-", command):  # Or it is only spoken of.
                node, is_trial = _node_in(command), "--try-fmt" in command
        elif landmark["entity"]:
            node = landmark["entity"].strip()
        elif not is_trial:
            fields: list[tuple[str, str]] = []
            while len(fields) < _MOST_FIELDS and (field := _FIELD.match(text, at)):
                fields.append((_bare(field[1]), field[2].strip()))
                at = field.end()
            kind = "_".join(landmark["type"].lower().split())
            kind = kind.replace("metadata", "meta").replace("multiplanar", "mplane")
            yield _Shown(paste.line_at(landmark.start()), node, kind, fields)


def _node_in(command: str) -> str | None:
    if not (given := _NODE.search(command)):
        return "/dev/video0"
    if given[1]:
        return f"/dev/video{given[1]}" if given[1].isdigit() else given[1]
    entity = _ENTITY.search(command)  # As in $(media-ctl -e name).
    return "".join(entity.groups("")) if entity else None


def _queue(shown: _Shown, entity: Entity) -> VideoResult:
    fields, is_meta = dict(shown.fields), shown.type.startswith("meta")
    code = re.match(
        "'(.{1,4}(?:-BE)?)'", fields.get("pixelformat") or fields.get("sampleformat", "")
    )
    size = fields.get("widthheight") or f"{fields.get('width', 0)}/{fields.get('height', 0)}"
    if not code or not (is_meta or "widthheight" in fields):
        raise ValueError("it lacks its size or its pixel format")
    number = PIXEL_FORMATS.number(code[1].ljust(4))
    width, _, height = size.partition("/")
    strides = [_count(x) for label, x in shown.fields if label == "bytesperline"]
    sizes = [_count(x) for label, x in shown.fields if label in ("sizeimage", "buffersize")]
    planes = [Plane(bytesperline=x, sizeimage=y) for x, y in zip(strides, sizes, strict=False)]
    named = {
        key: _name(key, fields[label]) for label, key in _ATTRIBUTES.items() if label in fields
    }
    format_ = VideoFormat(
        pixelformat=PIXEL_FORMATS.name(number),
        width=_count(width),
        height=_count(height),
        bytesperline=next(iter(strides), 0),
        sizeimage=next(iter(sizes), 0),
        planes=planes if shown.type.endswith("mplane") else None,
        **spelling.ZEROED | {"field": "any" if is_meta else "none"} | named,
    )
    return VideoResult(node=entity.node, type=shown.type, format=format_, fourcc=fourcc(number))


def _name(key: str, shown: str) -> str:
    word = _bare(shown.partition("(")[0])  # As in "Default (maps to sRGB)".
    word = "709" if word == "rec709" and key != "colorspace" else _RENAMED.get(word, word)
    return spelling.ATTRIBUTES[key].name(word) or spelling.ZEROED[key]


def _count(text: str) -> int:
    if not (digits := re.match(r"\s*([0-9]{1,9})(?![0-9])", text)):
        raise ValueError(f"{quoted(text[:40])} is not a number")
    return int(digits[1])


def _bare(text: str) -> str:
    return re.sub("[^a-z0-9]", "", text.lower())
