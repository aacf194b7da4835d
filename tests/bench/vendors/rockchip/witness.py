"""A camera of the board `rockchip-bsp`, with its two media devices, as seen without mediad."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from tests.bench import v4l2
from tests.bench.board import Rect, Registers
from tests.bench.boards.rockchip_bsp import CAMERAS, IMX415, NAME
from tests.bench.graph import Graph, read_graph
from tests.bench.rig import Camera
from tests.bench.vendors.rockchip import ioctls
from tests.bench.vendors.rockchip.ioctls import RAW10, RAW12, YUYV, Image
from tests.guest import kernel

HOST, STREAM = "rockchip-mipi-csi2", "stream_cif_mipi_id0"
ISP, MAIN, SELF = "rkisp-isp-subdev", "rkisp_mainpath", "rkisp_selfpath"
FULL, BINNED = Image(3864, 2192, RAW10), Image(1944, 1097, RAW12)
"""The sensor's first mode, and its small one."""
UHD = Rect(0, 0, 3840, 2160)


def media_node(name: str) -> str:
    """Return the media device of a node in the device tree."""
    (folder,) = Path(f"/sys/bus/platform/devices/{NAME}:{name}").glob("media*")
    return f"/dev/{folder.name}"


def graph_of(media: str) -> Graph:
    return read_graph(kernel.media_ctl(media, "-p"))


class Pair:
    """A sensor's capture device, and the ISP behind its bridge."""

    def __init__(self, bridge: str, isp: str):
        self.bridge, self.cif, self.isp = bridge, media_node(bridge), media_node(isp)
        self.graphs = graph_of(self.cif), graph_of(self.isp)
        """As they were when first read."""
        self.nodes = self.graphs[0].nodes | self.graphs[1].nodes
        (self.sensor,) = (x for x in self.nodes if "imx415" in x)
        (self.dphy,) = (x for x in self.nodes if "dphy" in x)
        client = Path("/sys/bus/i2c/devices", self.sensor.split()[1])
        registers = Registers((client / "of_node").resolve().parent.name, IMX415.address)
        self.camera = Camera(IMX415, registers, client, self.sensor, self.nodes[self.sensor])

    def open(self, entity: str):
        return v4l2.opened(self.nodes[entity])

    def streaming(self, entity: str):
        return v4l2.streaming(self.nodes[entity])

    def call(self, entity: str, ioctl, *arguments, **more):
        """Make one of `ioctls` on a fresh file. Return its answer, or the name of its errno."""
        with self.open(entity) as fd:
            return ioctls.outcome(ioctl, fd, *arguments, **more)

    def start(self, entity: str) -> str:
        """Stream for a moment. Return "ok" if the sensor ran, or else the errno's name."""

        def run():
            with self.streaming(entity):
                return "ok" if self.camera.streaming() else "the sensor did not start"

        return ioctls.outcome(run)

    def crop_of(self, node: str) -> Rect:
        return v4l2.get_selection(self.nodes[node], v4l2.CROP)

    def state(self) -> dict:
        """Return what is set on both devices. A read of the bridge sets `STREAM`, so not that."""
        return {
            "sensor": self.call(self.sensor, ioctls.get_format),
            "controls": v4l2.controls(self.camera.node),
            "ISP": [self.call(ISP, ioctls.get_format, pad) for pad in (0, 2)],
            "crop": self.call(ISP, ioctls.get_rect),
            **{x: (self.call(x, ioctls.stored), self.crop_of(x)) for x in (MAIN, SELF)},
        }

    def reset(self) -> None:
        """Bring back the formats, rectangles and flips that the board starts with."""
        with self.open(self.sensor) as fd:
            ioctls.set_format(fd, FULL)
        for flip in (v4l2.HFLIP, v4l2.VFLIP):
            v4l2.set_control(self.camera.node, flip, 0)
        with self.open(ISP) as fd:
            ioctls.set_format(fd, (*UHD[2:], RAW10))
            ioctls.set_crop(fd, UHD)
            ioctls.set_format(fd, (0, 0, YUYV), 2)
        for node in (MAIN, SELF):
            v4l2.set_selection(self.nodes[node], v4l2.CROP, UHD)
            v4l2.set_format(self.nodes[node], width=UHD.width, height=UHD.height, fourcc="NV12")


@cache
def pairs() -> list[Pair]:
    return [Pair(*names) for names in CAMERAS]


@contextmanager
def bounds_beyond_frame() -> Iterator[None]:
    """Have the sensors give their whole array as crop bounds, like a driver from mainline."""
    kernel.set_parameter("bsp_imx415", "bounds_are_array", True)
    try:
        yield
    finally:
        kernel.set_parameter("bsp_imx415", "bounds_are_array", False)
