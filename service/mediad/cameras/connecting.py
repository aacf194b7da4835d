"""Connecting one camera, on a node of our choice if need be, and connecting them all."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

from mediad.cameras.listing import list_cameras
from mediad.devices.bridges import crossing_of
from mediad.devices.cameras import Source, cameras, located
from mediad.devices.device import ManagedDevice
from mediad.devices.registry import Registry
from mediad.model.addressing import AUTO
from mediad.model.daemon.cameras import AllConnected, ConnectAll, ConnectedCamera, LeftCamera
from mediad.model.daemon.connections import Connect, Connected
from mediad.model.daemon.server import Limits
from mediad.model.device.topology import Entity
from mediad.model.errors import MediadError, NotFound, Rejected, Unsupported
from mediad.model.pipeline.diagnosis import Wish
from mediad.pipeline.apply.permission import DRY_RUN, Permission
from mediad.pipeline.camera.describing import hindrance
from mediad.pipeline.camera.sharing import usable_sinks
from mediad.pipeline.camera.sinks import feeds, streaming_nodes
from mediad.pipeline.check.pipelines import node_problems
from mediad.pipeline.check.problems import errors
from mediad.pipeline.state.load import read_flow
from mediad.profiles.choosing import free_sink, remark_on_choice, start_of
from mediad.profiles.connecting import Connector
from mediad.profiles.manager import Profiles
from mediad.text.quoting import listed, quoted

_T = TypeVar("_T")


class _Running(NamedTuple):
    """A camera that is connected: where its picture starts in a device, and its node there."""

    name: str
    device: ManagedDevice
    start: Entity
    node: Entity


class Connections(NamedTuple):
    """One client's calls. Without a daemon there are no `profiles`."""

    registry: Registry
    profiles: Profiles | None
    limits: Limits
    client: str

    async def connect(self, params: Connect) -> Connected:
        if params.save is not None and not self.profiles:
            raise Unsupported("a daemon keeps the profiles; start one with `mediad serve`")
        params = located(params, self.registry)
        if crossing := crossing_of(params, self.registry.devices):
            params = params.model_copy(update={"device": crossing.downstream.info.id})
        device = self.registry.select(params.device)
        try:
            return await self._connect_on(device, params)
        except MediadError as error:
            raise error.concerning(device=device.info.id) from None

    async def connect_all(self, params: ConnectAll) -> AllConnected:
        """Those that work already go first. At the end, each is checked again."""
        now = await list_cameras(self.registry, params.device, self.limits.pipeline_seconds)
        working = {x.name for x in now.cameras if x.outputs and not x.problem}
        waiting = sorted(cameras(self.registry, params.device), key=lambda x: x.name not in working)
        if not waiting:
            raise NotFound("; ".join(["there is no camera", *now.problems]))
        running, done, reasons = list[_Running](), dict[str, Connected](), dict[str, str]()
        while waiting:
            camera = waiting[0]
            try:
                wish = self._wish_for(camera, params)
                device = self.registry.select(wish.device)
                job = partial(self._place, device, wish, waiting, running)
                running.append(await self._run(device, job, writes=not params.dry_run))
                sink = device.media.graph.selector(running[-1].node)
                done[camera.name] = await self.connect(wish.model_copy(update={"sink": sink}))
            except MediadError as error:
                running = [x for x in running if x.name != camera.name]
                reasons[camera.name] = error.message
            waiting = waiting[1:]
        for one in running if not params.dry_run else ():
            if fault := await self._run(one.device, partial(_fault, one)):
                reasons[one.name] = f"a later camera has spoilt it: {fault}"
        return AllConnected(
            connected=[
                ConnectedCamera(**dict(x), camera=name)
                for name, x in done.items()
                if name not in reasons
            ],
            left_out=[LeftCamera(camera=name, reason=why) for name, why in reasons.items()],
        )

    async def _connect_on(self, device: ManagedDevice, params: Connect) -> Connected:
        others, remarks = self._wishes(device), []
        if params.sink == AUTO:
            job = partial(free_sink, device, params, others, _permission(device, params))
            node, rest = await self._run(device, job, writes=not params.dry_run)
            params = params.model_copy(update={"sink": device.media.graph.selector(node)})
            remarks = remark_on_choice(node, rest)
        crossing = crossing_of(params, self.registry.devices)
        connector = Connector(device, params, self.limits.signal_seconds, crossing)
        if self.profiles and params.save is not None:
            connected = await self.profiles.connect(connector, params.save, self.client)
        else:
            work = partial(connector.rehearse if params.dry_run else connector.connect, others)
            connected = await connector.submit(work, self.client, self.limits.pipeline_seconds)
        return connected.model_copy(update={"remarks": [*remarks, *connected.remarks]})

    def _wish_for(self, camera: Source, params: ConnectAll) -> Connect:
        name = params.save and f"{params.save}-{camera.name.replace('/', '-')[-128:]}"
        fields = params.model_dump() | {"device": camera.device.info.id, "save": name}
        return located(Connect(**fields, source=camera.entity.camera or camera.name), self.registry)

    def _place(
        self, device: ManagedDevice, wish: Connect, waiting: list[Source], running: list[_Running]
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
        others, permission = self._wishes(device), _permission(device, wish)
        node, _ = free_sink(device, wish, others, permission, among=usable)
        return _Running(waiting[0].name, device, start, node)

    def _wishes(self, device: ManagedDevice) -> Sequence[Wish]:
        return self.profiles.wishes(device) if self.profiles else []

    async def _run(self, device: ManagedDevice, job: Callable[[], _T], writes: bool = False) -> _T:
        return await device.worker.run(job, seconds=self.limits.pipeline_seconds, writes=writes)


def _permission(device: ManagedDevice, params: Connect) -> Permission:
    return DRY_RUN if params.dry_run else Permission(device.journal)


def _fault(one: _Running) -> str | None:
    flow = read_flow(one.device.media)
    if not feeds(flow, one.start, one.node):
        return f"it no longer reaches {quoted(one.node.name)}"
    return next(
        (x.message for x in errors(node_problems(flow, one.node)) if x.kind != "held_open"), None
    )
