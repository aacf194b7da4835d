"""What a format's colorimetry comes to, with its defaults filled in as videodev2.h does."""

from mediad.model.settings.formats import Image
from mediad.text.names import Name

_BY_ENCODING: dict[Name, str] = {
    "709": "709",
    "xv709": "709",
    "bt2020": "bt2020",
    "bt2020_const_lum": "bt2020",
    "smpte240m": "smpte240m",
}
_BY_COLORSPACE: dict[Name, str] = {
    "rec709": "709",
    "dci_p3": "709",
    "bt2020": "bt2020",
    "smpte240m": "smpte240m",
}


def encoding(image: Image) -> str:
    """Name the Y'CbCr matrix: 601, 709, bt2020 or smpte240m."""
    if image.ycbcr_enc == "default":
        return _BY_COLORSPACE.get(image.colorspace, "601")
    return _BY_ENCODING.get(image.ycbcr_enc, "601")


def is_limited_range(image: Image, kind: str) -> bool:
    """Tell whether black is 16, in a layout of this kind."""
    if image.quantization == "default":
        return kind == "yuv" and image.colorspace != "jpeg"
    return kind != "bayer" and image.quantization == "lim_range"
