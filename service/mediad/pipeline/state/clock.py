"""How many frames a second a source sends, and could send in its present mode."""

from contextlib import suppress
from math import log10
from typing import NamedTuple

from mediad.drivers.rules import matches
from mediad.kernel.controls import Controls, Info
from mediad.kernel.media import MediaDevice
from mediad.model.device.state import DeviceState, EntityState
from mediad.model.device.topology import Entity
from mediad.model.errors import NO_ANSWER, Rejected, Unsupported
from mediad.model.settings.formats import Format
from mediad.model.settings.intervals import Fraction
from mediad.pipeline.state.codes import is_color, is_metadata_format
from mediad.pipeline.state.driving import unmet_for_controls
from mediad.pipeline.state.flow import End, Flow
from mediad.pipeline.state.load import own_controls
from mediad.pipeline.state.rate import (
    HBLANK,
    PIXEL_RATE,
    VBLANK,
    Blanking,
    Intervals,
    RateControl,
    Rates,
    Readout,
    interval_of,
    rate_of,
    rounded,
    scanning,
)


class Scan(NamedTuple):
    """How a sensor reads its present mode, blank lines included."""

    line: float
    """In seconds."""
    lines: int
    most_lines: float
    """Of the mode's slowest frame."""


class Clock:
    """What sets the rate of a sub-device's source pad: its frame interval, or else controls."""

    def __init__(self, device: MediaDevice, state: EntityState, end: End) -> None:
        entity = device.graph.entities[end.entity_id]
        self._device, self._end, self._habits = device, end, device.habits.of(entity).rate
        self._subdev = device.subdev(entity)
        self.controls = Controls(self._subdev, own_controls(device, entity))
        stream = state.stream(end.pad, end.stream)
        self.interval = stream.interval if stream else None
        has_blanking = self.controls.infos.keys() >= {PIXEL_RATE, HBLANK, VBLANK}
        self._by_blanking = has_blanking and (not self.interval or self._ignores_interval())
        self.by_controls = self._by_blanking or self._habits.control in self.controls.infos
        self.by_interval = bool(self.interval) and not self.by_controls

    @property
    def limiter(self) -> End | None:
        """The pad, on a later part of the sensor, whose interval caps the sensor's rate."""
        graph, habits = self._device.graph, self._device.habits
        sinks = (End.at(link.sink) for link in graph.links_out_of(self._subdev.entity))
        limiting = (x for x in sinks if habits.of(graph.entities[x.entity_id]).rate.limits_sensor)
        return next(limiting, None)

    def fps(self, image: Format) -> float | None:
        """Return the present rate, given the present format."""
        if self.by_interval and self.interval:
            return rounded(rate_of(self.interval))
        if control := self._rate_control():
            is_dropped = unmet_for_controls(self._device, self._subdev.entity)
            value = control.usual if is_dropped else self.controls.get([control.name])[control.name]
            return rounded(int(str(value)) / control.factor)
        if not (readout := self._readout(image)):
            return None
        end, device = self.limiter, self._device
        limit = end and device.subdev(device.graph.entities[end.entity_id]).find_interval(end.pad)
        return rounded(min(readout.fps, rate_of(limit)) if limit else readout.fps)

    def intervals(self, image: Format) -> tuple[Fraction, ...]:
        """Return the intervals that the driver lists for a mode."""
        with suppress(Rejected, Unsupported):
            found = self._subdev.intervals(*self._end[1:], image) if self.interval else []
            return tuple({x: None for x in found if rate_of(x)})
        return ()

    def rates(self, image: Format) -> Rates | None:
        """Return the rates that the controls allow in the ACTIVE mode, `image`."""
        if not (now := self._readout(image)):
            return self._rate_control()
        names = [x for x in (HBLANK, VBLANK) if x in self.controls.settings()]
        self.controls.refresh(names)
        infos = {name: self.controls.infos[name] for name in names}
        usual = now._replace(**{f"{name[0]}blank": x.default_value for name, x in infos.items()})
        values = {name: _values(info) for name, info in infos.items()}
        listed = () if self._habits.nominal_interval else self.intervals(image)
        return Blanking(usual, values, listed, is_capped=bool(self.limiter))

    def scan(self, image: Format) -> Scan | None:
        """Return the length of a line and of a frame in the ACTIVE mode, `image`."""
        if (now := self._readout(image)) and (rates := self.rates(image)):
            lines = now.height + now.vblank
            return Scan(1 / now.fps / lines, lines, lines * now.fps / rates.rates[0])
        if not (self.by_interval and VBLANK in self.controls.infos and (fps := self.fps(image))):
            return None
        lines = image.height + int(str(self.controls.get([VBLANK])[VBLANK]))
        slowest = min(map(rate_of, self.intervals(image)), default=fps)
        return Scan(1 / fps / lines, lines, lines * fps / slowest)

    def ask(self, fps: float) -> Rates | None:
        """Really set an interval, and return what the driver makes of it."""
        at, got, is_settable = self._end[1:], None, True
        try:
            got = self._subdev.set_interval(*at, interval_of(fps))
        except Unsupported:
            got, is_settable = self._subdev.find_interval(*at), False
        return Intervals((got,), is_settable=is_settable) if got and rate_of(got) else None

    def _readout(self, image: Format) -> Readout | None:
        if not self._by_blanking:
            return None
        values = self.controls.get((PIXEL_RATE, HBLANK, VBLANK)).values()
        numbers = [x for x in values if isinstance(x, int) and x >= 0]
        if len(numbers) < len(values) or not (numbers[0] and image.width):
            return None
        crop = self._habits.blanks_crop and self._subdev.find_selection(*self._end[1:], "crop")
        read = crop or image
        now = Readout(self._habits.line_length or read.width, read.height, *numbers)
        if line := self._habits.whole_line:
            now = now._replace(hblank=line - now.width)
        if not (self._habits.nominal_interval and (fps := self._nominal_rate())):
            return now
        # Rockchip's sensors tell their link's pixel rate, and count blanking by another clock.
        self.controls.refresh([VBLANK])
        usual = now._replace(vblank=self.controls.infos[VBLANK].default_value)
        return now._replace(pixel_rate=now.pixel_rate * fps / usual.fps)

    def _rate_control(self) -> RateControl | None:
        name = self._habits.control
        if not (name and name in self.controls.infos and (fps := self._nominal_rate())):
            return None
        self.controls.refresh([name])
        info = self.controls.infos[name]
        factor = 10 ** max(
            round(log10(max(info.maximum, 1) / fps)), 0
        )  # Only the device tree has it.
        return RateControl(name, _values(info), info.default_value, factor)

    def _nominal_rate(self) -> float:
        return rate_of(found) if (found := self._subdev.find_interval(*self._end[1:])) else 0

    def _ignores_interval(self) -> bool:
        """A raw sensor that has both an interval and blanking runs by its blanking."""
        if self._habits.nominal_interval:
            return True
        listed = self._device.recall(("raw", self._end), lambda: self._subdev.codes(self._end.pad))
        if (globs := self._habits.ignores_interval_with) is not None:
            return any(matches(str(x.code), globs) for x in listed)
        return not any(is_color(x.code) for x in listed)


