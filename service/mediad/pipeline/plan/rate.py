"""Finding the settings with which a source sends some number of frames a second."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from fractions import Fraction as Ratio
from functools import partial
from math import ceil
from typing import TypeVar

from mediad.kernel.controls import Controls
from mediad.kernel.media import MediaDevice
from mediad.kernel.subdev import Subdev
from mediad.model.errors import Busy, Forbidden, MediadError, Rejected, Unsupported
from mediad.model.settings.intervals import Fraction
from mediad.pipeline.apply.permission import Permission
from mediad.pipeline.check.shape import Size, size_of
from mediad.pipeline.plan.blanking import blanking_for, rate_limits
from mediad.pipeline.plan.dead_ends import DeadEnd
from mediad.pipeline.plan.draft import PadChoice, RateChoice
from mediad.pipeline.state.codes import is_color
from mediad.pipeline.state.flow import End, Flow
from mediad.pipeline.state.rate import Readout, ignores_interval, rate_limiter, rate_of
from mediad.text.quoting import quoted

_T = TypeVar("_T")
_TOLERANCE = 0.01


class Rate:
    """The wish for `fps` from `head`. `signal` is the rate of a source that has no say in it."""

    def __init__(
        self,
        device: MediaDevice,
        flow: Flow,
        head: End,
        fps: float,
        signal: float | None,
        moment: Permission,
    ) -> None:
        self._device, self._flow, self._head, self._moment = device, flow, head, moment
        self._fps, self._signal = fps, signal
        self._fixed_line = flow.habits.of(flow.entity(head)).rate.line_length
        self._refused: PadChoice | None = None
        self._hindrance: MediadError | None = None
        self._rates: dict[Size, list[float]] = {}
        """For each size that was asked about: the rates that it has, or else its limits."""
        self._is_stepless = False

    def in_mode(self, mode: PadChoice) -> RateChoice:
        """Return the settings for the rate in one mode of the source, or raise `DeadEnd`."""
        try:
            choice = self._nearest(mode)
        except (Busy, Forbidden) as error:
            choice, self._hindrance = None, error
        if choice and is_near(choice.fps, self._fps):
            return choice
        self._refused = self._refused or mode
        why = f"cannot send {self._fps:g} frames a second"
        # Raw data of fewer bits may be faster.
        raise DeadEnd(self._head, why, misfit=is_color(mode.format.code))

    def refusal(self, task: str) -> MediadError | None:
        """If it was the rate that no mode could meet, say what each size allows."""
        if self._hindrance or not self._refused:
            return self._hindrance
        name, head, image = self._flow.entity(self._head).name, self._head, self._refused.format
        if self._signal:
            why = f"its signal decides, and has {self._signal:.4g}"
            return Rejected(f"cannot {task} at {self._fps:g} frames a second: {why}", entity=name)
        with suppress(Busy, Forbidden, Rejected, Unsupported):
            for listed in self._subdev.sizes(head.pad, head.stream, image.code):
                if (size := Size(listed.max_width, listed.max_height)) not in self._rates:
                    self._nearest(PadChoice(head, image.model_copy(update=size._asdict()), {}))
        return no_such_rate(task, self._fps, name, self._rates, is_stepless=self._is_stepless)

    @property
    def _subdev(self) -> Subdev:
        return self._device.subdev(self._flow.entity(self._head))

    def _nearest(self, mode: PadChoice) -> RateChoice | None:
        head = self._head
        if self._signal:
            return RateChoice(head, self._signal)
        state = self._flow.states[head.entity_id].stream(head.pad, head.stream)
        if not (state and state.interval):
            return self._by_blanking(mode)
        if not ignores_interval(self._subdev, self._flow.habits, head.pad):
            return self._by_interval(mode, state.interval)
        # Programs that read the interval should still be told the truth, where it can be.
        true = [x for x in self._intervals(mode) if is_near(rate_of(x), self._fps)]
        choice = self._by_blanking(mode)
        return choice._replace(interval=true[0]) if choice and true else choice

    def _intervals(self, mode: PadChoice) -> list[Fraction]:
        with suppress(Rejected, Unsupported):
            return self._subdev.intervals(self._head.pad, self._head.stream, mode.format)
        return []

    def _by_interval(self, mode: PadChoice, present: Fraction) -> RateChoice:
        _, pad, stream = head = self._head
        offered = self._intervals(mode)
        if not offered and self._is_present(mode) and is_near(rate_of(present), self._fps):
            offered = [present]
        if not offered:
            ask = partial(self._subdev.set_interval, pad, stream, interval_of(self._fps))
            with suppress(Rejected, Unsupported):
                offered = [self._ask_in(mode, ask)]
        self._note(mode, sorted(set(map(rate_of, offered or [present]))))
        nearest = min(offered, key=lambda x: abs(rate_of(x) - self._fps), default=None)
        return RateChoice(head, rate_of(nearest or present), nearest)

    def _by_blanking(self, mode: PadChoice) -> RateChoice | None:
        """The limits of blanking are controls, and those follow only the ACTIVE format."""
        if not Readout.of(Controls(self._subdev), mode.format, self._fixed_line):
            return None
        if self._is_present(mode):
            return self._with_present_limits(mode)
        return self._ask_in(mode, partial(self._with_present_limits, mode))

    def _with_present_limits(self, mode: PadChoice) -> RateChoice | None:
        controls = Controls(self._subdev)
        if not (now := Readout.of(controls, mode.format, self._fixed_line)):
            return None
        self._is_stepless = True
        self._note(mode, rate_limits(controls, now))
        readout, values = blanking_for(controls, now, self._fps)
        limiter = rate_limiter(self._device, self._flow.entity(self._head))
        limit = interval_of(ceil(self._fps)) if limiter else None
        return RateChoice(self._head, readout.fps, limit, values, limiter)

    def _note(self, mode: PadChoice, rates: list[float]) -> None:
        size = size_of(mode.format)
        self._rates[size] = max(self._rates.get(size, rates), rates, key=max)

    def _is_present(self, mode: PadChoice) -> bool:
        return mode.format == self._flow.formats.get(self._head) and not mode.rects

    def _ask_in(self, mode: PadChoice, ask: Callable[[], _T]) -> _T:
        """Ask the source something while it is really in a mode."""
        entity, (_, pad, stream) = self._flow.entity(self._head), self._head

        def set_and_ask() -> _T:
            for target, rect in mode.rects.items():
                self._subdev.set_selection(pad, stream, target, rect, [])
            self._subdev.set_format(pad, stream, mode.format.as_change())
            return ask()

        why = f"the rates of {quoted(entity.name)} at {size_of(mode.format)}"
        with self._moment.briefly(self._device, self._flow, [entity], why):
            return set_and_ask()


def no_such_rate(
    task: str, fps: float, entity: str, rates: Mapping[Size, list[float]], *, is_stepless: bool
) -> Rejected:
    """Refuse a rate, with those of each size: all of them, or the limits of a stepless range."""

    def spelled(found: list[float]) -> str:
        if is_stepless and min(found) < fps:
            return f"up to {max(found):.4g}"
        return (" to " if is_stepless else " or ").join(f"{x:.4g}" for x in found)

    sizes = sorted(rates, key=lambda size: -size.area)
    offers = "; ".join(f"{size} at {spelled(rates[size])}" for size in sizes)
    why = f"allows {offers}" if rates else "has neither a frame interval nor blanking to set"
    return Rejected(
        f"cannot {task} at {fps:g} frames a second: {quoted(entity)} {why}",
        entity=entity,
        offered={"rates": [{**x._asdict(), "fps": round(max(rates[x]), 2)} for x in sizes]},
    )


def is_near(fps: float, wanted: float) -> bool:
    return abs(fps - wanted) <= wanted * _TOLERANCE


def interval_of(fps: float) -> Fraction:
    ratio = Ratio(fps).limit_denominator(1001)
    return Fraction(numerator=ratio.denominator, denominator=ratio.numerator)
