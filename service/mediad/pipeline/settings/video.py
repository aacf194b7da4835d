"""The step that sets a video node's format."""

from mediad.model.settings.video import VideoResult, VideoSetting
from mediad.pipeline.settings.base import Fields, Phase, Step
from mediad.text.quoting import quoted


class VideoStep(Step[VideoSetting, VideoResult]):
    """Sets the format of one queue of a video node."""

    phase = Phase.VIDEO
    needs_writable_node = False

    def resolve(self) -> None:
        self.entity = self.device.resolve(self.setting)
        self._node = self.device.video(self.entity)
        queue = self._node.queue(self.setting.type).name.lower()
        self.target = f"{queue} format of {quoted(self.entity.name)}"
        self.asked = self.setting.format.model_dump(exclude={"flags"})
        self._tried: VideoResult | None = None  # Video nodes have no TRY state to read back.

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
