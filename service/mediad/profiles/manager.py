"""All profiles on all devices: which files there are, and which scheduler has which."""

import asyncio
import logging
from collections import defaultdict
from functools import partial

from mediad.devices.bridges import behind_bridges
from mediad.devices.device import ManagedDevice
from mediad.devices.registry import Registry
from mediad.devices.selection import matches
from mediad.model.daemon.connections import Connected
from mediad.model.daemon.events import Event
from mediad.model.daemon.profiles import Intent, Profile, ProfileApplied, ProfileStatus
from mediad.model.errors import Gone, MediadError, NotFound, Rejected
from mediad.profiles.connecting import Connector
from mediad.profiles.files import ProfileFile
from mediad.profiles.links import VideoLinks
from mediad.profiles.saving import profile_to_save
from mediad.profiles.scheduler import Scheduler
from mediad.profiles.store import Draft, ProfileStore
from mediad.profiles.wishes import wish_to_save
from mediad.text.quoting import printable, quoted

log = logging.getLogger(__name__)
audit = logging.getLogger("mediad.audit")


class Profiles:
    """For the event loop's thread. Files are read and written on another, one change at a time."""

    def __init__(
        self, store: ProfileStore, links: VideoLinks, registry: Registry, seconds: float
    ) -> None:
        self.files: dict[str, ProfileFile] = {}
        self.seconds = seconds
        """How long one job on a device may take."""
        self._store = store
        self._links = links
        self._registry = registry
        self._schedulers: dict[str, Scheduler] = {}
        self._changing_files = asyncio.Lock()

    async def start(self) -> None:
        self._registry.bus.observers.append(self._notice)
        for device in self._registry.devices:
            self._attach(device)
        await self.reload()

    def close(self) -> None:
        self._registry.bus.observers.remove(self._notice)
        while self._schedulers:
            self._schedulers.popitem()[1].close()
        self._update_links()

    async def reload(self) -> None:
        """Read all files. Profiles that have changed or had failed are applied, and no others."""
        async with self._changing_files:
            found = await asyncio.to_thread(self._store.read_all)
            for name in sorted(found.keys() | self.files.keys()):
                self._update(name, found.get(name))
        for scheduler in self._schedulers.values():
            scheduler.retry(lambda status: status.state == "failed")

    def get(self, name: str) -> ProfileFile:
        if name not in self.files:
            raise NotFound.among("profile", name, sorted(self.files)).concerning(profile=name)
        return self.files[name]

    async def read(self, name: str) -> ProfileFile | None:
        """Return a profile as its file is now, and apply nothing."""
        return await asyncio.to_thread(self._store.read, name)

    async def save(self, name: str, profile: Profile) -> ProfileFile:
        """Save a profile. If it is `auto`, return after the first try to apply it."""
        async with self._changing_files:
            file = await asyncio.to_thread(self._store.save, name, profile)
            self._update(name, file, afresh=profile.auto)
        concerned = [x for x in self._schedulers.values() if name in x.assigned]
        await asyncio.gather(*(scheduler.catch_up() for scheduler in concerned))
        return file

    async def connect(self, connector: Connector, name: str, client: str) -> Connected:
        """Connect, and keep the wish as a profile: both, or neither."""
        device = connector.managed
        async with self._changing_files:
            try:
                draft, remarks = await self._draft(connector, name)
            except MediadError as error:
                what = f"{client}: pipeline.connect cannot save {quoted(name)}: {error.message}"
                audit.warning("%s", printable(what))
                raise
            scheduler = self._scheduler_of(device)
            connected = await scheduler.connect(connector, draft, client)
            self.files[name] = draft.file
            for other in self._schedulers.values():
                if other is not scheduler:
                    other.update(name, draft.file)
            self._update_links()
        return connected.model_copy(update={"remarks": [*connected.remarks, *remarks]})

    async def _draft(self, connector: Connector, name: str) -> tuple[Draft, list[str]]:
        device, stored = connector.managed, await self.read(name)
        old = stored.profile if stored else None
        job = partial(wish_to_save, device.media, name, connector.params, old, connector.crossing)
        saving, remarks = await device.worker.run(job, seconds=self.seconds)
        profile, _ = await profile_to_save(saving, old, self._registry, self.seconds)
        return await asyncio.to_thread(self._store.draft, name, profile), remarks

    def wishes(self, device: ManagedDevice) -> list[Intent]:
        """Return the plans of the profiles that are in force or due on a device."""
        return self._scheduler_of(device).wishes()

    async def delete(self, name: str) -> None:
        async with self._changing_files:
            self._update(name, await self.read(name))
            await asyncio.to_thread(self._store.delete, self.get(name))
            self._update(name, None)

    async def apply(self, name: str, selector: str | None, client: str) -> ProfileApplied:
        """Apply a profile as its file is now."""
        async with self._changing_files:
            self._update(name, await self.read(name))
        file = self.get(name)
        if file.profile is None:
            raise Rejected(f"{file.complaint}; mend the file", profile=name)
        device = self._registry.select(selector or file.profile.device)
        return await self._scheduler_of(device).apply(file, file.profile, client)

    def statuses(self, name: str | None, selector: str | None) -> list[ProfileStatus]:
        """With a `selector`, only those on the devices that it matches."""
        files = [self.get(name)] if name else [self.files[x] for x in sorted(self.files)]
        wanted = {id_ for id_, x in self._schedulers.items() if matches(selector, x.device.info)}
        found = (status for file in files for status in self._statuses(file))
        return [status for status in found if selector is None or status.device in wanted]

    def _scheduler_of(self, device: ManagedDevice) -> Scheduler:
        scheduler = self._schedulers.get(device.info.id)
        if scheduler is None or scheduler.device is not device:
            raise Gone("the device has been removed, or mediad is shutting down")
        return scheduler

    def _statuses(self, file: ProfileFile) -> list[ProfileStatus]:
        found = []
        for device_id, scheduler in sorted(self._schedulers.items()):
            if one := scheduler.assigned.get(file.name):
                found.append(one.status)
            elif file.profile and matches(file.profile.device, scheduler.device.info):
                found.append(_unassigned_status(file, device_id))
        return found or [_unassigned_status(file, None)]

    def _update(self, name: str, file: ProfileFile | None, afresh: bool = False) -> None:
        old = self.files.pop(name, None)
        if file:
            self.files[name] = file
        if not afresh and (old is file or (old and file and old.says_the_same_as(file))):
            return
        for scheduler in self._schedulers.values():
            scheduler.update(name, file)
        if file is None:
            self._publish(name, None, "removed", "its file is gone")
            return
        for hidden in file.hides:
            log.warning("%s", printable(f"ignoring {hidden}, as {file.path} has its name"))
        for status in self._statuses(file):
            self._announce(status)

    def _notice(self, event: Event) -> None:
        scheduler = self._schedulers.get(event.device or "")
        if event.type == "device_added":
            self._attach(self._registry.select(event.device))
        elif scheduler and event.type == "device_removed":
            del self._schedulers[scheduler.device.info.id]
            for name in scheduler.assigned:
                for status in self._statuses(self.files[name]):
                    if status.device is None:
                        self._announce(status)
            scheduler.close()
            self._update_links()
        elif scheduler and event.type not in ("profile_status", "control_change"):
            scheduler.notice(event)
        if event.type in ("device_added", "topology_changed"):
            self._notice_across_bridges(event)

    def _notice_across_bridges(self, event: Event) -> None:
        """To a profile, the graph behind a bridge is a part of its device's own."""
        for id_, scheduler in self._schedulers.items():
            if any(x.media.info.id == event.device for _, x in behind_bridges(scheduler.device)):
                scheduler.notice(Event(type="topology_changed", device=id_))

    def _attach(self, device: ManagedDevice) -> None:
        scheduler = self._schedulers[device.info.id] = Scheduler(
            device, self.seconds, self._announce
        )
        for name, file in self.files.items():
            scheduler.update(name, file)

    def _announce(self, status: ProfileStatus) -> None:
        is_bad = status.state in ("failed", "invalid")
        is_dull = status.waiting_for == "turn" or status.state == "idle"
        where = f" on {status.device}" if status.device else ""
        text = printable(f"profile {quoted(status.name)}{where}: {status.state}: {status.message}")
        log.log(logging.ERROR if is_bad else logging.DEBUG if is_dull else logging.INFO, "%s", text)
        self._publish(status.name, status.device, status.state, status.message)

    def _update_links(self) -> None:
        nodes = defaultdict(list)
        for _, scheduler in sorted(self._schedulers.items()):
            for name, one in scheduler.assigned.items():
                if one.status.state == "applied" and (plan := one.applier.planned) and plan.node:
                    nodes[name].append(plan.node)
        self._links.update(nodes)

    def _publish(self, name: str, device_id: str | None, state: str, message: str) -> None:
        self._update_links()  # First, for whoever waits for the event.
        event = Event(
            type="profile_status", device=device_id, profile=name, state=state, message=message
        )
        scheduler = self._schedulers.get(device_id or "")
        self._registry.bus.publish(event, scheduler.device.info if scheduler else None)


def _unassigned_status(file: ProfileFile, device_id: str | None) -> ProfileStatus:
    name, profile = file.name, file.profile
    if profile is None:
        return ProfileStatus(name=name, device=None, state="invalid", message=file.complaint)
    if not profile.auto:
        message = "it is not auto, and has not been applied"
        return ProfileStatus(name=name, device=device_id, state="idle", message=message)
    message = f"no device matches {quoted(profile.device)}"
    return ProfileStatus(
        name=name, device=None, state="waiting", waiting_for="device", message=message
    )
