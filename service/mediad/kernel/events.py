"""The kernel's own events: source changes and control changes."""

import errno
import select
from contextlib import suppress

from mediad.kernel.controls import Controls
from mediad.kernel.media import MediaDevice
from mediad.kernel.node import ABSENT, EntityNode
from mediad.kernel.video import VideoNode
from mediad.model.daemon.events import Event, EventType
from mediad.model.device.topology import Entity
from mediad.model.errors import Busy, Forbidden, MediadError, NotFound, Overloaded
from mediad.text.vocabularies import CONTROL_CHANGES, SOURCE_CHANGES
from mediad.uapi.buffers import METADATA
from mediad.uapi.events import V4L2_EVENT, v4l2_event, v4l2_event_subscription
from mediad.uapi.videodev import VIDIOC

KERNEL_EVENT_TYPES: frozenset[EventType] = frozenset({"source_change", "control_change"})

_MOST_PER_READ = 256  # A control that never rests must not keep the worker to itself.
_MOST_INPUTS = 16
_RETRY_SECONDS = 1.0
_PASSING = (Busy, Forbidden, NotFound, Overloaded)


class EventSource:
    """Holds open those nodes of a device that send the wanted events.

    The files are our own, so changes made through mediad's other files are reported too.
    `wait` blocks without an ioctl, so it may run on another thread than the rest.
    """

    def __init__(self, device: MediaDevice) -> None:
        self._device = device
        self._poller = device.system.poller()
        self._listeners: dict[tuple[int, EventType], _Listener] = {}
        self.unheard: set[tuple[int, EventType]] = set()
        """What cannot be listened for yet: udev sets a node's permissions after it appears."""

    def follow(self, types: frozenset[EventType]) -> None:
        """Listen for `types` on every entity that there is now, and for nothing else."""
        entities = self._device.graph.entities
        wanted = {(id_, kind) for id_, entity in entities.items() if entity.node for kind in types}
        for key in self._listeners.keys() - wanted:
            self._drop(key)
        self.unheard = wanted - self._listeners.keys()
        self.retry()
        self._poller.wake()

    def retry(self) -> None:
        """Listen for what is `unheard`. One unreadable node does not silence the others."""
        for id_, kind in sorted(self.unheard):
            try:
                if entity := self._device.graph.entities.get(id_):
                    self._listen(entity, kind)
            except MediadError as error:
                if isinstance(error, _PASSING):
                    continue
            self.unheard.remove((id_, kind))

    def wait(self) -> list[int]:
        """Block until nodes have events for `read`, a `retry` is due, or `wake` is called."""
        return [fd for fd, _ in self._poller.wait(_RETRY_SECONDS if self.unheard else None)]

    def wake(self) -> None:
        self._poller.wake()

    def read(self, ready: list[int]) -> list[Event]:
        events = []
        for key, listener in list(self._listeners.items()):
            if listener.node.fd in ready:
                try:
                    events += listener.read(self._device.info.id)
                except MediadError:  # A removed node would be ready for ever.
                    self._drop(key)
        return events

    def close(self) -> None:
        self.follow(frozenset())
        self._poller.close()

    def _listen(self, entity: Entity, kind: EventType) -> None:
        if self._device.habits.of(entity).blocks_while_open:
            return
        listener = _Listener(self._device.open(entity))
        subscribed = False
        try:
            subscribed = not _has_metadata(listener.node) and listener.subscribe(kind)
        finally:
            if not subscribed:
                listener.node.close()
        if subscribed:
            self._listeners[entity.id, kind] = listener
            self._poller.register(listener.node.fd, select.POLLPRI)

    def _drop(self, key: tuple[int, EventType]) -> None:
        node = self._listeners.pop(key).node
        self._poller.unregister(node.fd)
        node.close()


def _has_metadata(node: EntityNode) -> bool:
    """Some drivers start no stream until each metadata node that is open streams too."""
    return isinstance(node, VideoNode) and any(queue in METADATA for queue in node.queues())


class _Listener:
    def __init__(self, node: EntityNode) -> None:
        self.node = node
        self._controls: Controls | None = None

    def subscribe(self, kind: EventType) -> bool:
        """Return whether the node sends any event of this kind."""
        if kind == "control_change":
            self._controls = Controls(self.node)
            event, ids = V4L2_EVENT.CTRL, [info.id for info in self._controls.infos.values()]
        else:  # The id of a source change is a pad or, on a video node, an input.
            count = len(self.node.entity.pads) if self.node.entity.is_subdev else _MOST_INPUTS
            event, ids = V4L2_EVENT.SOURCE_CHANGE, list(range(count))
        refusals = [
            self.node.ioctl(
                VIDIOC.SUBSCRIBE_EVENT, v4l2_event_subscription(event, id_), expect=ABSENT
            )
            for id_ in ids
        ]
        return 0 in refusals

    def read(self, device_id: str) -> list[Event]:
        events = []
        for _ in range(_MOST_PER_READ):
            raw = v4l2_event()
            if self.node.ioctl(VIDIOC.DQEVENT, raw, expect=[errno.ENOENT]):
                break
            entity = self.node.entity
            common = {"device": device_id, "entity": entity.name, "entity_id": entity.id}
            events.append(Event.model_validate(common | self._details(raw)))
        return events

    def _details(self, raw: v4l2_event) -> dict[str, object]:
        if self._controls is None:
            changes = SOURCE_CHANGES.flag_names(raw.u.src_change.changes)
            return {"type": "source_change", "pad": raw.id, "changes": changes}
        name = self._controls.name(raw.id)
        changes = CONTROL_CHANGES.flag_names(raw.u.ctrl.changes)
        value = None
        with suppress(MediadError):  # Events carry no payloads, so ask. Buttons have no value.
            value = self._controls.get([name])[name]
        return {"type": "control_change", "control": name, "changes": changes, "value": value}
