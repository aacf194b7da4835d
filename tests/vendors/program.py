"""Another program on a simulated board. It makes bare ioctls, and shares no logic with mediad."""

import ctypes
import errno
from contextlib import contextmanager

import pytest

from mediad.sim.system import Simulator
from mediad.uapi import controls, media, subdev, videodev
from mediad.uapi.buffers import V4L2_BUF_TYPE
from mediad.uapi.common import v4l2_fract, v4l2_rect
from mediad.uapi.image import V4L2_FIELD, V4L2_SEL_TGT
from mediad.uapi.subdev import VIDIOC_SUBDEV
from mediad.uapi.videodev import VIDIOC
from tests.support.application import opened, streaming, verdict
from tests.vendors.common import capture

TRY, ACTIVE = subdev.V4L2_SUBDEV_FORMAT


@contextmanager
def failing(code):
    with pytest.raises(OSError) as caught:
        yield
    assert errno.errorcode[caught.value.errno] == code


class Program:
    """Plugs a board into a simulator. Each call opens the named entity's node anew."""

    def __init__(self, board):
        self.board, self.system = board, Simulator([board])

    def ioctl(self, name, request, argument):
        with opened(self.system, self.board.node(name)) as fd:
            if self.board.kernel >= (6, 4) and self.board.entity(name).node_prefix != "/dev/video":
                streams = subdev.v4l2_subdev_client_capability(1)
                self.system.ioctl(fd, VIDIOC_SUBDEV.S_CLIENT_CAP, streams)
            self.system.ioctl(fd, request, argument)
        return argument

    def listed(self, name, request, query):
        """Return the answers to `query(0)`, `query(1)` and so on, up to the first EINVAL."""
        found = []
        while True:
            try:
                found.append(self.ioctl(name, request, query(len(found))))
            except OSError as error:
                if error.errno != errno.EINVAL:
                    raise
                return found

    def link(self, source, source_pad, sink, sink_pad, enabled=True):
        pad = self.board.entity(source).pads[source_pad]
        link = next(x for x in pad.links if x.sink is self.board.entity(sink).pads[sink_pad])
        ends = (media.media_pad_desc(x.entity.id, x.index) for x in (link.source, link.sink))
        wish = media.media_link_desc(*ends, link.flags & ~1 | enabled)
        with opened(self.system, self.system.discover()[0].path) as fd:
            self.system.ioctl(fd, media.MEDIA_IOC.SETUP_LINK, wish)

    def pad(self, name, pad, which=ACTIVE, stream=0):
        """Return a pad's width, height and code."""
        query = subdev.v4l2_subdev_format(which, pad, stream=stream)
        found = self.ioctl(name, VIDIOC_SUBDEV.G_FMT, query).format
        return found.width, found.height, found.code

    def set_pad(self, name, pad, width, height, code, which=ACTIVE, stream=0, field=1):
        wish = subdev.v4l2_mbus_framefmt(width, height, code, field)
        query = subdev.v4l2_subdev_format(which, pad, wish, stream)
        found = self.ioctl(name, VIDIOC_SUBDEV.S_FMT, query).format
        return found.width, found.height, found.code

    def set_crop(self, name, pad, *rect):
        query = subdev.v4l2_subdev_selection(ACTIVE, pad, V4L2_SEL_TGT.CROP, 0, v4l2_rect(*rect))
        self.ioctl(name, VIDIOC_SUBDEV.S_SELECTION, query)

    def set_rate(self, name, fps):
        query = subdev.v4l2_subdev_frame_interval(0, v4l2_fract(1, fps))
        found = self.ioctl(name, VIDIOC_SUBDEV.S_FRAME_INTERVAL, query).interval
        return found.denominator / found.numerator

    def routes(self, name):
        """Return each route's four numbers and flags, by the struct of Linux 6.10."""
        table = (subdev.v4l2_subdev_route * 16)()
        query = subdev.v4l2_subdev_routing(ACTIVE, len(table), ctypes.addressof(table))
        return rows(table[: self.ioctl(name, VIDIOC_SUBDEV.G_ROUTING, query).num_routes])

    def set_routes(self, name, *routes):
        table = (subdev.v4l2_subdev_route * len(routes))(*routes)
        query = subdev.v4l2_subdev_routing(ACTIVE, len(table), ctypes.addressof(table), len(table))
        if self.board.kernel >= (6, 10):
            self.ioctl(name, VIDIOC_SUBDEV.S_ROUTING, query)
        else:
            old = subdev.v4l2_subdev_routing_5_10(ACTIVE, query.routes, len(table))
            self.ioctl(name, subdev.VIDIOC_SUBDEV_6_3.S_ROUTING, old)

    def video(self, name):
        query = videodev.v4l2_format(self.board.entity(name).buffer_type)
        return _image(self.ioctl(name, VIDIOC.G_FMT, query))

    def set_video(self, name, width, height, pixel, request=VIDIOC.S_FMT, field=V4L2_FIELD.NONE):
        query = videodev.v4l2_format(self.board.entity(name).buffer_type)
        wish = _image(query)
        wish.width, wish.height, wish.pixelformat, wish.field = width, height, pixel, field
        return _image(self.ioctl(name, request, query))

    def pixel_formats(self, name, code=0):
        kind = self.board.entity(name).buffer_type
        found = self.listed(
            name, VIDIOC.ENUM_FMT, lambda i: videodev.v4l2_fmtdesc(i, kind, mbus_code=code)
        )
        return [x.pixelformat for x in found]

    def video_sizes(self, name, pixel):
        request = VIDIOC.ENUM_FRAMESIZES
        found = self.listed(name, request, lambda i: videodev.v4l2_frmsizeenum(i, pixel))
        return [(x.discrete.width, x.discrete.height) for x in found]

    def video_rates(self, name, pixel, *size):
        request = VIDIOC.ENUM_FRAMEINTERVALS
        found = self.listed(name, request, lambda i: videodev.v4l2_frmivalenum(i, pixel, *size))
        return [x.discrete.denominator / x.discrete.numerator for x in found]

    def has_io_mc(self, name):
        found = self.ioctl(name, VIDIOC.QUERYCAP, videodev.v4l2_capability())
        return bool(found.device_caps & videodev.V4L2_CAP.IO_MC)

    def describe_control(self, name, id_):
        return self.ioctl(name, VIDIOC.QUERY_EXT_CTRL, controls.v4l2_query_ext_ctrl(id_))

    def set_control(self, name, id_, value):
        one = (controls.v4l2_ext_control * 1)(controls.v4l2_ext_control(id_, value64=value))
        self.ioctl(name, VIDIOC.S_EXT_CTRLS, controls.v4l2_ext_controls(count=1, controls=one))

    def streaming(self, name):
        return streaming(self.system, self.board.node(name))

    def verdict(self, name):
        return verdict(self.system, self.board.node(name))

    def capture(self, name):
        return capture(self.system, name)


def rows(table):
    return [(x.sink_pad, x.sink_stream, x.source_pad, x.source_stream, x.flags) for x in table]


def _image(query):
    return query.fmt.pix_mp if "MPLANE" in V4L2_BUF_TYPE(query.type).name else query.fmt.pix
