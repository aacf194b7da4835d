"""The rows for a receiver: its EDID, and the timings or standard that it expects."""

from collections.abc import Iterator

from mediad.kernel.node import EntityNode
from mediad.kernel.receiver import Receiver
from mediad.model.device.topology import Entity
from mediad.model.errors import NotFound, Unsupported
from mediad.model.settings.edid import EdidSetting
from mediad.model.settings.signals import StandardSetting, Timings, TimingsChange, TimingsSetting
from mediad.pipeline.settings.base import (
    SIGNAL,
    Fields,
    Phase,
    Present,
    S,
    Step,
    V,
    unless_blank,
)
from mediad.pipeline.settings.suboptions import read_pairs, write_pairs
from mediad.pipeline.state.detection import detect_signal
from mediad.pipeline.state.driving import driving_node
from mediad.pipeline.state.signal import NOT_LOOKED_AT, mode_differences
from mediad.text import write
from mediad.text.names import Name
from mediad.text.quoting import listed, quoted
from mediad.text.vocabularies import POLARITIES, STANDARDS

# The kernel zeroes these on their way to the driver, so timings that were read, as in a snapshot,
# would never count as being in place again. They only name the signal that the rest describes.
_LABELS = {"picture_aspect", "cea861_vic", "hdmi_vic"}
_NAMING = {"width", "height", "interlaced", "rate"}
_RATE_TOLERANCE = 0.5  # Lets 60 choose 59.94, where that is all there is.
_TIMINGS_KEYS = {
    **{key: key for key in ("width", "height", "interlaced", "polarities", "pixelclock")},
    **{
        f"{axis}{short}": f"{axis}{part}"
        for axis in ("h", "v", "il_v")
        for short, part in (("fp", "frontporch"), ("s", "sync"), ("bp", "backporch"))
    },
}


class ReceiverStep(Step[S, V]):
    """Sets something about an entity's input."""

    phase, resets, can_try = Phase.SIGNAL, SIGNAL, False
    may_use_node = True

    @property
    def receiver(self) -> Receiver:
        return Receiver(self.device.node(self.entity), getattr(self.setting, "pad", None))

    @property
    def setter(self) -> Receiver:
        """A read-only receiver is set through its video node."""
        node = driving_node(self.device, self.entity)
        return Receiver(self.device.node(node)) if node else self.receiver


def _read_edid(text: str) -> Fields:
    """A `type` is a ready-made EDID's name. A `file` is for the importer to read."""
    if toggles := [x for x in text.split(",") if x and "=" not in x and "=" in text]:
        advice = "save the EDID with --get-edid, and give that file"
        raise ValueError(f"a profile cannot alter an EDID as {listed(toggles)} does; {advice}")
    fields = read_pairs(text, {"type": "edid"})
    fields.pop("format", None)  # The content tells.
    return {"pad": 0} | fields


class EdidStep(ReceiverStep[EdidSetting, bytes]):
    """Loads or clears an EDID."""

    section, noun, phase = "edid", "EDID", Phase.EDID
    resets = SIGNAL | {"edid"}
    from_options = {
        "set-edid": _read_edid,
        "clear-edid": lambda pad: (
            _read_edid(pad if "=" in pad else f"pad={pad or 0}") | {"edid": ""}
        ),
    }
    needs_writable_node = False

    @classmethod
    def present(cls, node: EntityNode) -> Present:
        entity = node.entity
        # A transmitter's EDID is its monitor's.
        is_output = entity.is_video and any(pad.is_source for pad in entity.pads)
        transmits = is_output or entity.function == "dv_encoder"
        if entity.function == "dv_decoder" or (not transmits and Receiver(node).find_timings()):
            for pad in range(len(entity.pads)) if entity.is_subdev else [None]:
                if (edid := Receiver(node, pad).find_edid()) is not None:
                    yield {"pad": pad, "edid": edid.hex()}

    @classmethod
    def to_options(cls, setting: EdidSetting, entity: Entity | None) -> Iterator[str]:
        pad = setting.pad or 0
        yield f"--set-edid=pad={pad},file=-" if setting.edid else f"--clear-edid={pad}"

    def resolve(self) -> Fields:
        self.target = f"EDID of {self.entity.pad_name(self.setting.pad or 0)}"
        return {"edid": self.setting.edid}

    def read(self) -> bytes:
        return self.receiver.get_edid()

    def write(self, current: bytes) -> bytes:
        return self.receiver.set_edid(bytes.fromhex(self.setting.edid))

    def fields(self, value: bytes) -> Fields:
        return {"edid": value.hex()}


def _read_timings(text: str) -> Fields:
    if text.strip(" ,") == "query":
        return {"timings": "detected"}
    fields = read_pairs(text, _TIMINGS_KEYS)
    return {"timings": {key: bool(x) if key == "interlaced" else x for key, x in fields.items()}}


