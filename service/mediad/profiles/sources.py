"""The receivers whose signal a profile depends on, and what they detect. Everything blocks."""

from mediad.kernel.media import MediaDevice
from mediad.kernel.receiver import Receiver
from mediad.model.daemon.profiles import Profile, detected_part
from mediad.model.device.topology import Entity
from mediad.model.errors import Unsupported
from mediad.model.settings.config import Config
from mediad.model.settings.signals import StandardSetting, Timings, TimingsSetting
from mediad.pipeline.state.detection import detect_signal
from mediad.pipeline.state.signal import Mode, mode_differences, mode_of
from mediad.text.quoting import quoted

Modes = list[Mode]
"""What each receiver detects."""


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
        device = self._device
        modes: list[tuple[Entity, Mode]] = [
            *((x, Receiver(device.node(x)).get_timings()) for x in self._digital),
            *((x, Receiver(device.node(x)).get_standard()) for x in self._analog),
        ]
        return [detect_signal(device, *receiver).present() for receiver in modes]

    def _with_detection(self, source: Entity) -> Config:
        if (mode := mode_of(self._device.node(source))) is None:
            raise Unsupported(
                f"{quoted(source.name)} has neither timings nor a standard to detect; "
                "remove follow",
                entity=source.name,
            )
        given, found = self.settings, detection_of(mode, source.id)
        return Config(
            timings=[*given.timings, *found.timings], standards=[*given.standards, *found.standards]
        )


def detection_of(mode: Mode, receiver: str | int) -> Config:
    """Return the config that sets a receiver, which has this kind of `mode`, to its signal."""
    if isinstance(mode, Timings):
        return Config(timings=[TimingsSetting(entity=receiver, timings="detected")])
    return Config(standards=[StandardSetting(entity=receiver, standard="detected")])


def has_changed(old: Modes | None, new: Modes | None) -> bool:
    """Whether there is another signal, and not just another measurement of it. None is none."""
    if old is None or new is None:
        return old is not new
    return any(mode_differences(x, y) for x, y in zip(old, new, strict=True))


def only(config: Config, *sections: str) -> Config:
    return Config(**{section: getattr(config, section) for section in sections})
