"""What a sensor's exposure and gain controls mean in seconds and factors, in its present mode."""

import sys
from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from math import floor, inf, log10
from typing import Any, NamedTuple

from mediad.kernel.controls import Controls, Info, Values
from mediad.kernel.media import MediaDevice
from mediad.kernel.video_pad import VideoPad
from mediad.model.device.habits import Law
from mediad.model.device.topology import Entity
from mediad.model.errors import NO_ANSWER, MediadError, Rejected, Unsupported
from mediad.model.settings.controls import ControlValue, Real
from mediad.model.settings.formats import Format
from mediad.pipeline.state.clock import Clock, Scan, present_rate
from mediad.pipeline.state.flow import End
from mediad.pipeline.state.rate import Intervals, Rates
from mediad.pipeline.state.reading import read_entity
from mediad.text import quantities
from mediad.text.quantities import GAIN, TIME
from mediad.text.quoting import quoted
from mediad.text.scanner import TextError
from mediad.uapi.controls import V4L2_CTRL_TYPE
from mediad.uapi.videodev import V4L2_CAP

EXPOSURE_MARGIN = 8  # Lines by which exposure stays below the frame, if the driver does not say.

_OF_THE_KERNEL = {
    "exposure_time_absolute": Law(per_second=10_000),
    "exposure_absolute": Law(per_second=10_000),  # Its name before Linux 5.15.
}
_ROUNDING = 1.01  # A limit that was printed to four digits must be taken back.


class Scale(NamedTuple):
    """The values that a control can have now, each with a real value that rises with it."""

    unit: str
    values: range
    real: Callable[[int], float]
    frame: float | None = None
    """For a time: the seconds of a frame, where they are known."""
    ceiling: float = inf
    """For a time: what no slower rate takes it beyond."""

    def describe(self, value: object) -> Real:
        now = self.real(value) if isinstance(value, int) else None
        least, most = (self.real(self.values[n]) for n in (0, -1))
        return Real(unit=self.unit, value=now, minimum=least, maximum=most)

    def nearest(self, wanted: float) -> int:
        place = bisect_left(self.values, wanted, key=self.real)
        around = self.values[max(place - 1, 0) : place + 1]
        return min(around, key=lambda x: abs(self.real(x) - wanted))


