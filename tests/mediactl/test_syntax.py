"""The descriptors of -l, -R and -V."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mediad.mediactl.exporting import properties_text
from mediad.mediactl.syntax import SETTERS, Reader
from mediad.text import spelling, write
from mediad.text.scanner import TextError
from mediad.text.vocabularies import BUS_CODES, IMAGE_ATTRIBUTES


def pad(text):
    (step,) = Reader(text).steps("set-v4l2")
    return step


def image(code, width, height, **attributes):
    given = {"code": code, "width": width, "height": height, "flags": []}
    return spelling.ZEROED | given | attributes


@pytest.mark.parametrize(
    ("text", "format_"),
    [
        ("fmt:UYVY/640x480", image("UYVY8_1X16", 640, 480)),
        ("fmt: UYVY2X8/640x480 field: none", image("UYVY8_2X8", 640, 480, field="none")),
        ("SGRBG12 800x600", image("SGRBG12_1X12", 800, 600)),
        ("fmt:AYUV32/2x1, field:seq-tb,", image("AYUV8_1X32", 2, 1, field="seq_tb")),
        ("fmt:srggb10_1x10/2x1", image("SRGGB10_1X10", 2, 1)),
        ("fmt:MEDIA_BUS_FMT_Y8_1X8/2x1", image("Y8_1X8", 2, 1)),
        ("fmt:0x3007/2x1", image("SBGGR10_1X10", 2, 1)),
        ("fmt:0x9999/2x1", image(0x9999, 2, 1)),
        ("field:top fmt:Y8/-1x1", image("Y8_1X8", 2**32 - 1, 1)),
        (
            "fmt:Y8/2x1 colorspace:470bg xfer:dcip3 ycbcr:bt2020c quantization:lim-range",
            image("Y8_1X8", 2, 1, flags=["set_csc"])
            | {"colorspace": "470_system_bg", "xfer_func": "dci_p3"}
            | {"ycbcr_enc": "bt2020_const_lum", "quantization": "lim_range"},
        ),
        ("fmt:Y8/0x1", None),
        ("colorspace:raw", None),
    ],
)
def test_formats(text, format_):
    assert pad(f'"a":0 [{text}]').get("format") == format_


def test_the_old_style_with_a_crop_and_an_interval():
    step = pad("'a:b, c/d':1/12[SGRBG12 800x600 (96,-72)/2400x1800@1000/20000]")
    assert (step["entity"], step["pad"], step["stream"]) == ("a:b, c/d", 1, 12)
    assert step["crop"] == {"left": 96, "top": -72, "width": 2400, "height": 1800}
    assert step["interval"] == {"numerator": 1000, "denominator": 20000}


def test_a_bracket_from_a_dump_can_be_pasted():
    step = pad("7:0 [stream:2 fmt:Y8/8x6\n\t crop.bounds:(0,0)/8x6\n\t crop:(0,0)/4x2]")
    assert (step["stream"], step["crop"]["width"], "crop.bounds" in step) == (2, 4, False)


def test_links():
    links = Reader("""1:0->"it's":2[0x1] , 'b' : 3 -> 4:5 [ 4 ],""").steps("links")
    assert [(x["source"], x["sink"]["entity"], x["enabled"]) for x in links] == [
        ({"entity": 1, "pad": 0}, "it's", True),
        ({"entity": "b", "pad": 3}, 4, False),
    ]


@pytest.mark.parametrize(
    ("option", "text", "column", "why"),
    [
        ("links", '"a":0 => "b":0 [1]', 7, 'expected "->"'),
        ("links", '"a":0 -> "b:0 [1]', 10, "quote is not closed"),
        ("links", "a:0 -> b:0 [1]", 1, "quotes that the shell keeps"),
        ("links", "1:0->2:0[1] 1:0->3:0[1]", 13, 'expected ","'),
        ("set-v4l2", "1:0 [fmt:SRGB10_1X10/8x8]", 10, 'did you mean "SRGGB10_1X10"'),
        ("set-v4l2", "1:0 [fmt:Y8/8*8]", 14, "expected a size"),
        ("set-v4l2", "1:0 [fmt:Y8/8x8 feild:none]", 17, 'did you mean "field"'),
        ("set-v4l2", "1:0 [fmt:Y8/8x8 field:odd]", 23, "unknown field order"),
        ("set-v4l2", "1:0 [fmt:Y8/8x8", 16, 'or "]"'),
        ("set-routes", "1 [0/0->1/0[2]]", 13, "1 for active"),
    ],
)
def test_an_error_has_its_column(option, text, column, why):
    with pytest.raises(TextError, match=why.replace("]", r"\]")) as caught:
        Reader(text).steps(option)
    assert caught.value.column == column
    assert caught.value.pointer() == f"  {text}\n  {'^':>{column}}"


def test_every_word_stands_for_a_name_of_the_api():
    for key, words in spelling.ATTRIBUTES.items():
        assert set(IMAGE_ATTRIBUTES[key].names) - set(words.words) <= {"bt878", "sycc"}
        assert set(words.words) <= set(IMAGE_ATTRIBUTES[key].names)


U32 = st.integers(1, 2**32 - 1)
CORNER = st.integers(-(2**31), 2**31 - 1).filter(lambda x: x != -1)
RECT = st.fixed_dictionaries({"left": CORNER, "top": CORNER, "width": U32, "height": U32})
CODES = st.sampled_from([name for name in BUS_CODES.names if name != "METADATA_FIXED"])
FORMAT = st.fixed_dictionaries(
    {"code": CODES, "width": U32, "height": U32}
    | {key: st.sampled_from(list(words.words)) for key, words in spelling.ATTRIBUTES.items()}
)
INTERVAL = st.fixed_dictionaries({"numerator": U32, "denominator": U32})
NAME = st.text(st.characters(exclude_characters="\"'"))


@given(
    st.fixed_dictionaries(
        {"type": st.just("pad"), "entity": NAME, "pad": U32, "stream": U32},
        optional={"format": FORMAT, "crop": RECT, "compose": RECT, "interval": INTERVAL},
    )
)
def test_any_pad_round_trips(step):
    place = '"{entity}":{pad}/{stream}'.format_map(step)
    read = pad(f"{place} [{properties_text(step)}]")
    read.get("format", {}).pop("flags", None)
    assert read == step


ENDS = dict.fromkeys(["sink_pad", "sink_stream", "source_pad", "source_stream"], U32)


@given(NAME, st.lists(st.fixed_dictionaries(ENDS | {"active": st.booleans()}), min_size=1))
def test_any_table_round_trips(name, routes):
    text = ", ".join(f"{write.route(route)} [{route['active']:#x}]" for route in routes)
    (step,) = Reader(f"'{name}' [{text}]").steps("set-routes")
    assert (step["entity"], step["routes"]) == (name, routes)


TOKENS = """" ' "a" 1 0x1 -1 : / [ ] -> , ( ) x @ fmt: crop: field: stream: Y8 none 8x8 1:0["""


@settings(max_examples=500)
@given(
    st.sampled_from(SETTERS),
    st.lists(st.sampled_from([*TOKENS.split(), " ", "9" * 5000]) | st.text()).map("".join),
)
def test_any_text_gives_steps_or_a_located_error(option, text):
    try:
        assert Reader(text).steps(option)
    except TextError as error:
        assert 1 <= error.column <= len(text) + 1
        assert error.pointer().count("\n") == 1
