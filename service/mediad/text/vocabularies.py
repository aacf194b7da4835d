"""Every family of constants that the API names."""

from mediad.text.bus_codes import BUS_CODES as BUS_CODES
from mediad.text.names import Vocabulary
from mediad.text.spelling import ATTRIBUTES
from mediad.text.typography import plain
from mediad.uapi import controls, events, image, media, signals, subdev, videodev
from mediad.uapi.buffers import V4L2_BUF_TYPE
from mediad.uapi.pixel_formats import FOURCC_BIG_ENDIAN, V4L2_META_FMT, V4L2_PIX_FMT, v4l2_fourcc


class _PixelFormats(Vocabulary):
    """Also takes the four-character codes that v4l2-ctl shows, such as RGB3 or pRAA."""

    def _parse(self, text: str) -> int:
        text = text if text.isascii() and len(text) in (4, 7) and text[0] != " " else plain(text)
        code = text.removesuffix("-BE")
        if len(code) == 4 and code.isascii() and code.isprintable() and not code.isdigit():
            endianness = FOURCC_BIG_ENDIAN if code != text else 0
            exact, upper = (v4l2_fourcc(c) | endianness for c in (code, code.upper()))
            # Case matters in a fourcc: ba81 and BA81 could be two formats.
            return upper if exact not in self._names and upper in self._names else exact
        return super()._parse(text)


def fourcc(number: int) -> str:
    """Spell a pixel format's number as v4l2-ctl does."""
    code = (number & ~FOURCC_BIG_ENDIAN).to_bytes(4, "little").decode("ascii", "backslashreplace")
    return code + ("-BE" if number & FOURCC_BIG_ENDIAN else "")


ENTITY_FUNCTIONS = Vocabulary("entity function", media.MEDIA_ENT_F)
ENTITY_FLAGS = Vocabulary("entity flag", media.MEDIA_ENT_FL)
PAD_FLAGS = Vocabulary("pad flag", media.MEDIA_PAD_FL)
INTERFACE_TYPES = Vocabulary("interface type", media.MEDIA_INTF_T)

WHICH = Vocabulary("state", subdev.V4L2_SUBDEV_FORMAT)
CLIENT_CAPABILITIES = Vocabulary("client capability", subdev.V4L2_SUBDEV_CLIENT_CAP, bits=64)
BUS_CODE_FLAGS = Vocabulary("bus code flag", subdev.V4L2_SUBDEV_MBUS_CODE)
FORMAT_FLAGS = Vocabulary("format flag", subdev.V4L2_MBUS_FRAMEFMT, bits=16)
FIELDS = Vocabulary("field order", image.V4L2_FIELD)
COLORSPACES = Vocabulary(
    "colorspace", image.V4L2_COLORSPACE, aliases=ATTRIBUTES["colorspace"].names
)
YCBCR_ENCODINGS = Vocabulary(
    "Y'CbCr encoding", image.V4L2_YCBCR_ENC, bits=8, aliases=ATTRIBUTES["ycbcr_enc"].names
)
QUANTIZATIONS = Vocabulary("quantization", image.V4L2_QUANTIZATION, bits=8)
TRANSFER_FUNCTIONS = Vocabulary(
    "transfer function", image.V4L2_XFER_FUNC, bits=8, aliases=ATTRIBUTES["xfer_func"].names
)
SELECTION_TARGETS = Vocabulary("selection target", image.V4L2_SEL_TGT)
SELECTION_FLAGS = Vocabulary("selection flag", image.V4L2_SEL_FLAG)

STANDARDS = Vocabulary("standard", signals.V4L2_STD, bits=64, lower_case=False)
POLARITIES = Vocabulary("polarity", signals.V4L2_DV)
TIMINGS_STANDARDS = Vocabulary("timings standard", signals.V4L2_DV_BT_STD)
TIMINGS_FLAGS = Vocabulary("timings flag", signals.V4L2_DV_FL)
TIMINGS_CAPABILITIES = Vocabulary("timings capability", signals.V4L2_DV_BT_CAP)

CONTROL_TYPES = Vocabulary("control type", controls.V4L2_CTRL_TYPE)
CONTROL_FLAGS = Vocabulary("control flag", controls.V4L2_CTRL_FLAG)
CONTROL_CHANGES = Vocabulary("control change", events.V4L2_EVENT_CTRL_CH)
SOURCE_CHANGES = Vocabulary("source change", events.V4L2_EVENT_SRC_CH)

BUFFER_TYPES = Vocabulary("buffer type", V4L2_BUF_TYPE)
PIXEL_FORMATS = _PixelFormats("pixel format", V4L2_PIX_FMT, V4L2_META_FMT, lower_case=False)
PIXEL_FORMAT_FLAGS = Vocabulary("pixel format flag", videodev.V4L2_FMT_FLAG)
VIDEO_FORMAT_FLAGS = Vocabulary("video format flag", videodev.V4L2_PIX_FMT_FLAG, bits=8)

IMAGE_ATTRIBUTES = {
    "field": FIELDS,
    "colorspace": COLORSPACES,
    "ycbcr_enc": YCBCR_ENCODINGS,
    "quantization": QUANTIZATIONS,
    "xfer_func": TRANSFER_FUNCTIONS,
}
"""The named fields that a pad's format and a video node's have in common."""
