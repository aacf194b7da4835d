import pytest

from mediad.text import vocabularies
from mediad.text.names import Vocabulary
from mediad.text.vocabularies import BUS_CODES, PIXEL_FORMATS, SELECTION_FLAGS, fourcc

ALL = [value for value in vars(vocabularies).values() if isinstance(value, Vocabulary)]


@pytest.mark.parametrize("vocabulary", ALL, ids=lambda vocabulary: vocabulary.what)
def test_every_name_comes_back_from_any_letter_case(vocabulary):
    for name in vocabulary.names:
        assert {vocabulary.name(vocabulary.number(s)) for s in (name.lower(), name.upper())} == {
            name
        }


@pytest.mark.parametrize(
    "spelling", ["SRGGB10_1X10", "media_bus_fmt_srggb10_1x10", "0x300f", "12303", 0x300F]
)
def test_spellings_of_a_bus_code(spelling):
    assert BUS_CODES.number(spelling) == 0x300F


def test_a_number_with_no_name_passes_through():
    assert BUS_CODES.name(BUS_CODES.number(0x9999)) == 0x9999
    assert SELECTION_FLAGS.flag_names(0b1001) == ["ge", 8]


@pytest.mark.parametrize("value", [-1, 2**32, "0x100000000"])
def test_a_number_that_does_not_fit_is_refused(value):
    with pytest.raises(ValueError, match="0 to 4294967295"):
        BUS_CODES.number(value)


def test_a_typo_gets_suggestions():
    with pytest.raises(ValueError, match=r'did you mean .*"SRGGB10_1X10"'):
        BUS_CODES.number("SRGGB10_1X1O")


def test_every_fourcc_leads_back_to_its_format():
    numbers = [PIXEL_FORMATS.number(name) for name in PIXEL_FORMATS.names]
    assert [fourcc(n) for n in numbers if PIXEL_FORMATS.number(fourcc(n)) != n] == []
    assert [PIXEL_FORMATS.name(PIXEL_FORMATS.number(x)) for x in ("rgb3", "pRAA")] == [
        "RGB24",
        "SRGGB10P",
    ]
