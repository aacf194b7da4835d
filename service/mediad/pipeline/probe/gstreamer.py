"""A video node's format as GStreamer's caps."""

from shlex import quote

from mediad.kernel.video import VideoNode
from mediad.model.errors import Rejected, Unsupported
from mediad.model.pipeline.probes import Command
from mediad.model.settings.video import VideoFormat, VideoFormatChange
from mediad.pipeline.probe.colorimetry import encoding, is_limited_range
from mediad.pipeline.probe.layouts import JPEG_FORMATS, LAYOUTS
from mediad.text.names import Name

_RAW_FORMATS = {
    "RGB": "RGB24",
    "BGR": "BGR24",
    "RGB15": "RGB555 XRGB555",
    "RGB16": "RGB565",
    "xRGB": "XRGB32 RGB32",
    "xBGR": "BGRX32",
    "RGBx": "RGBX32",
    "BGRx": "XBGR32 BGR32",
    "ARGB": "ARGB32",
    "ABGR": "BGRA32",
    "RGBA": "RGBA32",
    "BGRA": "ABGR32",
    "GRAY8": "GREY",
    "GRAY16_LE": "Y16",
    "GRAY16_BE": "Y16_BE",
    "YUY2": "YUYV",
    "YVYU": "YVYU",
    "UYVY": "UYVY",
    "NV12": "NV12 NV12M",
    "NV21": "NV21 NV21M",
    "NV16": "NV16 NV16M",
    "NV61": "NV61 NV61M",
    "NV24": "NV24",
    "I420": "YUV420 YUV420M",
    "YV12": "YVU420",
    "Y42B": "YUV422P",
    "Y41B": "YUV411P",
    "YUV9": "YUV410",
    "YVU9": "YVU410",
}
CAPS: dict[Name, str] = {
    **{
        x: f"video/x-raw,format={own}" for own, names in _RAW_FORMATS.items() for x in names.split()
    },
    **{
        f"S{order.upper()}{depth}": f"video/x-bayer,format={order}" + f"{depth}le" * (depth > 8)
        for order in ("bggr", "gbrg", "grbg", "rggb")
        for depth in (8, 10, 12, 14, 16)
    },
    **dict.fromkeys(JPEG_FORMATS, "image/jpeg"),
}

_INTERLACE_MODES: dict[Name, str] = {
    **dict.fromkeys(("any", "none"), "progressive"),
    **dict.fromkeys(("interlaced", "interlaced_tb", "interlaced_bt"), "interleaved"),
}
# The numbers are those of GstVideoColorMatrix, GstVideoTransferFunction and GstVideoColorPrimaries.
_RGB_MATRIX = 1
_MATRICES = {"709": 3, "601": 4, "smpte240m": 5, "bt2020": 6}
_TRANSFERS: dict[Name, int] = {
    "none": 1,
    "709": 5,
    "smpte240m": 6,
    "srgb": 7,
    "oprgb": 12,
    "smpte2084": 14,
}
_TRANSFER_AND_PRIMARIES: dict[Name, tuple[int, int]] = {
    "smpte170m": (16, 4),
    "smpte240m": (6, 5),
    "rec709": (5, 1),
    "470_system_m": (5, 2),
    "470_system_bg": (5, 3),
    "jpeg": (7, 1),
    "srgb": (7, 1),
    "oprgb": (12, 8),
    "bt2020": (11, 7),
}
# Caps are compared as text, and v4l2src uses a name where there is one.
_NAMED_COLORIMETRIES = {
    "2:4:16:4": "bt601",
    "2:3:5:1": "bt709",
    "2:5:6:5": "smpte240m",
    "1:1:7:1": "sRGB",
    "2:6:11:7": "bt2020",
    "2:6:14:7": "bt2100-pq",
}
_UNSPECIFIED = "1:1:0:0"
_AS_JPEG_IS_READ = "video/x-raw,format=I420,colorimetry=1:4:7:1"

