"""Times and gains as people write them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mediad.text.quantities import GAIN, TIME, in_full, read, write
from mediad.text.scanner import TextError

TIMES = {
    0.005: ["5ms", "5 ms", " 5\tMS ", "5\N{NO-BREAK SPACE}ms", "+5.ms", ".005s", "5000000ns"],
    0.0005: ["500us", "500\N{MICRO SIGN}s", "500\N{GREEK SMALL LETTER MU}s", "1/2ms"],
    1 / 60: ["1/60s", "1 / 60 s", "\N{FULLWIDTH DIGIT ONE}/60S"],
}
GAINS = {
    2: ["2x", "2 X", "2\N{MULTIPLICATION SIGN}", "6.0206dB"],
    1: ["0dB", "-0db"],
    0.1: ["-20dB", "\N{MINUS SIGN}20 DB", "0.1x"],
}


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        (text, value, unit)
        for unit, table in {TIME: TIMES, GAIN: GAINS}.items()
        for value, texts in table.items()
        for text in texts
    ],
)
def test_a_notation_is_read(text, value, unit):
    assert read(text) == (pytest.approx(value), unit)


@pytest.mark.parametrize(
    "text",
    [
        *("", "5", "ms", "1/60", "5m", "5 m s", "5 0ms", "5,5ms", "5ms5", "x2", "1/2/3s", "1e3us"),
        *("0ms", "0x", "-5ms", "-2x", "1/0s", "1/-60s", "nanms", "NaN x", "infs", "infdB"),
        *("9" * 400 + "s", "999999999999s", "1/.000000000001x", "9999dB", "-400dB", "0.001ns"),
        "\N{ARABIC-INDIC DIGIT FIVE}ms",
    ],
    ids=lambda text: text[:20],
)
def test_anything_else_is_refused_with_examples(text):
    with pytest.raises(TextError, match=r"5ms.*6dB") as raised:
        read(text)
    assert len(str(raised.value)) < 200


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (1 / 60, TIME, "16.67ms"),
        (0.00099999, TIME, "1ms"),
        (0.0005, TIME, "500us"),
        (100, TIME, "100s"),
        (10, GAIN, "10x (20dB)"),
        (0.9999, GAIN, "1x (0dB)"),
        (0, GAIN, "0x"),
    ],
)
def test_a_value_is_written_briefly(value, unit, text):
    assert in_full(value, unit) == text


@given(st.from_regex(r"-?\d{1,12}(\.\d{1,12})?(/\d{1,12})?(s|ms|us|ns|x|dB)", fullmatch=True))
def test_what_was_read_can_be_written_and_read_again(text):
    try:
        value, unit = read(text)
    except TextError:
        return
    assert read(write(value, unit, digits=7)) == (pytest.approx(value, rel=1e-6, abs=1e-6), unit)
