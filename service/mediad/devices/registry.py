"""The devices that there are, kept in step with the kernel."""

import asyncio
import logging
import time
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from pathlib import Path

from mediad.devices.bridges import behind_bridges, bridges_of
from mediad.devices.device import ManagedDevice
from mediad.devices.events import EventBus, Subscription
from mediad.devices.selection import best_matches, names_of
from mediad.devices.tasks import spawn
from mediad.devices.worker import Worker
from mediad.drivers.catalogue import Catalogue
from mediad.kernel.media import MediaDevice
from mediad.kernel.system import Found, System
from mediad.model.daemon.events import Event
from mediad.model.daemon.server import Limits
from mediad.model.device.topology import Device
from mediad.model.errors import Ambiguous, MediadError, NotFound
from mediad.text.quoting import listed, printable, quoted

log = logging.getLogger(__name__)

_SETTLE_SECONDS = 0.1  # A driver announces its nodes before it has linked them into the graph.
_RETRY_SECONDS = 1.0  # No event tells us when someone fixes a node's permissions.
_NO_DEVICES = (
    "the kernel has no media device; load the camera's drivers, "
    "or try mediad serve --demo, which needs none"
)


@dataclass
class _Failure:
    """Why a device cannot be opened."""

    message: str
    since: float = field(default_factory=time.monotonic)
    is_logged: bool = False


