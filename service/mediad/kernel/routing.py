"""The routing ioctls, in their three layouts. `SubdevStreams` is their public face."""

import ctypes
import errno
from typing import NamedTuple

from mediad.kernel.node import EntityNode
from mediad.model.errors import DeviceError, Rejected
from mediad.model.settings.routing import MAX_ROUTES, Route
from mediad.uapi.subdev import (
    V4L2_SUBDEV_ROUTE_FL_ACTIVE,
    V4L2_SUBDEV_ROUTE_FL_IMMUTABLE,
    V4L2_SUBDEV_ROUTE_FL_SOURCE,
    V4L2_SUBDEV_ROUTE_FL_STATIC,
    VIDIOC_SUBDEV,
    VIDIOC_SUBDEV_6_3,
    v4l2_subdev_route,
    v4l2_subdev_routing,
    v4l2_subdev_routing_5_10,
    v4l2_subdev_routing_6_3,
)

_USUAL_CAPACITY = 8
_REFUSED = (errno.EINVAL, errno.ENXIO)  # Kernels differ in which they answer.
_UNKNOWN = (errno.ENOTTY, errno.EINVAL)  # NXP's mxc-mipi-csi2 answers the second.


class _Table(NamedTuple):
    """A routing table as the kernel gave it."""

    raw: list[v4l2_subdev_route]
    routes: list[Route]
    is_old: bool
    """The kernel has one of the two layouts from before `len_routes`."""


def get_routes(node: EntityNode, which: int) -> list[Route] | None:
    """Read the routing table, or return None if there is none."""
    table = _read(node, which)
    return table.routes if table else None


def set_routes(node: EntityNode, which: int, routes: list[Route]) -> None:
    present = _read(node, which) or _Table([], [], is_old=False)
    for route in present.routes:
        if route.immutable and any(x.ends == route.ends and x != route for x in routes):
            stays = "active" if route.active else "inactive"
            raise node.refusal(Rejected, f"the route {route} is immutable, so it stays {stays}")
    is_generated = bool(present.routes) and all(route.is_generated for route in present.routes)
    if is_generated and set(routes) == set(present.routes):
        return  # TI's imx390 refuses even its own table.

    known = {route.ends: raw for route, raw in zip(present.routes, present.raw, strict=True)}
    table = (v4l2_subdev_route * len(routes))(*(_pack(x, known.get(x.ends)) for x in routes))
    if present.is_old:
        code = node.ioctl(VIDIOC_SUBDEV_6_3.S_ROUTING, _old_query(which, table), expect=_REFUSED)
    else:
        query = v4l2_subdev_routing(which, len(table), ctypes.addressof(table), len(table))
        code = node.ioctl(VIDIOC_SUBDEV.S_ROUTING, query, expect=_REFUSED)
    if code:
        why = "the driver refuses this table; " + (
            "it makes these streams itself, and keeps its own routes"
            if is_generated
            else "many take no stream that is split or merged"
        )
        raise node.failure(VIDIOC_SUBDEV.S_ROUTING, code, (Rejected, why))


def _read(node: EntityNode, which: int) -> _Table | None:
    for capacity in (_USUAL_CAPACITY, MAX_ROUTES):
        table = (v4l2_subdev_route * capacity)()
        query = v4l2_subdev_routing(which, capacity, ctypes.addressof(table))
        is_old = bool(node.ioctl(VIDIOC_SUBDEV.G_ROUTING, query, expect=_UNKNOWN))
        count = _read_old(node, which, table) if is_old else query.num_routes
        if count is None:
            return None
        if count <= capacity:
            return _Table(table[:count], [_route(node, x, is_old) for x in table[:count]], is_old)
    raise node.refusal(DeviceError, f"the driver has more than the {MAX_ROUTES} routes that fit")


def _read_old(node: EntityNode, which: int, table: "ctypes.Array[v4l2_subdev_route]") -> int | None:
    """Return how many routes there are, which may be more than `table` holds."""
    query = _old_query(which, table)
    code = node.ioctl(VIDIOC_SUBDEV_6_3.G_ROUTING, query, expect=(*_UNKNOWN, errno.ENOSPC))
    if code:
        return len(table) + 1 if code == errno.ENOSPC else None
    if query.num_routes != len(table):
        return int(query.num_routes)
    # Linux 6.3 has filled the table and cleared the other count, or else 5.10 has answered.
    count = v4l2_subdev_routing_5_10.from_buffer(query).num_routes
    return int(count) or (len(table) if any(bytes(table)) else 0)


def _old_query(which: int, table: "ctypes.Array[v4l2_subdev_route]") -> v4l2_subdev_routing_6_3:
    """Give the count in the places of both old layouts, which have the same ioctl numbers.

    Linux 6.3's place is padding in TI's 5.10. That kernel's place is reserved, and unread, in 6.3.
    """
    query = v4l2_subdev_routing_6_3(which, len(table), ctypes.addressof(table))
    v4l2_subdev_routing_5_10.from_buffer(query).num_routes = len(table)
    return query


def _route(node: EntityNode, raw: v4l2_subdev_route, is_old: bool) -> Route:
    # TI's sensors leave the sink end at 0. Only its 5.10 has a flag that says so.
    has_sink = any(pad.index == raw.sink_pad and pad.is_sink for pad in node.entity.pads)
    is_generated = not has_sink or (is_old and raw.flags & V4L2_SUBDEV_ROUTE_FL_SOURCE)
    return Route(
        sink_pad=raw.source_pad if is_generated else raw.sink_pad,
        sink_stream=raw.sink_stream,
        source_pad=raw.source_pad,
        source_stream=raw.source_stream,
        active=bool(raw.flags & V4L2_SUBDEV_ROUTE_FL_ACTIVE),
        immutable=bool(raw.flags & V4L2_SUBDEV_ROUTE_FL_IMMUTABLE),
        static=bool(not is_old and raw.flags & V4L2_SUBDEV_ROUTE_FL_STATIC),
    )


def _pack(route: Route, present: v4l2_subdev_route | None) -> v4l2_subdev_route:
    """A route keeps the driver's flags: without SOURCE, TI's 5.10 looks for a sink pad."""
    raw = v4l2_subdev_route.from_buffer_copy(present or v4l2_subdev_route(*route.ends))
    raw.flags &= ~V4L2_SUBDEV_ROUTE_FL_ACTIVE
    raw.flags |= V4L2_SUBDEV_ROUTE_FL_ACTIVE if route.active else 0
    return raw
