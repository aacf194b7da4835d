"""Names on Raspberry Pi's kernel, and what programs other than mediad do there."""

import pytest

from tests.bench import bayer, v4l2
from tests.bench.v4l2 import Bus, Layout

IMAGE, EMBEDDED = "unicam-image", "unicam-embedded"
CH0, CH1, CH2 = "rp1-cfe-csi2_ch0", "rp1-cfe-embedded", "rp1-cfe-csi2_ch2"
FE, FE_IMAGE = "pisp-fe", "rp1-cfe-fe_image0"
FE_STATS, FE_CONFIG = "rp1-cfe-fe_stats", "rp1-cfe-fe_config"

SENSOR_DATA, RGB888, UYVY = 0x7002, 0x100A, 0x200F
RAW10 = {"RGGB": 0x300F, "GRBG": 0x300A, "GBRG": 0x300E, "BGGR": 0x3007}
RAW12 = {"RGGB": 0x3012, "GRBG": 0x3011, "GBRG": 0x3010, "BGGR": 0x3008}
RAW16 = {"RGGB": 0x3020, "GRBG": 0x301F, "GBRG": 0x301E, "BGGR": 0x301D}
ORDERS = {code: order for codes in (RAW10, RAW12, RAW16) for order, code in codes.items()}
FOURCCS = {RGB888: "RGB3", UYVY: "UYVY"} | {
    code: bayer.FOURCCS[order][place]
    for codes, place in ((RAW10, 2), (RAW12, 4), (RAW16, 5))
    for order, code in codes.items()
}


def on(*names: str):
    """Keep a test to some of these boards."""
    return pytest.mark.boards(*(f"pios-{name}" for name in names))


def is_pi5(rig) -> bool:
    return CH0 in rig.nodes


def sink_of(rig) -> str:
    """Return the node that takes the source's pictures as they are."""
    return CH0 if is_pi5(rig) else IMAGE


def has_embedded_data(rig) -> bool:
    return rig.cameras[0].chip.name in ("imx708", "imx477")


def set_mode(rig, width: int, height: int, code: int | None = None) -> Bus:
    """Set the source's pad, by default with the code that it has."""
    node = rig.cameras[0].node
    return v4l2.pad_format(node, 0, Bus(width, height, code or v4l2.pad_format(node, 0).code))


def set_node(rig, sink: str, sent: Bus) -> None:
    v4l2.offer(rig.node(sink), Layout(sent.width, sent.height, FOURCCS[sent.code]))


def set_csi2_sinks(rig) -> None:
    for pad in range(1 + has_embedded_data(rig)):
        v4l2.copy_pad_format(rig.cameras[0].node, pad, rig.node("csi2"))


def set_up(rig) -> str:
    """Bring all else to the source's present format, and return the node."""
    if is_pi5(rig):
        rig.link(("csi2", CH0))
        set_csi2_sinks(rig)
    set_node(rig, sink_of(rig), v4l2.pad_format(rig.cameras[0].node, 0))
    return sink_of(rig)


def run_libcamera(rig, *, flipped: bool = True) -> None:
    """Leave a board as a camera application does: in a mode, and at a rate, of its own.

    On a Pi 5 the picture goes through the front end (`configureEntities` in its `pisp.cpp`).
    """
    camera = rig.cameras[0]
    if not camera.chip.sizes:  # It drives only sensors. The links are those that it would set.
        if is_pi5(rig):
            link_front_end(rig, Bus(640, 480, RAW16["RGGB"]))
        return
    for flip in (v4l2.HFLIP, v4l2.VFLIP):
        v4l2.set_control(camera.node, flip, flipped)
    if rig.board.node_drives_source:  # It refuses that mode, but its controls can be set.
        v4l2.set_format(rig.node(IMAGE))  # No snapshot brings an outdated Bayer order back.
        return
    sent = set_mode(rig, *camera.chip.sizes[0])
    v4l2.set_control(camera.node, v4l2.VBLANK, v4l2.limits(camera.node, v4l2.VBLANK).least + 500)
    if has_embedded_data(rig):
        size = v4l2.pad_format(camera.node, 1).width
        v4l2.meta_format(rig.node(CH1 if is_pi5(rig) else EMBEDDED), size)
    if is_pi5(rig):
        link_front_end(rig, sent._replace(code=RAW16[ORDERS[sent.code]]))
    else:
        set_node(rig, IMAGE, sent)


def link_front_end(rig, deep: Bus) -> None:
    rig.link(("csi2", CH0), on=False)
    ends = [("csi2", FE), (FE, FE_IMAGE), (FE, FE_STATS), (FE_CONFIG, FE)]
    rig.link(*ends, *[("csi2", CH1)] * has_embedded_data(rig))
    set_csi2_sinks(rig)
    v4l2.pad_format(rig.node("csi2"), 4, deep)
    v4l2.pad_format(rig.node(FE), 0, deep)
    set_node(rig, FE_IMAGE, deep)
