"""The routing ioctls, in their two layouts. `SubdevStreams` is their public face."""

import ctypes
import errno

from mediad.kernel.node import Node
from mediad.model.errors import DeviceError, Rejected
from mediad.model.settings.routing import MAX_ROUTES, Route
from mediad.uapi.subdev import (
    V4L2_SUBDEV_ROUTE_FL_ACTIVE,
    VIDIOC_SUBDEV,
    VIDIOC_SUBDEV_6_3,
    v4l2_subdev_route,
    v4l2_subdev_routing,
    v4l2_subdev_routing_6_3,
)

_USUAL_CAPACITY = 8
_REFUSED = (errno.EINVAL, errno.ENXIO)  # Kernels differ in which they answer.


def get_routes(node: Node, which: int) -> list[Route] | None:
    """Read the routing table, or return None if there is none."""
    for capacity in (_USUAL_CAPACITY, MAX_ROUTES):
        table = (v4l2_subdev_route * capacity)()
        count = _read_into(table, node, which)
        if count is None:
            return None
        if count <= capacity:
            return [_route(raw) for raw in table[:count]]
    raise node.refusal(DeviceError, f"the driver has more than the {MAX_ROUTES} routes that fit")


def set_routes(node: Node, which: int, routes: list[Route]) -> None:
    table = (v4l2_subdev_route * len(routes))(*map(_pack, routes))
    address = ctypes.addressof(table)
    query = v4l2_subdev_routing(which, len(table), address, len(table))
    code = node.ioctl(VIDIOC_SUBDEV.S_ROUTING, query, expect=(errno.ENOTTY, *_REFUSED))
    if code == errno.ENOTTY:
        old = v4l2_subdev_routing_6_3(which, len(table), address)
        code = node.ioctl(VIDIOC_SUBDEV_6_3.S_ROUTING, old, expect=_REFUSED)
    if code:
        why = "the driver refuses this table; many take no stream that is split or merged"
        raise node.failure(VIDIOC_SUBDEV.S_ROUTING, code, (Rejected, why))


def _read_into(table: "ctypes.Array[v4l2_subdev_route]", node: Node, which: int) -> int | None:
    """Return how many routes there are, which may be more than `table` holds."""
    query = v4l2_subdev_routing(which, len(table), ctypes.addressof(table))
    if not node.ioctl(VIDIOC_SUBDEV.G_ROUTING, query, expect=[errno.ENOTTY]):
        return int(query.num_routes)
    old = v4l2_subdev_routing_6_3(which, len(table), ctypes.addressof(table))
    code = node.ioctl(VIDIOC_SUBDEV_6_3.G_ROUTING, old, expect=(errno.ENOTTY, errno.ENOSPC))
    if code == errno.ENOTTY:
        return None
    return len(table) + 1 if code else int(old.num_routes)


def _route(raw: v4l2_subdev_route) -> Route:
    return Route(
        sink_pad=raw.sink_pad,
        sink_stream=raw.sink_stream,
        source_pad=raw.source_pad,
        source_stream=raw.source_stream,
        active=bool(raw.flags & V4L2_SUBDEV_ROUTE_FL_ACTIVE),
    )


def _pack(route: Route) -> v4l2_subdev_route:
    flags = V4L2_SUBDEV_ROUTE_FL_ACTIVE if route.active else 0
    return v4l2_subdev_route(
        route.sink_pad, route.sink_stream, route.source_pad, route.source_stream, flags
    )
