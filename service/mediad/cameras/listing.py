"""Listing the cameras."""

import asyncio
from collections.abc import Hashable
from functools import partial

from mediad.devices.cameras import Source, cameras
from mediad.devices.registry import Registry
from mediad.kernel.media import MediaDevice
from mediad.model.errors import MediadError
from mediad.model.pipeline.cameras import Camera, CameraList
from mediad.pipeline.camera.describing import describe, first_fault
from mediad.pipeline.check.sources import nothing_in_use
from mediad.pipeline.state.load import read_flow
from mediad.text.quoting import printable


async def list_cameras(
    registry: Registry, device: str | None, seconds: float, client: Hashable = None
) -> CameraList:
    """A device that does not answer is named among the problems, and hides no other."""
    found = cameras(registry, device)
    ends = [(x, end) for x in found for end in ends_of(x)]
    devices = {end.device: None for _, end in ends}
    devices |= dict.fromkeys(registry.devices if device is None else ())
    jobs = (partial(_read, x.media, [end for _, end in ends if end.device is x]) for x in devices)
    runs = (
        x.worker.run(job, seconds=seconds, client=client)
        for x, job in zip(devices, jobs, strict=True)
    )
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
    whole = ([parts[end] for end in ends_of(x) if end in parts] for x in found if x in parts)
    return CameraList(cameras=[_joined(*x) for x in whole], problems=problems)


def ends_of(source: Source) -> list[Source]:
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
