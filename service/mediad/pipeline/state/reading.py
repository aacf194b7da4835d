"""Reading a whole device, for people and for the check. What fails is noted, not raised."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from mediad.kernel.entity_links import is_subdev
from mediad.kernel.inputs import find_input, get_input, has_several_inputs
from mediad.kernel.media import MediaDevice
from mediad.kernel.receiver import Receiver
from mediad.kernel.subdev import Subdev
from mediad.kernel.video import VideoNode
from mediad.kernel.video_pad import VideoPad
from mediad.model.device.state import DeviceState, EntityState, ReceiverState, StreamState
from mediad.model.device.topology import Entity
from mediad.model.errors import Gone, MediadError, NoSignal, Rejected, Unsupported
from mediad.model.settings.signals import TimingsCapabilities
from mediad.pipeline.state.signal import read_signal
from mediad.text.names import Name

_T = TypeVar("_T")


def read_state(
    device: MediaDevice,
    targets: Sequence[Name] | None = None,
    *,
    as_before: bool = False,
    named: Entity | None = None,
) -> DeviceState:
    """Each selection target costs an ioctl on each pad, so a caller may name the few it needs.

    `as_before` does not ask an entity again for rectangles, intervals or a signal that it lacked.
    A node that holds the camera up while it is open is read only if the user has `named` it.
    """
    topology = device.refresh().topology
    earlier = device.recall("earlier states", dict[int, EntityState]) if as_before else {}
    entities = [
        EntityState(entity=x.name, entity_id=x.id, subdev=False, errors=[])
        if device.habits.of(x).blocks_while_open and x != named
        else read_entity(device, x, targets, earlier.get(x.id))
        for x in topology.entities
    ]
    earlier |= {x.entity_id: x for x in entities if (x.streams or x.video) and not x.errors}
    return DeviceState(device=device.info, topology=topology, entities=entities)


def read_entity(
    device: MediaDevice,
    entity: Entity,
    targets: Sequence[Name] | None = None,
    earlier: EntityState | None = None,
) -> EntityState:
    reader = _Reader(targets, earlier)
    fields = None
    if entity.is_subdev or entity.is_video:
        fields = reader.attempt(lambda: reader.entity(device, entity))
    return EntityState(
        entity=entity.name,
        entity_id=entity.id,
        subdev=entity.is_subdev if entity.interface else is_subdev(device.media_node, entity.id),
        errors=reader.errors,
        **fields or {},
    )


class _Reader:
    def __init__(self, targets: Sequence[Name] | None, earlier: EntityState | None) -> None:
        self._targets = targets
        # Another input of a video node may have anything.
        self._earlier = None if earlier is None or earlier.input else earlier
        self.errors: list[str] = []

    def attempt(self, read: Callable[[], _T], field: str = "") -> _T | None:
        parts = (self._earlier, *self._earlier.streams) if field and self._earlier else ()
        if parts and not any(getattr(part, field, None) for part in parts):
            return None
        try:
            return read()
        except Gone:
            raise
        except MediadError as error:
            self.errors.append(error.message)
            return None

    def entity(self, device: MediaDevice, entity: Entity) -> dict[str, Any]:
        with device.open(entity) as node:  # A large graph has more nodes than we have files.
            return {
                **(self._subdev(node) if isinstance(node, Subdev) else self._video(node)),
                "receiver": self.attempt(lambda: _receiver(node), "receiver"),
                "standard": self.attempt(Receiver(node).find_standard, "standard"),
            }

    def _subdev(self, subdev: Subdev) -> dict[str, Any]:
        return {
            "read_only": subdev.is_read_only,
            "routes": subdev.find_routes(),
            "streams": [self._stream(subdev, pad, stream) for pad, stream in subdev.streams()],
        }

    def _stream(self, subdev: Subdev, pad: int, stream: int) -> StreamState:
        return StreamState(
            pad=pad,
            stream=stream,
            format=self.attempt(lambda: subdev.find_format(pad, stream)),
            selections=self.attempt(
                lambda: subdev.selections(pad, stream, self._targets), "selections"
            )
            or [],
            interval=self.attempt(lambda: subdev.find_interval(pad, stream), "interval"),
        )

    def _video(self, node: VideoNode) -> dict[str, Any]:
        fields: dict[str, Any] = {"video": [*filter(None, map(node.find_format, node.queues()))]}
        own = VideoPad(node)
        for at in own.streams()[:1]:
            fields["selections"] = (
                self.attempt(partial(own.selections, *at, self._targets), "selections") or []
            )
            fields["interval"] = self.attempt(partial(own.find_interval, *at), "interval")
        if self.attempt(lambda: has_several_inputs(node), "input"):
            fields["input"] = self.attempt(lambda: find_input(node, get_input(node)))
        return fields


def _receiver(node: Subdev | VideoNode) -> ReceiverState | None:
    receiver = Receiver(node)
    timings = receiver.find_timings()
    if timings is None:
        return None
    reading = read_signal(node, timings)
    signal = "ok" if reading.detected else None
    if isinstance(reading.found, NoSignal):
        signal = reading.found.data["reason"]
    pads = node.entity.pads if node.entity.is_subdev else []
    by_pad = [_capabilities(Receiver(node, pad.index)) for pad in pads]
    return ReceiverState(
        timings=timings,
        detected=reading.detected,
        signal=signal,
        capabilities=by_pad[0] if by_pad else _capabilities(receiver),
        pad_capabilities=by_pad,
    )


def _capabilities(receiver: Receiver) -> TimingsCapabilities | None:
    try:
        return receiver.timings_capabilities()
    except (Unsupported, Rejected):
        return None
