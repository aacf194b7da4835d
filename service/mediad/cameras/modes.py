"""Listing one camera's modes. Each video node is a job, so other clients get turns in between."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import nullcontext
from functools import partial
from typing import NamedTuple, TypeVar

from mediad.cameras.listing import ends_of
from mediad.devices.cameras import Source
from mediad.devices.device import ManagedDevice
from mediad.model.addressing import AUTO
from mediad.model.device.topology import Entity
from mediad.model.errors import Busy, Forbidden, NotFound, Rejected, Unsupported
from mediad.model.pipeline.cameras import CameraMode, CameraModes
from mediad.model.pipeline.diagnosis import Wish
from mediad.pipeline.apply.permission import Permission
from mediad.pipeline.camera.modes import Listing, list_modes
from mediad.pipeline.camera.sinks import picture_paths
from mediad.pipeline.check.shape import Box, size_of
from mediad.pipeline.plan.connect import no_way
from mediad.pipeline.state.load import read_flow

_T = TypeVar("_T")


class ModeLister(NamedTuple):
    source: Source
    permission: Callable[[ManagedDevice], Permission]
    seconds: float
    client: Hashable

    async def listing(self, sink: str | int) -> CameraModes:
        source, *bridges = ends_of(self.source)
        nodes = [(end, x) for end in (*bridges, source) for x in await self._sinks(end, sink)]
        if not nodes:
            raise await self._run(source, partial(self._no_sink, sink))
        sent, listings = Listing([], []), []
        if nodes[0][0] in bridges:  # The sensor's own first node tells its modes.
            raw = await self._sinks(source, AUTO)
            sent = await self._run(source, partial(self._at, source, raw[0])) if raw else sent
        for end, node in nodes:
            job = partial(self._past_bridge, sent) if end in bridges else self._at
            try:
                listings.append(await self._run(end, partial(job, end, node)))
            except (Busy, Forbidden, Rejected, Unsupported) as error:
                if sink != AUTO and not isinstance(error, Busy | Forbidden):
                    raise
                listings.append(Listing([], [error.message]))
        remarks = dict.fromkeys(x for listing in listings for x in listing.remarks)
        modes = [x for listing in listings for x in listing.modes]
        return CameraModes(camera=source.name, modes=modes, remarks=[*remarks])

    async def _run(self, end: Source, job: Callable[[], _T]) -> _T:
        """A job may set a sensor's mode for a moment, which must not meet a probe."""
        writes = not self.permission(end.device).withheld
        return await end.device.worker.run(
            job, seconds=self.seconds, writes=writes, client=self.client
        )

    async def _sinks(self, end: Source, sink: str | int) -> Sequence[Entity]:
        def find() -> list[Entity]:
            graph = end.device.media.refresh()
            if sink != AUTO:
                return [graph.entity(sink)] if graph.matching(sink) else []
            return list(picture_paths(read_flow(end.device.media), end.entity))

        return await self._run(end, find)

    def _no_sink(self, sink: str | int) -> NotFound:
        flow = read_flow(self.source.device.media)
        if sink == AUTO:
            return no_way(flow, self.source.entity).within(f"{self.source.name} has no mode")
        return NotFound.entity(sink, map(vars, flow.graph.topology.entities))

    def _at(self, end: Source, node: Entity) -> Listing:
        wish = Wish(source=end.entity.id, sink=node.id)
        return list_modes(end.device.media, wish, self.permission(end.device))

    def _past_bridge(self, sent: Listing, bridge: Source, node: Entity) -> Listing:
        """A bridge shows only what its sensor really sends, so each mode is set for a moment."""
        _, managed, sensor = self.source
        camera, lines, remarks = managed.media, list[CameraMode](), [*sent.remarks]
        images = {(x.format, x.max_fps): None for x in sent.modes if x.format}
        with bridge.device.borrowing(managed):
            flow, present = read_flow(camera), camera.subdev(sensor).get_format(0)
            for image, fps in images:
                is_set = str(image) == str(present)
                briefly = self.permission(managed).briefly(
                    camera, flow, [sensor], "the other modes"
                )
                try:
                    with nullcontext() if is_set else briefly:
                        if not is_set:
                            camera.subdev(sensor).set_format(0, 0, image.as_change())
                        found = self._at(bridge, node).modes
                except (Busy, Forbidden) as error:
                    remarks.append(error.message)
                else:
                    lines += (x.model_copy(update={"format": image, "max_fps": fps}) for x in found)
            read_flow(bridge.device.media)  # Each read sets rkcif's own node to the sensor's mode.
        return Listing([_as_connected(x, lines) for x in lines], remarks)


def _as_connected(line: CameraMode, lines: list[CameraMode]) -> CameraMode:
    """Behind a bridge, a wish gets the largest mode that is fast enough, and so its view."""
    able = (x for x in lines if (x.max_fps or 0) >= (line.max_fps or 0))
    view = next(x for x in able if size_of(x).covers(size_of(line))).view
    return line.model_copy(update={"view": view and Box(**dict(view)).cut_to(size_of(line)).rect})