class Units:
    """The real values of one entity's controls."""

    def __init__(self, device: MediaDevice, entity: Entity, controls: Controls) -> None:
        self._device, self._entity, self._controls = device, entity, controls

    def describe(self, values: Values) -> dict[str, Real]:
        """Return the real values of those controls that have one."""
        found = {}
        for name in self._with_a_law(values):
            with suppress(*NO_ANSWER):
                found[name] = self.scale(name).describe(values[name])
        return found

    def is_real(self, name: str, value: ControlValue) -> bool:
        return isinstance(value, str) and _is_a_number(self._controls.infos[name])

    def canonical(self, values: Mapping[str, ControlValue]) -> Values:
        """Like `Controls.canonical`, but a value with a unit stays one, in one spelling."""
        names = {x: self._controls.name(x) for x in values}
        real = {
            x: self._spelt(names[x], str(y)) for x, y in values.items() if self.is_real(names[x], y)
        }
        raw = self._controls.canonical({**values, **dict.fromkeys(real, 0)})
        return raw | {names[x]: text for x, text in real.items()}

    def raw(self, name: str, text: str) -> int:
        """Return the control's nearest value to a real one, which must be within its limits."""
        (wanted, unit), scale = quantities.read(text), self.scale(name)
        limits, show = scale.describe(None), partial(quantities.write, unit=unit)
        most = min(limits.maximum * _ROUNDING, (scale.frame or wanted) * 1.001)
        if limits.minimum / _ROUNDING <= wanted <= most:
            return scale.nearest(wanted)
        if scale.frame and scale.ceiling * _ROUNDING >= wanted > limits.maximum > scale.frame / 2:
            raise self._longer_than_the_frame(name, wanted, scale)
        ends = (quantities.in_full(x, unit) for x in (limits.minimum, limits.maximum))
        why = f"goes from {' to '.join(ends)}, so it cannot be {show(wanted)}"
        data = {"minimum": limits.minimum, "maximum": limits.maximum}
        if unit == TIME and wanted > limits.maximum:
            data["longest"] = limits.maximum
        raise self._refusal(Rejected, name, why, **data)

    def scale(self, name: str) -> Scale:
        """Read a control's limits afresh, as the mode and the blanking move them."""
        self._controls.refresh([name])
        info, law = self._controls.infos[name], self._law(name)
        values = range(info.minimum, info.maximum + 1, info.step or 1)
        is_countable = 0 <= info.maximum - info.minimum < sys.maxsize
        if not is_countable or (law and not law.holds_for(info.minimum, info.maximum)):
            raise self._unknown(name, GAIN if law and law.is_gain else TIME)
        if law and law.is_gain:
            return Scale(GAIN, values, law.factor)
        offset = law.offset if law else 0
        if law and (per_second := law.per_second):
            state = read_entity(self._device, self._sensor(name), ())
            fps = present_rate(self._device, self._sensor(name), state)
            scale = Scale(TIME, values, lambda x: (x + offset) / per_second, fps and 1 / fps)
            most = scale.real(values[-1])
            follows_rate = fps and 0.9 < most * fps <= 1  # As the IMX274's limit does.
            return _within_frame(scale._replace(ceiling=inf if follows_rate else most), 0)
        clock, image = self._clock(name) or (None, None)
        scan = clock.scan(image) if clock and image else None
        if not (scan and (per_line := law.per_line if law else _steps_a_line(info, scan))):
            raise self._unknown(name, TIME)
        step = scan.line / per_line
        scale = Scale(TIME, values, lambda x: (x + offset) * step, scan.line * scan.lines)
        if law and law.fixed_limit:  # As the mt9m114's is.
            scale = scale._replace(ceiling=scale.real(values[-1]))
        return _within_frame(scale, EXPOSURE_MARGIN * scan.line)

    def _spelt(self, name: str, text: str) -> ControlValue:
        has_law, law = bool(self._with_a_law([name])), self._law(name)
        try:
            wanted, unit = quantities.read(text)
        except TextError as error:
            if not has_law:
                return self._controls.canonical({name: text})[name]  # It says what is taken.
            raise self._refusal(Rejected, name, f"takes integers, or a unit: {error}") from None
        if not has_law:
            raise self._unknown(name, unit)
        if unit != (own := GAIN if law and law.is_gain else TIME):
            like = "a gain like 6dB or 2x" if own == GAIN else "a time like 5ms"
            raise self._refusal(Rejected, name, f"takes {like}, and not {quoted(text)}")
        return quantities.write(wanted, unit, digits=7)

    def _with_a_law(self, names: Iterable[str]) -> list[str]:
        numbers = (x for x in names if _is_a_number(self._controls.infos[x]))
        return [x for x in numbers if x == "exposure" or self._law(x)]

    def _law(self, name: str) -> Law | None:
        laws = self._device.habits.of(self._sensor(name)).units
        return laws.get(name) or _OF_THE_KERNEL.get(name)

    def _sensor(self, name: str) -> Entity:
        """A video node without IO_MC has its sensor's controls, as Unicam's legacy node does."""
        device, entity = self._device, self._entity

        def find() -> Entity:
            if device.video(entity).capabilities() & V4L2_CAP.IO_MC:
                return entity
            sensors = (x for x in way if x.function == "cam_sensor" and x.is_subdev and x.node)
            return next((x for x in sensors if name in Controls(device.node(x)).infos), entity)

        way = device.graph.upstream([entity], enabled_only=True) if entity.is_video else []
        return device.recall(("owner", name, *(x.id for x in way)), find) if way else entity

    def _clock(self, name: str) -> tuple[Clock, Format] | None:
        sensor = self._sensor(name)
        state = read_entity(self._device, sensor, ())
        sent = next((x for x in state.streams if sensor.pads[x.pad].is_source), None)
        if not (sensor.is_subdev and sent and sent.format):
            return None
        return Clock(self._device, state, End(sensor.id, sent.pad, sent.stream)), sent.format

    def _rates(self, name: str) -> Rates | None:
        """Return the rates of the present mode. A webcam lists them on its video node."""
        if found := self._clock(name):
            clock, image = found
            listed = clock.intervals(image) if clock.by_interval else ()
            return Intervals(listed) if listed else clock.rates(image)
        for queue in read_entity(self._device, self._entity, ()).video[:1]:
            pad, now = VideoPad(self._device.video(self._entity)), queue.format
            if (offered := pad.intervals(now.pixelformat, now.width, now.height)).intervals:
                return Intervals((*offered.intervals,), offered.is_range)
        return None

    def _longer_than_the_frame(self, name: str, wanted: float, scale: Scale) -> MediadError:
        assert scale.frame
        longest, rates = scale.real(scale.values[-1]), self._rates(name)
        show = partial(quantities.write, unit=TIME)
        why = (
            f"of {show(wanted)} does not fit a frame at {1 / scale.frame:.4g} frames a second. "
            f"The longest that fits is {show(longest)}"
        )
        fastest = longest / scale.frame / wanted
        if rates and not rates.is_range:  # A plan takes the nearest rate, which may be faster.
            fps = max((x for x in rates.rates if x <= fastest * 1.002), default=0)
        else:
            fps = _rounded_down(fastest / 1.005)  # A plan meets a rate only nearly.
        if rates and fps < rates.rates[0]:
            why += f", and this mode's slowest rate is {rates.rates[0]:.3g}"
            return self._refusal(Rejected, name, why, longest=longest)
        why += f"; {fps:.5g} frames a second or fewer would allow it"
        return self._refusal(Rejected, name, why, longest=longest, fps=fps)

    def _unknown(self, name: str, unit: str) -> MediadError:
        what = "law from its numbers to a gain" if unit == GAIN else "time that its numbers count"
        advice = f"Give a number, or add the habit units.{name}"
        return self._refusal(Unsupported, name, f"takes no unit: mediad knows no {what}. {advice}")

    def _refusal(self, kind: type[MediadError], name: str, why: str, **data: Any) -> MediadError:
        return self._device.node(self._entity).refusal(kind, f"{name} {why}", control=name, **data)


def _is_a_number(info: Info) -> bool:
    return info.type in (V4L2_CTRL_TYPE.INTEGER, V4L2_CTRL_TYPE.INTEGER64) and not info.nr_of_dims


def _rounded_down(fps: float) -> float:
    """Keep three digits."""
    step = 10.0 ** (floor(log10(fps)) - 2)
    return round(fps // step * step, 9)


def _steps_a_line(exposure: Info, scan: Scan) -> int | None:
    """The limit shows the unit: it is within this frame, or else it is the slowest frame's.

    OmniVision's older drivers count sixteenths. Any other limit may be one of microseconds.
    """
    if exposure.maximum <= scan.lines or 0.9 < exposure.maximum / scan.most_lines < 1.1:
        return 1
    return 16 if 0.9 < exposure.maximum / 16 / scan.lines <= 1 else None


def _within_frame(scale: Scale, margin: float) -> Scale:
    """Leave out the times that a driver takes though they are longer than a frame."""
    if not scale.frame or scale.real(scale.values[-1]) <= scale.frame:
        return scale
    fitting = bisect_left(scale.values, (scale.frame - margin) * 1.000001, key=scale.real)
    return scale._replace(values=scale.values[: max(fitting, 1)])
