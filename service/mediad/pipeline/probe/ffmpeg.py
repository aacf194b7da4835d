"""A video node's format as the options of ffmpeg's v4l2 input."""

from shlex import quote

from mediad.kernel.video import VideoNode
from mediad.model.pipeline.probes import Command
from mediad.model.settings.video import VideoFormat
from mediad.pipeline.probe.colorimetry import encoding, is_limited_range
from mediad.pipeline.probe.layouts import JPEG_FORMATS, LAYOUTS
from mediad.text.names import Name

FORMATS: dict[Name, str] = {
    "RGB24": "rgb24",
    "BGR24": "bgr24",
    "RGB555": "rgb555le",
    "RGB555X": "rgb555be",
    "RGB565": "rgb565le",
    "RGB565X": "rgb565be",
    "XRGB32": "0rgb",
    "RGB32": "0rgb",
    "XBGR32": "bgr0",
    "BGR32": "bgr0",
    "ARGB32": "argb",
    "ABGR32": "bgra",
    "GREY": "gray",
    "Y16": "gray16le",
    "YUYV": "yuyv422",
    "UYVY": "uyvy422",
    "NV12": "nv12",
    "YUV410": "yuv410p",
    "YUV411P": "yuv411p",
    "YUV420": "yuv420p",
    "YUV422P": "yuv422p",
    **{f"S{x.upper()}8": f"bayer_{x}8" for x in ("bggr", "gbrg", "grbg", "rggb")},
    **dict.fromkeys(JPEG_FORMATS, "mjpeg"),
    "H264": "h264",
}
_COLORSPACES = {"601": "smpte170m", "709": "bt709", "bt2020": "bt2020nc", "smpte240m": "smpte240m"}
_PLANES_NOTE = "The node is multi-planar, which ffmpeg takes from version 7.1 on."


def obstacle(image: VideoFormat) -> str | None:
    """ffmpeg knows no stride, and asks for any field order."""
    layout = LAYOUTS.get(image.pixelformat)
    if layout and image.bytesperline > (needed := layout.components[0].line_bytes(image.width)):
        return f"padded lines ({image.bytesperline} bytes, for {needed} of pixels)"
    is_apart = image.field in ("seq_tb", "seq_bt", "alternate")
    return f"the field order {image.field}" if is_apart else None


def command(node: VideoNode, image: VideoFormat, frames: int) -> Command:
    options = f"-input_format {FORMATS[image.pixelformat]} -video_size {image.width}x{image.height}"
    layout = LAYOUTS.get(image.pixelformat)
    if layout and layout.kind == "yuv":
        span = "tv" if is_limited_range(image, "yuv") else "pc"
        options += f" -color_range {span} -colorspace {_COLORSPACES[encoding(image)]}"
    output = f"-frames:v {frames} " * bool(frames) + f"-c:v {'ffv1' if layout else 'copy'}"
    return Command(
        command=f"ffmpeg -f v4l2 {options} -i {quote(node.path)} {output} -y capture.mkv",
        notes=[_PLANES_NOTE] if image.planes else [],
    )
