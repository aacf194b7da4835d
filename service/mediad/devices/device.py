"""A media device as the event loop sees it: something to send blocking work to."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

from mediad.devices.events import EventBus
from mediad.devices.frames import KeptFrames
from mediad.devices.try_states import TryStates
from mediad.devices.watcher import Watcher
from mediad.devices.worker import Job, Worker
from mediad.kernel.events import KERNEL_EVENT_TYPES, EventSource
from mediad.kernel.log import with_lines
from mediad.kernel.media import MediaDevice
from mediad.kernel.system import Found
from mediad.model.daemon.events import Event, EventType
from mediad.model.daemon.server import Limits
from mediad.model.device.graph import Graph
from mediad.model.device.topology import Device, Entity
from mediad.model.errors import Gone, MediadError, NoSignal
from mediad.text.quoting import printable

log = logging.getLogger(__name__)
audit = logging.getLogger("mediad.audit")

_T = TypeVar("_T")
_LONGEST_LOGGED_DETAILS = 1000


class ManagedDevice:
    """A `MediaDevice` with its worker. Only jobs use `media`, `journal`, `try_states`, `frames`."""

    def __init__(
        self,
        media: MediaDevice,
        worker: Worker,
        bus: EventBus,
        limits: Limits,
        state_dir: Path | None,
        peers: Callable[[], list["ManagedDevice"]],
    ) -> None:
        self.media = media
        self.peers = peers
        """Lists all devices, on any thread."""
        media.fed_elsewhere = self._nodes_behind_bridges
        self.journal = None
        if state_dir:
            from mediad.devices.journal import FileJournal  # It brings in every setting.

            self.journal = FileJournal(state_dir, media)
        self.try_states = TryStates(media, limits.try_files)
        self.frames = KeptFrames()
        self.worker = worker
        worker.on_idle, worker.on_stall = media.release, self._on_stall
        worker.perform, worker.on_finish = self._perform, self._announce_new_graph
        self._bus = bus
        self._limits = limits
        self._borrowed: set[ManagedDevice] = set()  # By the last change.
        self._loop = asyncio.get_running_loop()
        self._announced = media.graph
        self._events = EventSource(media)
        self._watcher = Watcher(self._events, worker.run, self.publish)
        self._followed: frozenset[EventType] = frozenset()
        self._own_interest: frozenset[EventType] = frozenset()

    @property
    def info(self) -> Device:
        info = self.media.info
        return info.model_copy(update={"stalled": True}) if self.worker.stalled else info

    def audited(
        self,
        change: Callable[[], _T],
        client: str,
        method: str,
        details: str,
        expected: tuple[type[MediadError], ...] = (),
    ) -> _T:
        """Within a job, make a change, log who asked for it, and announce it.

        `expected` errors are not logged, so that polling does not fill the log.
        """
        what = printable(
            f"{client}: {method} on {self.info.id} {details[:_LONGEST_LOGGED_DETAILS]}"
        )
        self._borrowed.clear()
        try:
            result = change()
        except MediadError as error:
            if error.data.get("left_changed") or not isinstance(error, expected):
                audit.info("%s failed: %s", what, printable(error.message))
            if error.data.get("left_changed"):
                self._announce_change(method, client)
            raise
        audit.info("%s", what)
        if getattr(result, "changed", True):
            self._announce_change(method, client)
        return result

    @contextmanager
    def borrowing(self, other: "ManagedDevice") -> Iterator[None]:
        """Within a job, have another device's `media` and `journal` too. Its own jobs wait."""
        with other.worker.paused(self._limits.pipeline_seconds):
            self._borrowed.add(other)
            try:
                yield
            finally:
                other.media.release_video_nodes()  # Before the reply, as for our own.

    def refresh(self) -> None:
        """Look for changes to the graph, in the background."""
        if not self.worker.stalled:
            self.worker.run(self.media.refresh)

    def forget(self, client: Hashable) -> None:
        """Close a client's TRY files, after its last job."""
        with suppress(Gone):  # Then all files are being closed.
            self.worker.submit(Job(partial(self.try_states.forget, client), None, client))

    def publish(self, event: Event) -> None:
        self._bus.publish(event, self.media.info)

    def watch_sources(self, wanted: bool) -> None:
        """Have source changes published even while no client has subscribed to them."""
        if wanted != bool(self._own_interest):
            self._own_interest = frozenset({"source_change"} if wanted else ())
            self.follow_events()

    def follow_events(self) -> Awaitable[None] | None:
        """Match the kernel's events that we listen for to those that subscribers want."""
        wanted = self._bus.wanted_from(self.media.info) & KERNEL_EVENT_TYPES | self._own_interest
        if not (wanted or self._followed):
            return None
        self._followed = wanted
        return self._watcher.follow(wanted)

    async def close(self, why: str) -> None:
        """Refuse waiting jobs, let the running one finish, and close every node."""
        self.worker.refuse(partial(Gone, why))
        await self._watcher.stop()
        await self.worker.stop(self._close_nodes)

    def _nodes_behind_bridges(self) -> list[tuple[Found, Entity]]:
        nodes: list[tuple[Found, Entity]] = []
        for other in (peer.media for peer in self.peers()):
            named = (x for x in other.graph.topology.entities if x.name == self.media.info.model)
            fed = other.graph.downstream(x for x in named if other.habits.of(x).bridge)
            nodes += ((other.found, x) for x in fed if x.is_video)
        return nodes

    def _announce_change(self, method: str, client: str) -> None:
        for device in (self, *self._borrowed):
            id_ = device.media.info.id
            event = Event(type="config_changed", device=id_, method=method, client=client)
            self._loop.call_soon_threadsafe(device.publish, event)

    def _perform(self, work: Callable[[], _T]) -> _T:
        if not self.worker.has_job_aside:  # That one may still need its lines.
            self.media.log.skip()
        try:
            return work()
        except MediadError as error:
            is_fault = "errno" in error.data and not isinstance(error, NoSignal)
            if is_fault and (lines := self.media.log.recent()):
                error.concerning(kernel_log=lines).message = with_lines(error.message, lines)
            raise
        finally:
            self.media.release_video_nodes()  # Before the reply, on which the next program starts.

    def _close_nodes(self) -> None:
        self._events.close()
        self.try_states.close()
        self.media.close()

    def _on_stall(self, stalled: bool) -> None:
        kind = "device_stalled" if stalled else "device_recovered"
        log.warning("%s: %s", printable(self.info.id), kind.replace("_", " "))
        self.publish(Event(type=kind, device=self.info.id))
        if not stalled:
            self.refresh()  # Hotplug's hints were passed over meanwhile.

    def _announce_new_graph(self) -> None:
        """Any job may come across a changed graph."""
        old, self._announced = self._announced, self.media.graph
        if old is not self._announced and _structure(old) != _structure(self._announced):
            self.publish(Event(type="topology_changed", device=self.info.id))
            self.follow_events()


def _structure(graph: Graph) -> object:
    topology = graph.topology
    links = [(link.source, link.sink) for link in topology.links]
    return topology.entities, links, topology.ancillary_links
