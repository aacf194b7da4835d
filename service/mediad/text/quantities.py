"""Times and gains as people write them: 5ms, 1/60s, 6dB, 2x."""

import re
from math import log10

from mediad.text.quoting import quoted
from mediad.text.scanner import TextError
from mediad.text.typography import plain

TIME, GAIN = "s", "x"
"""The units of a real value: seconds, and a factor."""

_NUMBER = r"(?:\d{1,12}(?:\.\d{0,12})?|\.\d{1,12})"
_FORM = re.compile(rf"([-+]?{_NUMBER})(?: ?/ ?({_NUMBER}))? ?([a-z\u03bc]+)", re.ASCII)
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "\u03bcs": 1e-6, "ns": 1e-9}
_MOST_DECIBELS = 120
_LIMITS = {TIME: (1e-9, 1e6), GAIN: (1e-6, 1e6)}  # What `write` can spell.


def read(text: str) -> tuple[float, str]:
    """Return a value and its unit, `TIME` or `GAIN`."""
    found = _FORM.fullmatch(plain(text).lower())
    if found and (divisor := float(found[2] or 1)):
        number, unit = float(found[1]) / divisor, found[3]
        if unit == "db" and abs(number) <= _MOST_DECIBELS:
            return 10 ** (number / 20), GAIN
        if unit in _SECONDS:
            number, unit = number * _SECONDS[unit], TIME
        if unit in _LIMITS and _LIMITS[unit][0] <= number <= _LIMITS[unit][1]:
            return number, unit
    raise TextError(
        f"cannot read {quoted(text[:80])}; write a time like 5ms, 500us or 1/60s, "
        "and a gain like 6dB or 2x"
    )


def write(value: float, unit: str, digits: int = 4) -> str:
    """Return a text that `read` takes."""
    if unit == TIME:
        unit = next((x for x in ("s", "ms") if value >= _SECONDS[x] * 0.99995), "us")
        value /= _SECONDS[unit]
    decimals = max(digits - len(str(int(value))), 1)
    return f"{value:.{decimals}f}".rstrip("0").rstrip(".") + unit


def in_full(value: float, unit: str) -> str:
    """Like `write`, with a gain in decibels too."""
    decibels = f" ({round(20 * log10(value), 1) + 0:g}dB)" if unit == GAIN and value > 0 else ""
    return write(value, unit) + decibels
