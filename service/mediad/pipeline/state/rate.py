"""How many frames a second a source sends."""

from contextlib import suppress
from fractions import Fraction as Ratio
from typing import NamedTuple, Self

from mediad.drivers.habits import Habits
from mediad.drivers.rules import matches
from mediad.kernel.controls import Controls
from mediad.kernel.media import MediaDevice
from mediad.kernel.subdev import Subdev
from mediad.model.device.state import DeviceState, EntityState
from mediad.model.device.topology import Entity
from mediad.model.settings.formats import Format
from mediad.model.settings.intervals import Fraction
from mediad.pipeline.state.codes import is_color, is_metadata_format
from mediad.pipeline.state.flow import End, Flow
from mediad.pipeline.state.load import NO_ANSWER
from mediad.text.names import Name
from mediad.text.vocabularies import STANDARDS

PIXEL_RATE, HBLANK, VBLANK = "pixel_rate", "horizontal_blanking", "vertical_blanking"


class Readout(NamedTuple):
    """A raw sensor reads its lines, and the blanking around them, at a fixed pixel rate."""

    width: int
    height: int
    pixel_rate: int
    hblank: int
    vblank: int

    @classmethod
    def of(cls, controls: Controls, image: Format, line_length: int | None) -> Self | None:
        width = line_length or image.width
        names = (PIXEL_RATE, HBLANK, VBLANK)
        if not controls.infos.keys() >= {*names}:
            return None
        numbers = [x for x in controls.get(names).values() if isinstance(x, int)]
        is_sound = len(numbers) == len(names) and numbers[0] > 0 and min(numbers) >= 0
        return cls(width, image.height, *numbers) if is_sound and image.width else None

    @property
    def fps(self) -> float:
        return self.pixel_rate / ((self.width + self.hblank) * (self.height + self.vblank))


def present_rate(
    device: MediaDevice, entity: Entity, state: EntityState, controls: Controls | None = None
) -> float | None:
    """Return a source's rate by its timings, else its interval, else its blanking."""
    if state.receiver and state.receiver.timings:
        return rounded(state.receiver.timings.refresh_rate)
    if state.interval:  # A webcam's is on its video node.
        return rounded(rate_of(state.interval))
    sent = (x for x in state.streams if entity.pads[x.pad].is_source)
    stream = next((x for x in sent if x.format and not is_metadata_format(x.format)), None)
    if not (stream and stream.format and entity.is_subdev):
        return None
    with suppress(*NO_ANSWER):
        subdev = device.subdev(entity)
        controls = controls or Controls(subdev)
        if stream.interval and not ignores_interval(subdev, controls, device.habits, stream.pad):
            return rounded(rate_of(stream.interval))
        line_length = device.habits.of(entity).rate.line_length
        if readout := Readout.of(controls, stream.format, line_length):
            end = rate_limiter(device, entity)
            limit = end and device.subdev(device.graph.entities[end.entity_id]).find_interval(
                end.pad
            )
            return rounded(min(readout.fps, rate_of(limit)) if limit else readout.fps)
    return rounded(scanning(state.standard)[1]) if state.standard else None


def scanning(standard: Name) -> tuple[int, float]:
    """Return the visible lines of an analog standard, and its frames a second."""
    is_ntsc = STANDARDS.number(standard) & STANDARDS.number("525_60")
    return (480, 30000 / 1001) if is_ntsc else (576, 25)


def rate_limiter(device: MediaDevice, sensor: Entity) -> End | None:
    """Return the pad, on a later part of a sensor, whose interval caps the sensor's rate."""
    for link in device.graph.links_out_of(sensor):
        if device.habits.of(device.graph.entities[link.sink.entity_id]).rate.limits_sensor:
            return End.at(link.sink)
    return None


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


def ignores_interval(subdev: Subdev, controls: Controls, habits: Habits, pad: int) -> bool:
    """Whether a sensor has an interval, but runs by its blanking. A raw one that has both does."""
    if not controls.infos.keys() >= {PIXEL_RATE, HBLANK, VBLANK}:
        return False
    codes = [x.code for x in subdev.codes(pad)]
    if (globs := habits.of(subdev.entity).rate.ignores_interval_with) is not None:
        return any(matches(str(code), globs) for code in codes)
    return not any(map(is_color, codes))


def rate_of(interval: Fraction) -> float:
    return interval.denominator / interval.numerator if interval.numerator else 0


def interval_of(fps: float) -> Fraction:
    ratio = max(Ratio(fps).limit_denominator(1001), Ratio(1, 1001))
    return Fraction(numerator=ratio.denominator, denominator=ratio.numerator)


def is_near(fps: float | None, wanted: float) -> bool:
    return abs((fps or 0) - wanted) <= wanted * 0.01


def rounded(fps: float) -> float | None:
    return round(fps, 3) or None
