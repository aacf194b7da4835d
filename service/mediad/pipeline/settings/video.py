"""The row for a video node's format."""

from collections.abc import Iterator

from mediad.kernel.node import EntityNode
from mediad.kernel.video import VideoNode
from mediad.model.settings.video import VideoResult, VideoSetting
from mediad.pipeline.settings.base import Fields, Phase, Step
from mediad.pipeline.settings.suboptions import read_pairs, write_pairs
from mediad.text.vocabularies import PIXEL_FORMATS, fourcc

_KEYS = {
    **{x: x for x in ("width", "height", "pixelformat", "field", "bytesperline", "colorspace")},
    "xfer": "xfer_func",
    "ycbcr": "ycbcr_enc",
    "quantization": "quantization",
}


def _read_format(text: str) -> Fields:
    return {"format": read_pairs(text, _KEYS)}


class VideoStep(Step[VideoSetting, VideoResult]):
    """Sets the format of one queue of a video node."""

    section, noun, phase = "video", "format", Phase.VIDEO
    from_options = {"set-fmt-video": _read_format, "set-fmt-video-out": _read_format}
    _tried: VideoResult | None = None  # Video nodes have no TRY state to read back.

    @classmethod
    def present(cls, node: EntityNode) -> Iterator[Fields]:
        if isinstance(node, VideoNode):
            for found in filter(None, map(node.find_format, node.queues())):
                yield {"type": found.type, "format": found.format.model_dump()}

    @classmethod
    def to_options(cls, setting: VideoSetting) -> Iterator[str]:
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
        self.kept = current.format.model_dump(include={"pixelformat", "width", "height"})
        trial = self.trial is not None
        chosen = self._node.set_format(self.setting.type, self.setting.format, trial=trial)
        self._tried = chosen if trial else None
        return chosen

    def fields(self, value: VideoResult) -> Fields:
        return value.format.model_dump()
