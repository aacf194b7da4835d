"""The frame rates of one mode, and the settings that give one. Pure."""

from fractions import Fraction as Ratio
from typing import NamedTuple

from mediad.model.settings.intervals import Fraction
from mediad.text.names import Name
from mediad.text.vocabularies import STANDARDS

PIXEL_RATE, HBLANK, VBLANK = "pixel_rate", "horizontal_blanking", "vertical_blanking"
USUAL_FPS = 30


class Readout(NamedTuple):
    """A raw sensor reads its lines, and the blanking around them, at a fixed pixel rate."""

    width: int
    height: int
    pixel_rate: float
    hblank: int
    vblank: int

    @property
    def fps(self) -> float:
        return self.pixel_rate / ((self.width + self.hblank) * (self.height + self.vblank))


class Timing(NamedTuple):
    """The interval and the controls with which a mode sends `fps` frames a second."""

    fps: float
    interval: Fraction | None = None
    controls: dict[str, int] = {}


class Intervals(NamedTuple):
    """The listed intervals, or the ends of a range. A signal has one, which cannot be set."""

    listed: tuple[Fraction, ...]
    is_range: bool = False
    is_settable: bool = True

    @property
    def rates(self) -> list[float]:
        return sorted({rate_of(x) for x in self.listed})

    def nearest(self, fps: float | None) -> Timing:
        """With no wish, the first that is listed, unless that is slow: the OV5640's is 15."""
        fps = fps or max(rate_of(self.listed[0]), USUAL_FPS)
        best = min(self.listed, key=lambda x: abs(rate_of(x) - min(fps, self.rates[-1])))
        if self.is_range and self.rates[0] < fps < self.rates[-1]:
            best = interval_of(fps)
        return Timing(rate_of(best), best if self.is_settable else None)


class Blanking(NamedTuple):
    """A raw sensor: pixel rate = frames x lines x pixels a line."""

    usual: Readout
    values: dict[str, range]  # Of each blanking control that can be set.
    listed: tuple[Fraction, ...] = ()  # The OV5640's intervals do nothing, but programs read them.
    is_capped: bool = False  # The mt9m114's next stage limits the rate, at first to the usual one.
    is_range: bool = True

    @property
    def rates(self) -> list[float]:
        return [self.nearest(fps).fps for fps in (1e-6, 1e6)]

    def nearest(self, fps: float | None) -> Timing:
        best = self.usual
        fps = fps or (min(best.fps, USUAL_FPS) if self.is_capped else None)
        if fps:
            # Lines keep their usual length, unless the rate is beyond what blank lines can do.
            best, lines = self._with_line(best.hblank, fps), self.values.get(VBLANK)
            if not lines or best.vblank in (lines[0], lines[-1]):
                line = best.pixel_rate / fps / (best.height + best.vblank)
                best = self._with_line(line - best.width, fps)
        values = {HBLANK: best.hblank, VBLANK: best.vblank}
        true = (x for x in self.listed if len(self.listed) > 1 and is_near(rate_of(x), best.fps))
        return Timing(best.fps, next(true, None), {name: values[name] for name in self.values})

    def _with_line(self, wish: float, fps: float) -> Readout:
        usual, hblank = self.usual, self._within(HBLANK, wish, self.usual.hblank)
        lines = usual.pixel_rate / fps / (usual.width + hblank) - usual.height
        return usual._replace(hblank=hblank, vblank=self._within(VBLANK, lines, usual.vblank))

    def _within(self, name: str, wish: float, fixed: int) -> int:
        return _nearest(values, wish) if (values := self.values.get(name)) else fixed


class RateControl(NamedTuple):
    """A control whose value is the rate times a factor, as on Jetson."""

    name: str
    values: range
    usual: int
    factor: int
    is_range: bool = True

    @property
    def rates(self) -> list[float]:
        return [self.values[0] / self.factor, self.values[-1] / self.factor]

    def nearest(self, fps: float | None) -> Timing:
        value = _nearest(self.values, fps * self.factor) if fps else self.usual
        return Timing(value / self.factor, controls={self.name: value})


Rates = Intervals | Blanking | RateControl


def _nearest(values: range, wish: float) -> int:
    return values[round(min(max((wish - values.start) / values.step, 0), len(values) - 1))]


def scanning(standard: Name) -> tuple[int, float]:
    """Return the visible lines of an analog standard, and its frames a second."""
    is_ntsc = STANDARDS.number(standard) & STANDARDS.number("525_60")
    return (480, 30000 / 1001) if is_ntsc else (576, 25)


def rate_of(interval: Fraction) -> float:
    return interval.denominator / interval.numerator if interval.numerator else 0


def interval_of(fps: float) -> Fraction:
    ratio = max(Ratio(fps).limit_denominator(1001), Ratio(1, 1001))
    return Fraction(numerator=ratio.denominator, denominator=ratio.numerator)


def is_near(fps: float | None, wanted: float) -> bool:
    """Any rate is near the wish `FASTEST`, which only a comparison of modes can judge."""
    return abs((fps or 0) - wanted) <= wanted * 0.01


def rounded(fps: float) -> float | None:
    return round(fps, 3) or None
