"""Connecting one camera, on a node of our choice if need be."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from mediad.devices.bridges import crossing_of
from mediad.devices.cameras import located
from mediad.devices.device import ManagedDevice
from mediad.devices.registry import Registry
from mediad.model.addressing import AUTO
from mediad.model.daemon.connections import Connect, Connected
from mediad.model.daemon.server import Limits
from mediad.model.errors import MediadError, Unsupported
from mediad.model.pipeline.diagnosis import Wish
from mediad.pipeline.apply.permission import DRY_RUN, Permission
from mediad.profiles.choosing import free_sink, remark_on_choice
from mediad.profiles.connecting import Connector

if TYPE_CHECKING:
    from mediad.profiles.manager import Profiles

_T = TypeVar("_T")


class Connections(NamedTuple):
    """One client's calls. Without a daemon there are no `profiles`."""

    registry: Registry
    profiles: "Profiles | None"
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

    async def _connect_on(self, device: ManagedDevice, params: Connect) -> Connected:
        others, remarks = self.wishes(device), []
        if params.sink == AUTO:
            job = partial(free_sink, device, params, others, permission_for(device, params))
            node, rest = await self.run(device, job, writes=not params.dry_run)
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

    def wishes(self, device: ManagedDevice) -> Sequence[Wish]:
        return self.profiles.wishes(device) if self.profiles else []

    async def run(self, device: ManagedDevice, job: Callable[[], _T], writes: bool = False) -> _T:
        return await device.worker.run(job, seconds=self.limits.pipeline_seconds, writes=writes)


def permission_for(device: ManagedDevice, params: Connect) -> Permission:
    return DRY_RUN if params.dry_run else Permission(device.journal)
