"""What v4l2-ctl printed, pasted beside a dump."""

import pytest

from mediad.mediactl.dump import read_dump
from tests.mediactl.test_dump import PASTES
from tests.support.cli import mediad

SINGLE = """\
Format Video Capture:
\tWidth/Height      : 1920/1080
\tPixel Format      : 'BG10' (10-bit Bayer BGBG/GRGR)
\tField             : Interlaced Top-Bottom
\tBytes per Line    : 3840
\tSize Image        : 4147200
\tColorspace        : Rec. 709
\tTransfer Function : Rec. 709
\tYCbCr/HSV Encoding: Default (maps to ITU-R 601)
\tQuantization      : Limited Range
\tFlags             :
"""
MULTI = """\
Format Video Capture Multiplanar:
\tWidth/Height      : 640/480
\tPixel Format      : 'NM12' (Y/UV 4:2:0 (N-C))
\tField             : None
\tNumber of planes  : 2
\tFlags             :
\tColorspace        : sRGB
\tPlane 0           :
\t   Bytes per Line : 640
\t   Size Image     : 307200
\tPlane 1           :
\t   Bytes per Line : 640
\t   Size Image     : 153600
"""
ALL = f"""\
Driver Info:
\tDriver name      : vimc
Media Driver Info:
\tDriver name      : vimc
Interface Info:
\tID               : 0x0300000f
\tType             : V4L Video
Entity Info:
\tID               : 0x0000000d (13)
\tName             : Raw Capture 1
\tFunction         : V4L2 I/O
\tPad 0x0100000e   : 0: Sink
\t  Link 0x02000021: from remote pad 0x1000004 of entity 'Sensor B': Data, Enabled, Immutable
Priority: 2
{SINGLE}Streaming Parameters Video Capture:
"""
META = "Format Metadata Capture:\n\tSample Format   : 'SENS' (Sensor)\n\tBuffer Size     : 16384\n"


def formats(text):
    dump = read_dump(text if isinstance(text, bytes) else text.encode())
    found = {x.entity: queue for x in dump.devices[0].entities for queue in x.video}
    return found, dump.warnings


@pytest.mark.parametrize(
    "paste",
    ["quoted", "on one line", "non-breaking spaces", "HTML", "UTF-16", "from the journal", "CRLF"],
)
def test_every_field_is_read_from_any_paste(vimc_dump, paste):
    found, warnings = formats(PASTES[paste](f"{vimc_dump}$ v4l2-ctl -V\n{SINGLE}"))
    image = found.pop("Raw Capture 0").format
    assert (found, warnings) == ({}, [])
    assert (str(image), image.field, image.bytesperline) == (
        "SBGGR10/1920x1080",
        "interlaced_tb",
        3840,
    )
    colorimetry = (image.colorspace, image.xfer_func, image.ycbcr_enc, image.quantization)
    assert colorimetry == ("rec709", "709", "default", "lim_range")


@pytest.mark.parametrize(
    "above",
    [
        "# v4l2-ctl -d /dev/video1 --get-fmt-video",
        "pi@pi:~ $ v4l2-ctl -Vd1",
        "v4l2-ctl --device=1 -V",
        "v4l2-ctl -d $(media-ctl -d 0 -e 'Raw Capture 1') -V",
    ],
)
def test_the_command_names_the_node(vimc_dump, above):
    assert list(formats(f"{above}\n{SINGLE}\n{vimc_dump}")[0]) == ["Raw Capture 1"]


def test_all_names_its_own_entity(vimc_dump):
    found, warnings = formats(vimc_dump + ALL)
    assert (list(found), warnings) == (["Raw Capture 1"], [])


def test_the_last_one_counts_but_not_a_try(vimc_dump):
    text = (
        f"v4l2-ctl -V\n{SINGLE * 2}".replace("1920", "8", 1) + "v4l2-ctl --try-fmt-video=width=4\n"
    )
    found, _ = formats(vimc_dump + text + SINGLE.replace("1920", "4"))
    assert found["Raw Capture 0"].format.width == 1920


@pytest.mark.parametrize(
    ("text", "why"),
    [
        (SINGLE, "its node is not named"),
        (f"v4l2-ctl -d 9 -V\n{SINGLE}", '"/dev/video9" is no video node of the dump'),
        (f"v4l2-ctl -V\n{SINGLE[:55]}", "lacks its size or its pixel format"),
    ],
)
def test_one_that_is_of_no_use_is_remarked_on(vimc_dump, text, why):
    found, (warning,) = formats(vimc_dump + text)
    assert not found and why in warning


def test_the_simulated_nodes_have_them(vimc_dump):
    text = f"{vimc_dump}$ v4l2-ctl -d0 -V\n{MULTI}$ v4l2-ctl -d1 --get-fmt-meta\n{META}"
    assert formats(text)[0]["Raw Capture 1"].fourcc == "SENS"
    (state,) = mediad(None, "show", "-", "--json", stdin=text.encode()).json["devices"]
    (planar,) = (queue for entity in state["entities"] for queue in entity["video"])
    assert [plane["sizeimage"] for plane in planar["format"]["planes"]] == [307200, 153600]


def test_a_node_that_does_not_suit_its_pad_is_mended_at_the_node(vimc_dump):
    dump = vimc_dump.replace("RGB888_1X24", "SGRBG10_1X10", 1)
    text = f"{dump}$ v4l2-ctl -V\n{SINGLE}".encode()
    found = mediad(None, "check", "-", "--sink", "/dev/video0", "--json", stdin=text).json
    (problem,) = (x for x in found["problems"] if "pixelformat" in x["fields"])
    assert problem["severity"] == "error"
    assert problem["fix"]["video"][0]["format"]["pixelformat"] == "SGRBG10"