def _values(info: Info) -> range:
    return range(info.minimum, info.maximum + 1, info.step or 1)


def present_rate(device: MediaDevice, entity: Entity, state: EntityState) -> float | None:
    """Return a source's rate by its timings, else its clock, else its analog standard."""
    if state.receiver and state.receiver.timings:
        return rounded(state.receiver.timings.refresh_rate)
    if state.interval:  # A webcam's is on its video node.
        return rounded(rate_of(state.interval))
    sent = (x for x in state.streams if entity.pads[x.pad].is_source)
    stream = next((x for x in sent if x.format and not is_metadata_format(x.format)), None)
    if not (stream and stream.format and entity.is_subdev):
        return None
    with suppress(*NO_ANSWER):
        if fps := Clock(device, state, End(entity.id, stream.pad, stream.stream)).fps(
            stream.format
        ):
            return fps
    return rounded(scanning(state.standard)[1]) if state.standard else None


def with_rates(device: MediaDevice, state: DeviceState) -> DeviceState:
    """Add each source's rate to a state."""
    flow = Flow.of(state, device.habits)
    entities = [
        x.model_copy(update={"fps": present_rate(device, entity, x)})
        if flow.is_source(entity)
        else x
        for entity, x in zip(state.topology.entities, state.entities, strict=True)
    ]
    return state.model_copy(update={"entities": entities})
