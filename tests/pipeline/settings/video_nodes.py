"""Simulated video nodes that do more than store what they get."""

import errno

from mediad.sim.core.base import failure
from mediad.sim.core.images import Format, Interval, Rect
from mediad.sim.core.video import Video
from mediad.sim.drivers.testboard.board import TestBoard
from mediad.uapi.image import V4L2_SEL_TGT
from mediad.uapi.media import MEDIA_PAD_FL
from mediad.uapi.pixel_formats import V4L2_PIX_FMT

FIRST = Format(640, 480, V4L2_PIX_FMT.UYVY)


class Grabber(Video):
    """Has two inputs, of which the second has a frame interval. It crops, and only scales down."""

    inputs = ("Composite", "Camera")

    def __init__(self):
        super().__init__("grabber", [MEDIA_PAD_FL.SINK], first_format=FIRST)
        self._crop, self._interval = Rect.around(FIRST), Interval(1, 30)

    def adjust(self, wish):
        return wish._replace(width=min(wish.width, self._crop.width), flags=0)

    def get_selection(self, target):
        if target != V4L2_SEL_TGT.CROP:
            raise failure(errno.EINVAL)
        return self._crop

    def set_selection(self, target, wish):
        self.get_selection(target)
        self._crop = wish
        self.format = self.adjust(self.format)

    def intervals(self):
        return [Interval(1, 30), Interval(1, 15)]

    def get_interval(self):
        return self._interval if self.input else super().get_interval()

    def set_interval(self, wish):
        self._interval = wish if wish in self.intervals() else Interval(1, 30)


class Padder(Video):
    """Rounds its width up to 8, and keeps the one asked for as its compose rectangle."""

    def __init__(self):
        super().__init__("padder", [MEDIA_PAD_FL.SINK], first_format=FIRST)
        self._asked = FIRST

    def adjust(self, wish):
        return wish._replace(width=min(-(-wish.width // 8) * 8, 4096))

    def set_format(self, wish):
        super().set_format(wish)
        self._asked = wish

    def get_selection(self, target):
        sizes = {V4L2_SEL_TGT.COMPOSE: self._asked, V4L2_SEL_TGT.COMPOSE_PADDED: self.format}
        if target not in sizes:
            raise failure(errno.EINVAL)
        return Rect.around(sizes[target])


class WithGrabber(TestBoard):
    def probe(self):
        super().probe()
        for node in (Grabber(), Padder()):
            self.add_node(self.add(node))
