"""Rockchip's own kernels, by the imitations in `vendors/rockchip`. A camera is two devices."""

from dataclasses import replace

from tests.bench.board import Board, Chip
from tests.bench.chips import decibels, flip_bits
from tests.bench.tree import ports

NAME = "rockchip-bsp"
CAMERAS = (("rkcif-mipi-lvds2", "rkisp0-vir0"), ("rkcif-mipi-lvds4", "rkisp1-vir0"))
"""The model of each camera's capture device, and the driver of its ISP."""
UNFITTED = "rkcif-mipi-lvds"
"""A capture device with no sensor."""

IMX415 = Chip(
    name="imx415",
    compatible="bench,bsp-imx415",
    address=0x1A,
    modules=("bsp-imx415",),
    initial={0x3000: 1},  # In standby.
    streaming=lambda r: r[0x3000] == 0,
    size=lambda r: (1944, 1097) if r[0x3022] else (3864, 2192),
    line_length=lambda r: r.little(0x3028),
    frame_length=lambda r: r.little(0x3024, 3),
    pixel_clock=lambda _: 74_250_000,
    flips=lambda r: flip_bits(r[0x3030]),
    exposure=lambda r: r.little(0x3024, 3) - r.little(0x3050, 3),
    gain=lambda r: decibels(0.3 * r.little(0x3090)),
)


def camera(tree, number, module, dphy, nodes):
    cif, isp = CAMERAS[number]
    sensor = tree.chip(replace(IMX415, properties=f'label = "{module}";'))
    near, far = tree.wire("")
    body = f'dphy = "{dphy}"; nodes = <{nodes}>; {ports({0: sensor(), 1: near()})}'
    tree.add(f'{cif} {{ compatible = "bench,bsp-rkcif"; {body} }};')
    body = f'label = "rkisp{number}"; {ports({0: far()})}'
    tree.add(f'{isp} {{ compatible = "bench,bsp-rkisp"; {body} }};')


def two_cameras(tree):
    camera(tree, 0, "m00_b", "rockchip-csi2-dphy0", nodes=11)
    camera(tree, 1, "m01_f", "rockchip-csi2-dphy3", nodes=4)
    tree.add(f'{UNFITTED} {{ compatible = "bench,bsp-rkcif"; }};')
    tree.need("bsp-rkcif", "bsp-rkisp")
    # A rig is one media device, with its own sensors. `vendors/rockchip/witness.py` has the rest.
    del tree.sensors[NAME][1:]


BOARDS = [
    Board(
        NAME,
        "Rockchip's own kernel, imitated: two cameras and two ISPs",
        "bsp-rkcif",
        two_cameras,
        kernels=("6.12",),
        only_named=True,
        vendor="rockchip",
        bus=f"{NAME}:{CAMERAS[0][0]}",
        has_routes=False,
    ),
]