_DEEP_BAYER_NOTE = "GStreamer takes Bayer of more than 8 bits from version 1.24 on."
_UNLISTED_NOTE = "GStreamer cannot ask this node for its present colorimetry, and sets another."


def obstacle(image: VideoFormat) -> str | None:
    return None if image.field in _INTERLACE_MODES else f"the field order {image.field}"


def command(node: VideoNode, image: VideoFormat, frames: int, *, may_try: bool = True) -> Command:
    """Only elements of GStreamer's base and good plugins are used.

    Without `may_try`, the node is taken to accept its present colorimetry.
    """
    source = f"v4l2src device={quote(node.path)}" + f" num-buffers={frames}" * bool(frames)
    caps = f"{CAPS[image.pixelformat]},width={image.width},height={image.height}"
    rest, notes = ["matroskamux", "filesink location=capture.mkv"], []
    if caps.startswith("video/x-bayer"):
        caps += f",colorimetry={_UNSPECIFIED}"  # Or v4l2src asks for the colorspace `jpeg`.
        rest = ["filesink location=capture.raw"]
        notes = [_DEEP_BAYER_NOTE] * CAPS[image.pixelformat].endswith("le")
    elif caps.startswith("video/x-raw"):
        caps += f",interlace-mode={_INTERLACE_MODES[image.field]}"
        rest = ["videoconvert", _AS_JPEG_IS_READ, "jpegenc", *rest]
        colorimetry = _colorimetry(image)
        if may_try and colorimetry != _colorimetry(_tried(node, image, image.colorspace)):
            notes = [_UNLISTED_NOTE]
        elif may_try and colorimetry == "sRGB" and _would_lose_srgb(node, image):
            caps += f",colorimetry={_UNSPECIFIED} ! capssetter caps=video/x-raw,colorimetry=sRGB"
        elif colorimetry:
            caps += f",colorimetry={colorimetry}"
    return Command(command=f"gst-launch-1.0 -e {' ! '.join([source, caps, *rest])}", notes=notes)


def _would_lose_srgb(node: VideoNode, image: VideoFormat) -> bool:
    """For sRGB, v4l2src asks for the colorspace `jpeg`. A node that takes it may then not start.

    It does ask for `srgb` if the caps leave the primaries open, which it permits on a node that
    takes `raw`.
    """
    takes = (_tried(node, image, other).colorspace == other for other in ("jpeg", "raw"))
    return image.colorspace == "srgb" and all(takes)


def _tried(node: VideoNode, image: VideoFormat, colorspace: Name) -> VideoFormat:
    """Ask as v4l2src does when it lists the colorimetries that caps may have."""
    wish = VideoFormatChange(
        colorspace=colorspace, ycbcr_enc="default", quantization="default", xfer_func="default"
    )
    try:
        return node.set_format(None, wish, trial=True).format
    except (Unsupported, Rejected):
        return image


def _colorimetry(image: VideoFormat) -> str | None:
    """Return what v4l2src makes of the four fields: range, matrix, transfer and primaries."""
    if image.colorspace not in _TRANSFER_AND_PRIMARIES:
        return None
    transfer, primaries = _TRANSFER_AND_PRIMARIES[image.colorspace]
    is_uhd = image.colorspace == "bt2020" and image.height >= 2160
    if image.xfer_func != "709" or not (is_uhd or image.colorspace == "smpte170m"):
        transfer = _TRANSFERS.get(image.xfer_func, transfer)  # Those two have a 709 of their own.
    kind = "rgb" if LAYOUTS[image.pixelformat].kind == "rgb" else "yuv"
    matrix = _RGB_MATRIX if kind == "rgb" else _MATRICES[encoding(image)]
    numbers = f"{1 + is_limited_range(image, kind)}:{matrix}:{transfer}:{primaries}"
    return _NAMED_COLORIMETRIES.get(numbers, numbers)