class Registry:
    """Finds devices, and gives each a worker. Whoever suspects a change calls `hint`."""

    def __init__(
        self,
        system: System,
        limits: Limits,
        state_dir: Path | None = None,
        habit_dir: Path | None = None,
    ) -> None:
        self.catalogue = Catalogue(habit_dir)
        self.system = system
        self.bus = EventBus(limits.event_queue)
        self._limits = limits
        self._state_dir = state_dir
        self._devices: dict[str, ManagedDevice] = {}  # By id.
        self._selected: dict[str | None, ManagedDevice] = {}  # Until a device comes or goes.
        self._found: dict[str, Found] = {}  # By incarnation, usable or not.
        self._opening: dict[str, asyncio.Task[None]] = {}
        self._failures: dict[str, _Failure] = {}
        self._retry: asyncio.TimerHandle | None = None
        self._hinted = asyncio.Event()

    async def start(self) -> None:
        await self._scan()
        if self._opening:  # A stuck driver must not keep the others from being served.
            await asyncio.wait(self._opening.values(), timeout=self._limits.call_seconds)
        if not self._found:
            log.warning(_NO_DEVICES)
        self._scanner = asyncio.create_task(self._scan_when_hinted())

    async def close(self) -> None:
        """Let running jobs finish, but do not wait for a stalled driver."""
        for task in (self._scanner, *self._opening.values()):
            task.cancel()
        devices = list(self._devices.values())
        self._devices.clear()
        self._selected.clear()
        closing = {spawn(x.close("mediad is shutting down")): x.worker for x in devices}
        while busy := [task for task, x in closing.items() if not (task.done() or x.stalled)]:
            await asyncio.wait(busy, timeout=_SETTLE_SECONDS)

    def hint(self) -> None:
        self._hinted.set()

    @property
    def devices(self) -> list[ManagedDevice]:
        return list(self._devices.values())

    def describe(self) -> list[Device]:
        return sorted((device.info for device in self.devices), key=_in_node_order)

    def problems(self) -> list[str]:
        """Say why there are no devices, or why some cannot be used."""
        return [x.message for x in self._failures.values()] if self._found else [_NO_DEVICES]

    def select(self, selector: str | None) -> ManagedDevice:
        """Return the one device that a selector means."""
        if device := self._selected.get(selector):
            return device
        infos = [device.media.info for device in self._devices.values()]
        found = best_matches(selector, infos)
        if len(found) == 1:
            device = self._devices[found[0].id]
            if selector is None or selector in names_of(found[0]):  # Globs are without number.
                self._selected[selector] = device
            return device
        if found:
            ids = sorted(info.id for info in found)
            what = f"{quoted(selector)} matches" if selector else "there are"
            message = f"{what} {len(ids)} devices; name one of {listed(ids)}"
            raise Ambiguous(message, device=selector, candidates=ids)
        names = [name for info in infos for name in names_of(info)]
        error = NotFound.among("device", selector or "*", names).concerning(device=selector)
        error.message = "; ".join([error.message, *self.problems()])
        raise error

    async def listening(self) -> None:
        """Wait until devices report what `bus` has subscribers for. Stalled ones catch up later."""
        pending = [(device.follow_events(), device.worker.stalled) for device in self.devices]
        awaited = [asyncio.ensure_future(x) for x, stalled in pending if x and not stalled]
        if awaited:
            await asyncio.wait(awaited, timeout=self._limits.call_seconds)

    def unsubscribe(self, subscription: Subscription) -> None:
        self.bus.remove(subscription)
        for device in self.devices:
            device.follow_events()

    async def _scan_when_hinted(self) -> None:
        while True:
            await self._hinted.wait()
            self._hinted.clear()
            await asyncio.sleep(_SETTLE_SECONDS)
            await self._scan()

    async def _scan(self) -> None:
        present = {x.incarnation: x for x in await asyncio.to_thread(self.system.discover)}
        for incarnation in self._found.keys() - present.keys():
            self._remove(incarnation)
        for device in self.devices:
            device.refresh()
        known = {device.media.found.incarnation for device in self.devices} | self._opening.keys()
        for found in sorted(present.values(), key=_in_node_order):
            if found.incarnation not in self._found:
                self._found[found.incarnation] = self._with_unique_location(found)
            if found.incarnation not in known:
                self._opening[found.incarnation] = spawn(self._add(self._found[found.incarnation]))

    def _with_unique_location(self, found: Found) -> Found:
        """One chip may register several media devices, always in the same order."""
        taken = {other.location for other in self._found.values()}
        locations = (found.location + (f"#{n}" if n > 1 else "") for n in count(1))
        return found._replace(location=next(x for x in locations if x not in taken))

    async def _add(self, found: Found) -> None:
        worker = Worker(found.path, self._limits.device_queue)
        try:
            media = await worker.run(partial(MediaDevice, self.system, found, self.catalogue))
        except BaseException as error:
            worker.stop()
            if not isinstance(error, MediadError):
                raise
            self._failed(found, error)
            return
        finally:
            self._opening.pop(found.incarnation, None)
        device = ManagedDevice(
            media, worker, self.bus, self._limits, self._state_dir, lambda: self.devices
        )
        if device.journal:  # Ahead of any client's job.
            worker.run(partial(self._recover, device, asyncio.get_running_loop()))
        self._failures.pop(found.incarnation, None)
        self._devices[media.info.id] = device
        self._selected.clear()
        log.info("%s: added as %s", printable(media.info.id), found.path)
        device.follow_events()
        device.publish(Event(type="device_added", device=media.info.id, info=media.info))

    def _recover(self, device: ManagedDevice, loop: asyncio.AbstractEventLoop) -> None:
        """A job. A camera goes first, as Rockchip's ISP takes no crop beyond what that sends."""
        if device.journal and device.journal.has_record:
            if bridges_of(device):
                asyncio.run_coroutine_threadsafe(self._cameras_recovered(device), loop).result()
            device.journal.recover()

    async def _cameras_recovered(self, device: ManagedDevice) -> None:
        seconds = self._limits.call_seconds
        if self._opening:
            await asyncio.wait(self._opening.values(), timeout=seconds)
        for _, camera in behind_bridges(device):
            with suppress(MediadError):  # An empty job, which comes after that one's recovery.
                await camera.worker.run(lambda: None, seconds=seconds)

    def _failed(self, found: Found, error: MediadError) -> None:
        failure = self._failures.get(found.incarnation)
        if failure is None or failure.message != error.message:
            failure = self._failures[found.incarnation] = _Failure(error.message)
        # Not at once, since udev sets a node's permissions a moment after it appears.
        if not failure.is_logged and time.monotonic() - failure.since >= _RETRY_SECONDS:
            failure.is_logged = True
            log.warning("%s", failure.message)
        if self._retry:
            self._retry.cancel()
        self._retry = asyncio.get_running_loop().call_later(_RETRY_SECONDS, self.hint)

    def _remove(self, incarnation: str) -> None:
        del self._found[incarnation]
        self._failures.pop(incarnation, None)
        with suppress(KeyError):
            self._opening.pop(incarnation).cancel()
        for id_, device in list(self._devices.items()):
            if device.media.found.incarnation == incarnation:
                del self._devices[id_]
                self._selected.clear()
                log.info("%s: removed", printable(id_))
                device.publish(Event(type="device_removed", device=id_))
                spawn(device.close("the device was removed; wait for it to come back"))


def _in_node_order(device: Device | Found) -> tuple[int, str]:
    return len(device.path), device.path
