"""Listing the cameras, and one camera's modes."""

import asyncio
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from mediad.devices.cameras import Source, cameras
from mediad.devices.device import ManagedDevice
from mediad.devices.registry import Registry
from mediad.kernel.media import MediaDevice
from mediad.model.addressing import AUTO
from mediad.model.device.topology import Entity
from mediad.model.errors import Busy, Forbidden, MediadError, NotFound, Rejected, Unsupported
from mediad.model.pipeline.cameras import Camera, CameraList, CameraMode, CameraModes
from mediad.model.pipeline.diagnosis import Wish
from mediad.pipeline.apply.permission import Permission
from mediad.pipeline.camera.describing import describe, first_fault
from mediad.pipeline.camera.modes import Listing, list_modes
from mediad.pipeline.camera.sinks import picture_paths
from mediad.pipeline.check.sources import nothing_in_use
from mediad.pipeline.plan.connect import no_way
from mediad.pipeline.state.load import read_flow
from mediad.text.quoting import printable


async def list_cameras(registry: Registry, device: str | None, seconds: float) -> CameraList:
    """A device that does not answer is named among the problems, and hides no other."""
    found = cameras(registry, device)
    ends = [(x, end) for x in found for end in _ends(x)]
    devices = {end.device: None for _, end in ends}
    devices |= dict.fromkeys(registry.devices if device is None else ())
    jobs = (partial(_read, x.media, [end for _, end in ends if end.device is x]) for x in devices)
    runs = (x.worker.run(job, seconds=seconds) for x, job in zip(devices, jobs, strict=True))
    parts, problems = dict[Source, Camera](), registry.problems()
    for managed, result in zip(
        devices, await asyncio.gather(*runs, return_exceptions=True), strict=True
    ):
        if isinstance(result, MediadError):
            result = {}, [result.message]
        elif isinstance(result, BaseException):
            raise result
        parts |= result[0]
        problems += (f"{printable(managed.info.id)}: {x}" for x in result[1])
    whole = ([parts[end] for end in _ends(x) if end in parts] for x in found if x in parts)
    return CameraList(cameras=[_joined(*x) for x in whole], problems=problems)


def _ends(source: Source) -> list[Source]:
    """Return a source, and the bridges that stand for it in other devices."""
    return [source, *(Source(source.name, x.downstream, x.bridge) for x in source.crossings)]


def _read(device: MediaDevice, sources: list[Source]) -> tuple[dict[Source, Camera], list[str]]:
    flow = read_flow(device)
    present = (x for x in sources if x.entity.id in flow.states)
    found = {x: describe(device, flow, flow.graph.entities[x.entity.id], x.name) for x in present}
    lacks = (x for x in nothing_in_use(flow) if x.kind == "no_source" and x.severity == "error")
    return found, [] if found else [x.message for x in lacks]


def _joined(camera: Camera, *bridges: Camera) -> Camera:
    outputs = [x for part in (*bridges, camera) for x in part.outputs]
    own = None if camera.problem == first_fault(camera.outputs) else camera.problem
    sinks = [x for part in (*bridges, camera) for x in part.sinks]
    update = {"sinks": sinks, "outputs": outputs, "problem": own or first_fault(outputs)}
    return camera.model_copy(update=update)


class ModeLister(NamedTuple):
    """Takes a job for each video node, so that other clients get their turn in between."""

    source: Source
    permission: Callable[[ManagedDevice], Permission]
    seconds: float

    async def list(self, sink: str | int) -> CameraModes:
        source, *bridges = _ends(self.source)
        nodes = {x: await self._sinks(x, sink) for x in (*bridges, source)}
        if not any(nodes.values()):
            raise await source.device.worker.run(partial(self._no_sink, sink))
        sent: Sequence[CameraMode] = ()
        listings = []
        if any(nodes[x] for x in bridges):
            raw = await self._listing(source, (await self._sinks(source, AUTO))[0])
            sent, listings = raw.modes, [raw._replace(modes=[])]
        for end, its in nodes.items():
            for node in its:
                try:
                    listings.append(await self._listing(end, node, sent if end in bridges else ()))
                except (Busy, Forbidden, Rejected, Unsupported) as error:
                    if sink != AUTO and not isinstance(error, Busy | Forbidden):
                        raise
                    listings.append(Listing([], [error.message]))
        remarks = dict.fromkeys(x for listing in listings for x in listing.remarks)
        modes = [x for listing in listings for x in listing.modes]
        return CameraModes(camera=source.name, modes=modes, remarks=[*remarks])

    async def _sinks(self, end: Source, sink: str | int) -> Sequence[Entity]:
        def find() -> list[Entity]:
            graph = end.device.media.refresh()
            if sink != AUTO:
                return [graph.entity(sink)] if graph.matching(sink) else []
            return list(picture_paths(read_flow(end.device.media), end.entity))

        return await end.device.worker.run(find, seconds=self.seconds)

    def _no_sink(self, sink: str | int) -> NotFound:
        flow = read_flow(self.source.device.media)
        if sink == AUTO:
            return no_way(flow, self.source.entity).within(f"{self.source.name} has no mode")
        return NotFound.entity(sink, map(vars, flow.graph.topology.entities))

    async def _listing(self, end: Source, node: Entity, sent: Sequence[CameraMode] = ()) -> Listing:
        wish, permission = Wish(source=end.entity.id, sink=node.id), self.permission(end.device)
        job = partial(list_modes, end.device.media, wish, permission, sent)
        # It may set a sensor's mode for a moment, which must not meet a probe.
        return await end.device.worker.run(
            job, seconds=self.seconds, writes=not permission.withheld
        )
