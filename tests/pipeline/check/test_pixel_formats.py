"""The conventions for drivers that cannot say which pixel formats go with a bus code."""

import pytest

from mediad.model.settings.video import PixelFormat, PixelFormatList
from mediad.pipeline.check.pixel_formats import conventional, may_convert, storable


def offered(*names, by_code=False):
    formats = [
        PixelFormat(pixelformat=name, fourcc="", description="", flags=[], sizes=[])
        for name in names
    ]
    return PixelFormatList(type="video_capture", formats=formats, by_code=by_code)


@pytest.mark.parametrize(
    ("code", "plainest", "also", "never"),
    [
        ("SRGGB10_1X10", "SRGGB10", "IPU3_SRGGB10", "SBGGR10"),
        ("SBGGR12_1X12", "SBGGR12", "SBGGR12P", "SBGGR10"),
        ("SGRBG10_DPCM8_1X8", "SGRBG10DPCM8", "SGRBG10DPCM8", "SGRBG10"),
        ("Y10_1X10", "Y10", "Y10P", "GREY"),
        ("UYVY8_2X8", "UYVY", "NV12", "RGB24"),
        ("BGR888_1X24", "BGR24", "XRGB32", "YUYV"),
        ("RGB565_2X8_LE", "RGB565", "RGB565X", "RGB24"),
    ],
)
def test_a_code_has_its_usual_pixel_formats(code, plainest, also, never):
    usual = conventional(code)
    assert (usual[0], also in usual, never in usual) == (plainest, True, False)


def test_the_drivers_word_wins_and_its_plain_list_narrows_the_convention():
    assert storable("SRGGB10_1X10", offered("NV12", by_code=True)) == ["NV12"]
    assert storable("SRGGB10_1X10", offered(by_code=True)) == []
    assert storable("SRGGB10_1X10", offered("NV12", "SRGGB10P")) == ["SRGGB10P"]
    assert storable(0x9999, offered("NV12")) is None


def test_only_colour_may_be_converted():
    assert may_convert("UYVY8_1X16", "RGB24", None)
    assert not may_convert("SRGGB8_1X8", "RGB24", None)
