"""The receivers whose signal a profile depends on, and what they detect. Everything blocks."""

from mediad.kernel.media import MediaDevice
from mediad.kernel.receiver import Receiver
from mediad.model.daemon.profiles import Profile, detected_part
from mediad.model.device.topology import Entity
from mediad.model.errors import Unsupported
from mediad.model.settings.config import Config
from mediad.model.settings.signals import StandardSetting, Timings, TimingsSetting
from mediad.pipeline.state.load import read_flow
from mediad.profiles.stages import downstream, in_use
from mediad.text.quoting import quoted
from mediad.text.vocabularies import STANDARDS

Modes = tuple[list[Timings], list[int]]
"""What the digital receivers detect, and the standards that each analog one finds possible."""


class Sources:
    """Those that its config leaves to detection or, failing that, the source of a followed plan."""

    def __init__(self, device: MediaDevice, profile: Profile) -> None:
        self._device = device
        self.settings = only(profile.config or Config(), "timings", "standards")
        """The timings and standards to set."""
        if profile.plan and profile.follow and not profile.detecting:
            self.settings = self._with_detection(device.graph.entity(profile.plan.source))
        self.detected = detected_part(self.settings)
        self._digital = [device.graph.resolve(setting) for setting in self.detected.timings]
        self._analog = [device.graph.resolve(setting) for setting in self.detected.standards]
        self.receivers = [*self._digital, *self._analog]

    def detect(self) -> Modes:
        """Raises NoSignal. No stream is disturbed."""
        timings = [Receiver(self._device.node(x)).detect_timings() for x in self._digital]
        return timings, [self._standards(entity) for entity in self._analog]

    def fed_nodes(self) -> list[Entity]:
        """Return the video nodes that get their picture from one of the receivers."""
        flow, ids = read_flow(self._device), {entity.id for entity in self.receivers}
        fed = ((node, flow.source_of_node(node)) for node in flow.graph.topology.entities)
        return [node for node, source in fed if (source or node).id in ids]

    def _standards(self, entity: Entity) -> int:
        """A decoder detects by trying, so during a stream we only read what it is set to."""
        decoder = Receiver(self._device.node(entity))
        is_streaming = in_use(self._device, downstream(self._device.graph, [entity]))
        return STANDARDS.number(
            decoder.get_standard() if is_streaming else decoder.detect_standard()
        )

    def _with_detection(self, source: Entity) -> Config:
        receiver, given = Receiver(self._device.node(source)), self.settings
        if receiver.find_timings() is not None:
            timings = TimingsSetting(entity=source.id, timings="detected")
            return given.model_copy(update={"timings": [*given.timings, timings]})
        if receiver.find_standard() is not None:
            standard = StandardSetting(entity=source.id, standard="detected")
            return given.model_copy(update={"standards": [*given.standards, standard]})
        raise Unsupported(
            f"{quoted(source.name)} has neither timings nor a standard to detect; remove follow",
            entity=source.name,
        )


def has_changed(old: Modes | None, new: Modes | None) -> bool:
    """Whether there is another signal, and not just another measurement of it. None is none."""
    if not (old and new):
        return old is not new
    timings, standards = zip(old[0], new[0], strict=True), zip(old[1], new[1], strict=True)
    return any(x.differences(y) for x, y in timings) or not all(x & y for x, y in standards)


def only(config: Config, *sections: str) -> Config:
    return Config(**{section: getattr(config, section) for section in sections})
