import pytest

from mediad.text.typography import as_typed, typeset_flag


@pytest.mark.parametrize(
    ("split", "meant"),
    [
        ("\u201cSensor A:0\u201d 8x8", ["Sensor A:0", "8x8"]),
        ("\u201cSensor A\u201d:0 8x8", ["\u201cSensor A\u201d:0", "8x8"]),
        (
            "-V \u2018\u201ca b\u201d:0 [Y8 8x8]\u2019 -p",
            ["-V", "\u201ca b\u201d:0 [Y8 8x8]", "-p"],
        ),
        ("--sink=\u201cRaw 0\u201d", ["--sink=Raw 0"]),
        ("-d\xa0vimc", ["-d", "vimc"]),
        ("\u201copen end", ["\u201copen", "end"]),
        ("it\u2019s  \u00e9", ["it\u2019s", "", "\u00e9"]),
    ],
)
def test_curly_quotes_group_words_as_straight_ones_would(split, meant):
    assert as_typed(split.split(" ")) == meant


def test_a_typeset_dash_is_named():
    assert "en dash; type --strict" in typeset_flag(["a\u2013b", "\u2013strict"])
    assert "em dash; type -d " in typeset_flag(["\u2014d"])
    assert typeset_flag(["--strict", "\u22125", "\u2013", ""]) is None
