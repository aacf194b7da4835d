"""A frame as a PNG of bounded size."""

import io
import itertools
import struct
import zlib
from base64 import b64encode
from collections.abc import Sequence
from importlib.util import find_spec

from mediad.model.errors import DeviceError, Unsupported
from mediad.model.pipeline.probes import Picture
from mediad.model.settings.video import VideoFormat
from mediad.pipeline.probe.colors import to_rgb
from mediad.pipeline.probe.layouts import JPEG_FORMATS, LAYOUTS, PACKED_LAYOUTS
from mediad.pipeline.probe.samples import Samples

MAX_SIDE = 1280
MAX_PIXELS = 1_000_000
"""Even noise then fits the 4 MiB to which WebSocket libraries often limit a message."""

_SAVE_RAW = "save the frame's own bytes instead, with `raw`, or `mediad probe --save frame.{}`"
_BAYER_NOTE = "A preview of raw Bayer: brightened, with no white balance or colour correction"
_FIELD_NOTE = "One field, so half of the picture's height"


def require_decoder(image: VideoFormat) -> None:
    """Raise Unsupported unless a picture can be made of frames in this format."""
    if image.pixelformat in JPEG_FORMATS:
        if not find_spec("PIL"):
            raise Unsupported(
                "a picture of JPEG frames needs Pillow where the daemon runs (python3-pil, or "
                f"pip install 'mediad[jpeg]'); or {_SAVE_RAW.format('jpg')}"
            )
    elif image.pixelformat not in LAYOUTS or min(image.width, image.height) < 2:
        raise Unsupported(f"mediad cannot make a picture of {image}; {_SAVE_RAW.format('raw')}")


def decode(image: VideoFormat, planes: Sequence[bytes], *, packs_raw: bool = False) -> Samples:
    """Open a frame for which there is a decoder."""
    if image.pixelformat in JPEG_FORMATS:
        return _decompress(image, planes[0])
    layout = LAYOUTS[image.pixelformat]
    # rkcif can be told not to pack, and its lines are then as long as the name says.
    if packs_raw and has_short_lines(image):
        layout = PACKED_LAYOUTS.get(image.pixelformat, layout)
    return Samples(image, layout, planes)


def has_short_lines(image: VideoFormat) -> bool:
    """Whether a node's lines cannot hold its width in the pixel format that it names."""
    layout = LAYOUTS.get(image.pixelformat)
    return bool(layout and 0 < image.bytesperline < layout.components[0].line_bytes(image.width))


def picture_of(samples: Samples) -> Picture:
    """Keep every nth pixel of every nth line, with the least n that fits the bounds."""
    step = _step(samples.width, samples.height)
    lines = range(0, samples.height, step)
    colors = to_rgb(samples, samples.pick(lines, step))
    width, height = len(colors[0]) // len(lines), len(lines)
    note = _FIELD_NOTE if samples.image.field in ("alternate", "top", "bottom") else None
    return Picture(
        png=b64encode(_png(colors, width, height)).decode(),
        width=width,
        height=height,
        note=_BAYER_NOTE if samples.layout.kind == "bayer" else note,
    )


def _step(width: int, height: int) -> int:
    def fits(step: int) -> bool:
        across, down = -(-width // step), -(-height // step)
        return max(across, down) <= MAX_SIDE and across * down <= MAX_PIXELS

    return next(filter(fits, itertools.count(1)))


def _decompress(image: VideoFormat, data: bytes) -> Samples:
    from PIL import Image

    try:
        with Image.open(io.BytesIO(data), formats=["JPEG"]) as jpeg:
            step = _step(*jpeg.size)
            jpeg.draft("RGB", (max(jpeg.width // step, 1), max(jpeg.height // step, 1)))
            rgb = jpeg.convert("RGB")
    except (OSError, Image.DecompressionBombError):
        raise DeviceError(f"the frame is not a whole JPEG; {_SAVE_RAW.format('jpg')}") from None
    plain = {"pixelformat": "RGB24", "bytesperline": 0, "quantization": "full_range"}
    image = image.model_copy(update=plain | {"width": rgb.width, "height": rgb.height})
    return Samples(image, LAYOUTS["RGB24"], [rgb.tobytes()])


def _png(colors: list[bytes], width: int, height: int) -> bytes:
    pixels, stride = bytearray(3 * width * height), 3 * width
    for index, color in enumerate(colors):
        pixels[index::3] = color
    unfiltered = b"".join(b"\0" + pixels[at : at + stride] for at in range(0, len(pixels), stride))
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0),  # 8-bit RGB.
        b"IDAT" + zlib.compress(unfiltered, level=1),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        (len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4) for chunk in chunks
    )
