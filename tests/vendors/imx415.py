"""The IMX415 of Rockchip's kernels, whose enumerations are all indexed by one table of modes."""

import errno

from mediad.sim.core.base import failure, nth
from mediad.sim.core.images import Format, Interval
from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.common import v4l2_fract
from tests.vendors.common import DatedSubdevFile, Sensor, VendorBoard, nearest

SENSOR = "m00_b_imx415 3-001a"
MODES = [
    (Format(3864, 2192, CODE.SGBRG10_1X10), Interval(10000, 300000)),
    (Format(3864, 2192, CODE.SGBRG10_1X10), Interval(10000, 300000)),  # HDR modes repeat sizes.
    (Format(3864, 2192, CODE.SGBRG10_1X10), Interval(10000, 200000)),
    (Format(3864, 2192, CODE.SGBRG12_1X12), Interval(10000, 300000)),
    (Format(3864, 2192, CODE.SGBRG12_1X12), Interval(10000, 150000)),
    (Format(1944, 1097, CODE.SGBRG12_1X12), Interval(10000, 300000)),
    (Format(1944, 1097, CODE.SGBRG12_1X12), Interval(10000, 600000)),
]


class _TableFile(DatedSubdevFile):
    def enum_size(self, query):
        self._place(query, "codes")
        image, _ = nth(self.subdev.modes, query.index)
        if image.code != query.code:
            raise failure(errno.EINVAL)
        query.min_width = query.max_width = image.width
        query.min_height = query.max_height = image.height

    def enum_interval(self, query):
        self._place(query, "codes")
        image, interval = nth(self.subdev.modes, query.index)
        query.width, query.height, query.code = image[:3]
        query.interval = v4l2_fract(*interval)


class Imx415(Sensor):
    file_class = _TableFile

    def __init__(self, modes):
        super().__init__(SENSOR)
        self.modes = modes

    def init_state(self, state):
        state.formats[0, 0], state.intervals[0, 0] = self.modes[0]

    def codes(self, at):
        return [image.code for image, _ in self.modes]

    def set_format(self, at, wish):
        modes = [mode for mode in self.modes if mode[0].code == wish.code] or self.modes[:1]
        size = nearest([image.size for image, _ in modes], wish)
        mode = next(mode for mode in modes if mode[0].size == size)
        at.state.formats[0, 0], at.state.intervals[0, 0] = mode
        return mode[0]

    def get_interval(self, at):
        return self.active.intervals[0, 0]


class LoneImx415(VendorBoard):
    """The sensor alone, with this table of modes."""

    def __init__(self, modes=MODES):
        super().__init__((5, 10), "rkcif", "rkcif-mipi-lvds2", "", "rkcif-mipi-lvds2")
        self._modes = modes

    def probe(self):
        self.add_with_node(Imx415(self._modes))
