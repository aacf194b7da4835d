"""Rules of single drivers that no ioctl reveals, by the media device's driver name."""

from typing import NamedTuple


class Quirks(NamedTuple):
    """How a driver departs from the usual."""

    configures_itself: bool = False
    """Its sub-devices never have nodes."""
    one_link_a_source: bool = False
    """A source pad refuses a second enabled link."""
    nodes_compare_colors: bool = False
    """Its video nodes compare the field and the colorimetry too."""
    nodes_compare_only_yuv: bool = False
    """Of code and pixel format, its video nodes only ask that both are YUV or neither is."""
    nodes_take_any_stream: bool = False
    """Its video nodes take the stream that is routed to them, whatever its number."""


_QUIRKS = {
    "imx7-csi": Quirks(nodes_compare_only_yuv=True),
    "intel-ipu6": Quirks(nodes_take_any_stream=True),
    "qcom-camss": Quirks(one_link_a_source=True),
    "uvcvideo": Quirks(configures_itself=True),
    "vimc": Quirks(nodes_compare_colors=True),
}


def quirks_of(driver: str) -> Quirks:
    return _QUIRKS.get(driver, Quirks())
