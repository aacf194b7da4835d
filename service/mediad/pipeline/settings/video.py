"""The rows for a video node's format and input."""

from collections.abc import Iterator

from mediad.kernel import inputs
from mediad.kernel.node import EntityNode
from mediad.kernel.video import VideoNode
from mediad.model.device.topology import Entity
from mediad.model.settings.inputs import InputSetting
from mediad.model.settings.video import VideoResult, VideoSetting
from mediad.pipeline.settings.base import (
    SIGNAL,
    Fields,
    Phase,
    Present,
    Step,
    unless_blank,
)
from mediad.pipeline.settings.suboptions import IMAGE_KEYS, read_image, read_pairs, write_pairs
from mediad.text.quoting import quoted
from mediad.text.vocabularies import PIXEL_FORMATS, fourcc

_KEYS = IMAGE_KEYS | {key: key for key in ("pixelformat", "bytesperline")}
_KEPT = ("pixelformat", "width", "height")


def _read_format(text: str) -> Fields:
    return {"format": read_image(text)}


def _read_meta(text: str) -> Fields:
    fields = read_pairs(text if "=" in text else f"pixelformat={text}")
    return {"type": "meta_capture", "format": fields}


def _fields(found: VideoResult) -> Fields:
    """Where a node pads its lines, the size that counts is that of the picture in them."""
    size = found.picture.model_dump(include={"width", "height"}) if found.picture else {}
    return found.format.model_dump() | size


class VideoStep(Step[VideoSetting, VideoResult]):
    """Sets the format of one queue of a video node."""

    section, noun, phase = "video", "format", Phase.VIDEO
    from_options = {
        **dict.fromkeys(("set-fmt-video", "set-fmt-video-out"), _read_format),
        **dict.fromkeys(("set-fmt-video-mplane", "set-fmt-video-out-mplane"), _read_format),
        "set-fmt-meta": _read_meta,
        "set-fmt-meta-out": lambda text: _read_meta(text) | {"type": "meta_output"},
    }
    _tried: VideoResult | None = None  # Video nodes have no TRY state to read back.

    @classmethod
    def present(cls, node: EntityNode) -> Present:
        if isinstance(node, VideoNode):
            for found in filter(None, map(node.find_format, node.queues())):
                setting: Fields = {"type": found.type, "format": _fields(found)}
                has_size = "meta" not in str(found.type)
                yield unless_blank("format", setting["format"], setting) if has_size else setting

    @classmethod
    def to_options(cls, setting: VideoSetting, entity: Entity | None) -> Iterator[str]:
        fields = {key: x for key, x in setting.format.model_dump().items() if x != "default"}
        if "pixelformat" in fields:
            fields["pixelformat"] = fourcc(PIXEL_FORMATS.number(fields["pixelformat"]))
        if fields.get("planes"):
            fields.pop("bytesperline", None)  # It is only the first plane's.
        out = "-out" * ("output" in str(setting.type))
        if "meta" in str(setting.type):
            yield f"--set-fmt-meta{out}={fields.get('pixelformat', '')}"
        else:
            yield f"--set-fmt-video{out}={write_pairs(fields, _KEYS).replace('_range', '-range')}"

    def resolve(self) -> Fields:
        self._node = self.device.video(self.entity)
        self.target = f"{self._node.queue(self.setting.type).name.lower()} {self.target}"
        return self.setting.format.model_dump(exclude={"flags"})

    def read(self) -> VideoResult:
        return self._tried or self._node.get_format(self.setting.type, self.setting.format)

    def write(self, current: VideoResult) -> VideoResult:
        self.kept = {key: x for key, x in _fields(current).items() if key in _KEPT}
        trial = self.trial is not None
        chosen = self._node.set_format(self.setting.type, self.setting.format, trial=trial)
        self._tried = chosen if trial else None
        return chosen

    def fields(self, value: VideoResult) -> Fields:
        return _fields(value)


class InputStep(Step[InputSetting, int]):
    """Chooses a video node's input."""

    section, noun, phase = "inputs", "input", Phase.INPUT
    resets = SIGNAL | {"inputs", "edid", "links", "routing"}  # Some drivers switch links for it.
    can_try = False
    from_options = {"set-input": lambda text: read_pairs(f"input={text}")}

    @classmethod
    def present(cls, node: EntityNode) -> Present:
        if isinstance(node, VideoNode) and inputs.has_several_inputs(node):
            yield {"input": inputs.get_input(node)}

    @classmethod
    def to_options(cls, setting: InputSetting, entity: Entity | None) -> Iterator[str]:
        if not str(setting.input).isdigit():
            raise ValueError(f"the input {quoted(setting.input)}, as v4l2-ctl needs its index")
        yield f"--set-input={setting.input}"

    def resolve(self) -> Fields:
        self._node = self.device.video(self.entity)
        return self.fields(inputs.find_input(self._node, self.setting.input).input)

    def read(self) -> int:
        return inputs.get_input(self._node)

    def write(self, current: int) -> int:
        return inputs.set_input(self._node, self.asked["input"])

    def fields(self, value: int) -> Fields:
        return {"input": value}
