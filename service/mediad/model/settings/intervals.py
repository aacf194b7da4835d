"""Frame intervals."""

from typing import Annotated

from pydantic import BeforeValidator

from mediad.model.addressing import Adjustable, InState, OnDevice, OnStream, Setting, StreamParams
from mediad.model.base import U32, Model, Result, omitted
from mediad.model.settings.formats import BusCode
from mediad.text import read, write


class Fraction(Model):
    """A ratio. As a frame interval it is in seconds: 1/30 is 30 frames a second."""

    numerator: U32
    denominator: U32

    def __str__(self) -> str:
        return write.fraction(vars(self))

    def equals(self, other: "Fraction") -> bool:
        """Compare by value, so that 1000/20000 is 1/20. Over zero, only the spelling counts."""
        if not (self.denominator and other.denominator):
            return self == other
        return self.numerator * other.denominator == other.numerator * self.denominator


def _interval(value: object) -> object:
    return read.interval(str(value)) if type(value) in (str, int, float) else value


Interval = Annotated[Fraction, BeforeValidator(_interval)]
"""Also a rate as a number, or either as text."""


class IntervalSetting(Setting, InState, OnStream):
    """Sets the frame interval on a pad, of a sub-device or of a video node."""

    interval: Interval


class IntervalSet(IntervalSetting, OnDevice):
    """Sets the frame interval on a pad of a device."""


class IntervalResult(Result):
    """The frame interval on a pad."""

    interval: Fraction


class IntervalChosen(Adjustable, IntervalResult):
    """The interval that the driver chose."""


class IntervalsParams(StreamParams):
    """Asks for the intervals of a format. What is left out comes from the pad's current format."""

    code: BusCode | None = omitted()
    width: U32 | None = omitted()
    height: U32 | None = omitted()


class IntervalList(Result):
    """The frame intervals on offer."""

    intervals: list[Fraction]
    is_range: bool = omitted(False)
    """They are the shortest and the longest, and a video node offers those between too."""
