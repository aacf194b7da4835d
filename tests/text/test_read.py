"""The notations, as they are typed, pasted and printed."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mediad.text import read, write
from mediad.text.scanner import TextError

VGA = {"width": 640, "height": 480}
HD = {"width": 1920, "height": 1080}
ROUTE = {"sink_pad": 0, "sink_stream": 0, "source_pad": 3, "source_stream": 1, "active": True}


@pytest.mark.parametrize(
    ("notation", "value", "texts"),
    [
        (read.pad, {"entity": "imx219*", "pad": 0}, ["imx219*:0", '"imx219*":0/0', "imx219*: 0 "]),
        (read.pad, {"entity": "RGB/YUV 0:5/1", "pad": 1, "stream": 2}, ["RGB/YUV 0:5/1:1/2"]),
        (read.size, VGA, ["640x480", "640X480", " 640 \u00d7\xa0480\u200b"]),
        (read.size, HD, ["1080p"]),
        (read.rect, VGA, ["640x480"]),
        (
            read.rect,
            {"left": -2, "top": 8} | VGA,
            ["-2,8/640x480", "( -2, 8 ) / 640 x 480", "(4294967294,8)/640x480"],
        ),
        (read.interval, {"numerator": 1, "denominator": 30}, ["1/30", "@1 / 30", "30", "30 FPS"]),
        (read.interval, {"numerator": 100, "denominator": 2997}, ["29.97", "29.97fps"]),
        (read.route, ROUTE, ["0:3/1", "0/0 -> 3/1 [ACTIVE]", "0/0\u21923/1[0x1]", "0 \u2013> 3/1"]),
        (read.route, ROUTE | {"active": False}, ["0/0 -> 3/1 [INACTIVE]", "0:3/1[0]", "0:3/1 []"]),
        (
            read.timings,
            HD | {"interlaced": False, "rate": 60},
            [
                *("1920x1080p60", "1080P60", "1920 \u00d7 1080 @ 60 Hz", "1080p@60"),
                "1920x1080p60  148.5 MHz  cea861, dmt",
                "BT.656/1120 1920x1080p60 (2200x1125) stds:CEA-861 flags:can-reduce-fps,CE-video",
            ],
        ),
        (read.timings, HD | {"interlaced": True}, ["1080i", "1920x1080i"]),
        (read.image, {"code": "0x2100"}, ["0x2100", "code=0x2100"]),
        (read.image, {"code": "8448"} | VGA, ["8448/640x480", "fmt:8448 640x480"]),
        (read.image, {"code": "Y16 -BE"} | VGA, ["Y16 -BE/640x480"]),
        (
            read.image,
            {"code": "Y8", "field": "none", "xfer_func": "709"} | VGA,
            [
                "[fmt:Y8/640X480 field:none xfer:709]",
                "Y8 640 x 480 Field = none xfer_func=709",
                "code=\u201cY8\u201d,width=640,height=480,field=none,xfer-func=709",
            ],
        ),
    ],
)
def test_each_spelling_reads_like_the_clean_one(notation, value, texts):
    assert [notation(text) for text in texts] == [value] * len(texts)


def test_routes_stand_between_commas_or_spaces():
    assert read.routes("0/0", "->", "3/1", "[1]", "0:3/1, 0:3/1 0:3/1") == [ROUTE] * 4


@pytest.mark.parametrize(
    ("notation", "text", "why"),
    [
        (read.image, "1280", "half a size"),
        (read.image, "1280 720", "half a size"),
        (read.image, "1280*720", "as a size"),
        (read.image, "640x480 width=2", "width is given twice"),
        (read.image, "640x480 crop:0,0/8x8", "`mediad selection`"),
        (read.size, "640x4294967296", "does not fit in 32 bits"),
        (read.size, "640x480x2", "as a size"),
        (read.interval, "0.04", "1/30 or 30fps"),
        (read.route, "0:1[2]", "1 for active"),
        (read.timings, "1920x1080p60i", "as timings"),
        (read.pad, "Sensor A", "as a pad"),
    ],
)
def test_nothing_is_guessed(notation, text, why):
    with pytest.raises(TextError, match=why):
        notation(text)


def record(*keys, **others):
    return st.fixed_dictionaries(dict.fromkeys(keys, st.integers(1, 2**32 - 1)) | others)


CORNER = st.integers(-(2**31), 2**31 - 1)


@given(
    record("width", "height", left=CORNER, top=CORNER),
    record("numerator", "denominator"),
    record("sink_pad", "sink_stream", "source_pad", "source_stream", active=st.just(True)),
    record("width", "height", code=st.just("Y8_1X8"), field=st.just("seq_tb")),
)
def test_what_is_written_reads_back(rect, interval, route, image):
    assert read.rect(write.rect(rect)) == rect
    assert read.interval(write.interval(interval)) == interval
    assert read.route(write.route(route)) == route
    assert read.image(write.full_image(image)) == image
