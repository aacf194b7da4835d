"""Xilinx's video blocks, as an FPGA would have them."""

from tests.bench.board import Board
from tests.bench.chips import OV5640
from tests.bench.tree import clocks, ports

YUV422 = 0x1E
"""The CSI-2 data type that the receiver is built for. It always takes 8-bit raw data too."""


def zynqmp(tree, source):
    tree.need("xilinx-csi2rxss")
    near, far = tree.wire("")
    body = clocks("lite_aclk", "video_aclk") + f"xlnx,vfb; xlnx,csi-pxl-format = <{YUV422}>;"
    tree.block("csi2rx", "xlnx,mipi-csi2-rx-subsystem-5.0", body + ports({0: source(), 1: near()}))
    dma = f'dmas = {tree.dma_channel()}; dma-names = "port0";'
    inputs = ports({0: f'direction = "input"; {far()}'})
    tree.add(f'vcap {{ compatible = "xlnx,video"; {dma} {inputs} }};')


BOARDS = [
    Board(
        "zynqmp",
        "Xilinx ZynqMP",
        "xilinx-video",
        lambda tree: zynqmp(tree, tree.chip(OV5640)),
        kernels=("newest",),
        has_routes=False,
        # xvip_pipeline_set_stream counts a stop even after a start that failed.
        needs_its_links=True,
        # Both the receiver and xvip_pipeline_start_stop start the sensor.
        known_warnings=("call_s_stream",),
    ),
]