class TimingsStep(ReceiverStep[TimingsSetting, Timings]):
    """Sets digital video timings: given ones, or those at the input."""

    section, noun = "timings", "timings"
    from_options = {"set-dv-bt-timings": _read_timings}
    _detected: Timings | None = None

    @classmethod
    def present(cls, node: EntityNode) -> Present:
        if timings := Receiver(node).find_timings():
            yield unless_blank("timings", vars(timings), {"timings": timings.model_dump()})

    @classmethod
    def to_options(cls, setting: TimingsSetting, entity: Entity | None) -> Iterator[str]:
        timings, name = setting.timings, quoted(setting.entity)
        if timings == "detected":
            yield "--set-dv-bt-timings=query"
            return
        if setting.pad:
            raise ValueError(f"v4l2-ctl sets no timings on {name}:{setting.pad}")
        if timings.rate and not timings.pixelclock:
            raise ValueError(f"v4l2-ctl cannot pick {write.timings(timings.model_dump())} by name")
        fields = {key: int(x) for key, x in timings if isinstance(x, int)}
        if timings.polarities is not None:
            fields["polarities"] = POLARITIES.mask(timings.polarities)
        yield f"--set-dv-bt-timings={write_pairs(fields, _TIMINGS_KEYS)}"
        if lost := " and ".join(x for x in ("standards", "flags") if getattr(timings, x)):
            raise ValueError(f"the {lost} of the timings of {name}")

    def resolve(self) -> Fields:
        if (change := self.setting.timings) == "detected":
            return {"timings": change}
        return change.model_dump(exclude=None if change.pixelclock is None else _LABELS)

    def read(self) -> Timings:
        return self.receiver.get_timings()

    def write(self, current: Timings) -> Timings:
        change = self.setting.timings
        if change == "detected":
            self._detected = detect_signal(self.device, self.entity, current).require()
            return self.setter.set_timings(self._detected)
        base = self._listed_like(change, current) or current
        return self.setter.set_timings(Timings.model_validate(self.fields(base) | self.asked))

    def fields(self, value: Timings) -> Fields:
        if (rate := self.asked.get("rate")) is None:
            return value.model_dump()
        has = rate if _misses_by(value, rate) < 0.01 else round(value.refresh_rate, 2)
        return value.model_dump() | {"rate": has}

    def differing(self, value: Timings) -> list[str]:
        if self.setting.timings != "detected":
            return super().differing(value)
        signal = self._detected or detect_signal(self.device, self.entity, value).present()
        return mode_differences(value, signal)

    def _listed_like(self, change: TimingsChange, current: Timings) -> Timings | None:
        """The old blanking and clock make no sense for another size, so find ones that do."""
        if change.pixelclock is not None or not _NAMING & {*self.differing(current)}:
            return None
        try:
            listed = self.receiver.listed_timings()
        except Unsupported:
            listed = []
        rate = change.rate or current.refresh_rate
        fitting = (x for x in listed if {*self.differing(x)} <= {"rate"})
        best = min(fitting, key=lambda x: _misses_by(x, rate), default=None)
        if change.rate and not (best and _misses_by(best, rate) <= _RATE_TOLERANCE):
            raise NotFound.among("listed mode", write.timings(self.asked), map(str, listed))
        return best


def _misses_by(timings: Timings, rate: float) -> float:
    """How far timings are from a rate. media-ctl counts whole frames, and rounds down."""
    off = abs(timings.refresh_rate - rate)
    counted = (int(timings.refresh_rate), int(timings.refresh_rate / (1 + timings.interlaced)))
    return min(off, 0.005) if rate in counted else off


class StandardStep(ReceiverStep[StandardSetting, Name]):
    """Sets an analog standard: a given one, or the one at the input."""

    section, noun = "standards", "standard"
    from_options = {"set-standard": lambda text: {"standard": text}}
    _detected: Name | None = None

    @classmethod
    def present(cls, node: EntityNode) -> Present:
        if standard := Receiver(node).find_standard():
            yield {"standard": standard}

    @classmethod
    def to_options(cls, setting: StandardSetting, entity: Entity | None) -> Iterator[str]:
        if setting.standard == "detected":
            raise ValueError(f"no command sets the detected standard of {quoted(setting.entity)}")
        yield f"--set-standard={STANDARDS.number(setting.standard):#x}"

    def resolve(self) -> Fields:
        return self.fields(self.setting.standard)

    def read(self) -> Name:
        return self.receiver.get_standard()

    def write(self, current: Name) -> Name:
        if self.setting.standard == "detected":
            self._detected = detect_signal(self.device, self.entity, current).require()
        return self.setter.set_standard(self._detected or self.setting.standard)

    def fields(self, value: Name) -> Fields:
        return {"standard": value}

    def differing(self, value: Name) -> list[str]:
        if self.setting.standard != "detected":
            return super().differing(value)
        if self.why_unknown():
            return ["standard"]
        signal = self._detected or detect_signal(self.device, self.entity, value).present()
        return mode_differences(value, signal)

    def why_unknown(self) -> str | None:
        return NOT_LOOKED_AT if self.only_looks and self.setting.standard == "detected" else None

    def why_untried(self) -> str | None:
        return self.why_unknown() or super().why_untried()
