"""Steps on a receiver: its EDID, and the timings or standard that it expects."""

from mediad.kernel.receiver import Receiver
from mediad.model.errors import Unsupported
from mediad.model.settings.edid import EdidSetting
from mediad.model.settings.signals import StandardSetting, Timings, TimingsChange, TimingsSetting
from mediad.pipeline.settings.base import Fields, Phase, Step
from mediad.text.names import Name
from mediad.text.quoting import quoted
from mediad.text.vocabularies import STANDARDS

# The kernel zeroes these on their way to the driver, so timings that were read, as in a snapshot,
# would never count as being in place again. They only name the signal that the rest describes.
_LABELS = ("picture_aspect", "cea861_vic", "hdmi_vic")


class EdidStep(Step[EdidSetting, bytes]):
    """Loads or clears an EDID."""

    phase = Phase.EDID
    can_try = False
    needs_writable_node = False

    def resolve(self) -> None:
        self.entity = self.device.resolve(self.setting)
        self.target = f"EDID of {self.entity.pad_name(self.setting.pad or 0)}"
        self.asked = {"edid": self.setting.edid}
        self._receiver = Receiver(self.device.node(self.entity), self.setting.pad)

    def read(self) -> bytes:
        return self._receiver.get_edid()

    def write(self, current: bytes) -> bytes:
        return self._receiver.set_edid(bytes.fromhex(self.setting.edid))

    def fields(self, value: bytes) -> Fields:
        return {"edid": value.hex()}


class TimingsStep(Step[TimingsSetting, Timings]):
    """Sets digital video timings: given ones, or those at the input."""

    phase = Phase.SIGNAL
    can_try = False

    def resolve(self) -> None:
        self.entity = self.device.resolve(self.setting)
        self.target = f"timings of {quoted(self.entity.name)}"
        change = self.setting.timings
        self.asked = {"timings": change} if change == "detected" else change.model_dump()
        if "pixelclock" in self.asked:
            self.asked = {key: value for key, value in self.asked.items() if key not in _LABELS}
        self._receiver = Receiver(self.device.node(self.entity), self.setting.pad)
        self._detected: Timings | None = None

    def read(self) -> Timings:
        return self._receiver.get_timings()

    def write(self, current: Timings) -> Timings:
        change = self.setting.timings
        if change == "detected":
            self._detected = self._receiver.detect_timings()
            return self._receiver.set_timings(self._detected)
        base = self._listed_like(change, current) or current
        return self._receiver.set_timings(Timings.model_validate(self.fields(base) | self.asked))

    def fields(self, value: Timings) -> Fields:
        return value.model_dump()

    def differing(self, value: Timings) -> list[str]:
        if self.setting.timings != "detected":
            return super().differing(value)
        return value.differences(self._detected or self._receiver.detect_timings())

    def _listed_like(self, change: TimingsChange, current: Timings) -> Timings | None:
        """The old blanking and clock make no sense for another size, so find ones that do."""
        if change.pixelclock is not None or not {"width", "height"} & {*self.differing(current)}:
            return None
        try:
            matching = [x for x in self._receiver.listed_timings() if not self.differing(x)]
        except Unsupported:
            return None
        return min(matching, key=lambda x: abs(x.refresh_rate - current.refresh_rate), default=None)


class StandardStep(Step[StandardSetting, Name]):
    """Sets an analog standard: a given one, or the one at the input."""

    phase = Phase.SIGNAL
    can_try = False

    def resolve(self) -> None:
        self.entity = self.device.resolve(self.setting)
        self.target = f"standard of {quoted(self.entity.name)}"
        self.asked = {"standard": self.setting.standard}
        self._receiver = Receiver(self.device.node(self.entity))
        self._detected: Name | None = None

    def read(self) -> Name:
        return self._receiver.get_standard()

    def write(self, current: Name) -> Name:
        if self.setting.standard != "detected":
            return self._receiver.set_standard(self.setting.standard)
        self._detected = self._receiver.detect_standard()
        return self._receiver.set_standard(self._detected)

    def fields(self, value: Name) -> Fields:
        return {"standard": value}

    def differing(self, value: Name) -> list[str]:
        if self.setting.standard != "detected":
            return super().differing(value)
        # Detection may leave several candidates, of which the driver picks one.
        candidates = STANDARDS.number(self._detected or self._receiver.detect_standard())
        return [] if candidates & STANDARDS.number(value) else ["standard"]
