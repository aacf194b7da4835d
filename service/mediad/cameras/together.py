"""Connecting as many cameras as can run at once."""

from functools import partial
from typing import NamedTuple

from mediad.cameras.connecting import Connections, permission_for
from mediad.cameras.listing import list_cameras
from mediad.devices.cameras import Source, cameras, located
from mediad.devices.device import ManagedDevice
from mediad.model.daemon.cameras import AllConnected, ConnectAll, ConnectedCamera, LeftCamera
from mediad.model.daemon.connections import Connect, Connected
from mediad.model.device.topology import Entity
from mediad.model.errors import MediadError, NotFound, Rejected
from mediad.pipeline.camera.describing import hindrance
from mediad.pipeline.camera.sharing import usable_sinks
from mediad.pipeline.camera.sinks import feeds, streaming_nodes
from mediad.pipeline.check.pipelines import node_problems
from mediad.pipeline.check.problems import errors
from mediad.pipeline.state.load import read_flow
from mediad.profiles.choosing import free_sink, start_of
from mediad.text.quoting import listed, quoted


class _Running(NamedTuple):
    """A camera that is connected: where its picture starts in a device, and its node there."""

    name: str
    device: ManagedDevice
    start: Entity
    node: Entity


async def connect_all(calls: Connections, params: ConnectAll) -> AllConnected:
    """Those that work already go first. At the end, each is checked again."""
    now = await list_cameras(calls.registry, params.device, calls.limits.pipeline_seconds)
    working = {x.name for x in now.cameras if x.outputs and not x.problem}
    waiting = sorted(cameras(calls.registry, params.device), key=lambda x: x.name not in working)
    if not waiting:
        raise NotFound("; ".join(["there is no camera", *now.problems]))
    running, done, reasons = list[_Running](), dict[str, Connected](), dict[str, str]()
    while waiting:
        camera = waiting[0]
        try:
            wish = _wish_for(calls, camera, params)
            device = calls.registry.select(wish.device)
            job = partial(_place, calls, device, wish, waiting, running)
            running.append(await calls.run(device, job, writes=not params.dry_run))
            sink = device.media.graph.selector(running[-1].node)
            done[camera.name] = await calls.connect(wish.model_copy(update={"sink": sink}))
        except MediadError as error:
            running = [x for x in running if x.name != camera.name]
            reasons[camera.name] = error.message
        waiting = waiting[1:]
    for one in running if not params.dry_run else ():
        if fault := await calls.run(one.device, partial(_fault, one)):
            reasons[one.name] = f"a later camera has spoilt it: {fault}"
    return AllConnected(
        connected=[
            ConnectedCamera(**dict(x), camera=name)
            for name, x in done.items()
            if name not in reasons
        ],
        left_out=[LeftCamera(camera=name, reason=why) for name, why in reasons.items()],
    )


def _wish_for(calls: Connections, camera: Source, params: ConnectAll) -> Connect:
    name = params.save and f"{params.save}-{camera.name.replace('/', '-')[-128:]}"
    fields = params.model_dump() | {"device": camera.device.info.id, "save": name}
    return located(Connect(**fields, source=camera.entity.camera or camera.name), calls.registry)


def _place(
    calls: Connections,
    device: ManagedDevice,
    wish: Connect,
    waiting: list[Source],
    running: list[_Running],
) -> _Running:
    """Choose a node for the first of the `waiting` cameras, with room for the others."""
    flow, start = read_flow(device.media), start_of(device, wish.source)
    if why := hindrance(flow, start):
        raise Rejected(why)
    own = (x.entity for x in waiting[1:] if x.device is device and not x.crossings)
    later = [x for x in own if not hindrance(flow, x)]
    beside = [x for x in running if x.device is device]
    kept = [(x.start, x.node) for x in beside]
    streaming = [] if wish.dry_run else streaming_nodes(device.media, flow, start)
    usable = streaming or usable_sinks(flow, [start, *later], kept)
    if not usable:
        names = listed(x.name for x in beside)
        raise Rejected(f"each of its ways needs a part of the device that is taken, by {names}")
    others, permission = calls.wishes(device), permission_for(device, wish)
    node, _ = free_sink(device, wish, others, permission, among=usable)
    return _Running(waiting[0].name, device, start, node)


def _fault(one: _Running) -> str | None:
    flow = read_flow(one.device.media)
    if not feeds(flow, one.start, one.node):
        return f"it no longer reaches {quoted(one.node.name)}"
    return next(
        (x.message for x in errors(node_problems(flow, one.node)) if x.kind != "held_open"), None
    )
