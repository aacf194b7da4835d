"""Reading the present state as a config that restores it."""

import glob
import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

from mediad.kernel.controls import Controls
from mediad.kernel.media import MediaDevice
from mediad.kernel.node import EntityNode
from mediad.kernel.receiver import Receiver
from mediad.kernel.subdev import Subdev
from mediad.kernel.try_state import TryState
from mediad.kernel.video import VideoNode
from mediad.model.device.graph import Graph
from mediad.model.device.topology import Entity, Link
from mediad.model.errors import MediadError, Unsupported
from mediad.model.settings.config import Config
from mediad.model.settings.edid import FROM_DEVICE
from mediad.model.settings.selections import Rect, SelectionSetting

# The bus in "imx219 10-0010" or "gs1662 spi0.1".
_BUS_NUMBER = re.compile(r"(?<= )\d+(?=-[0-9a-f]{4}\b)|(?<= spi)\d+(?=\.\d)")


class Recorder:
    """Collects settings from a device into a config."""

    def __init__(self, name_of: Callable[[Entity], str | int]) -> None:
        self._name_of = name_of
        self._sections: dict[str, list[dict[str, Any]]] = defaultdict(list)

    def config(self) -> Config:
        return Config.model_validate(self._sections, context=FROM_DEVICE)

    def links(self, graph: Graph, links: Iterable[Link]) -> None:
        for link in links:
            if not link.immutable:
                source, sink = (
                    {"entity": self._name_of(graph.entities[end.entity_id]), "pad": end.pad}
                    for end in (link.source, link.sink)
                )
                self._sections["links"].append(
                    {"source": source, "sink": sink, "enabled": link.enabled}
                )

    def entity(self, node: EntityNode) -> None:
        """Record all that can be set through a node."""
        if isinstance(node, VideoNode):
            self._queues(node)
            self._receiver(node)
        elif isinstance(node, Subdev) and not node.capabilities().read_only:
            self.pads(node)
            self._receiver(node)
        controls = Controls(node)
        if values := controls.get(controls.settings()):
            self._add("controls", node, controls=values)

    def pads(self, subdev: Subdev) -> None:
        """Record the part of a sub-device that has TRY state too."""
        if (routes := subdev.find_routes()) is not None:
            self._add("routing", subdev, routes=routes)
        for pad, stream in subdev.streams():
            at = {"pad": pad, "stream": stream}
            if (format_ := subdev.find_format(pad, stream)) is not None:
                self._add("formats", subdev, **at, format=dict(format_))
            for target in ("crop", "compose"):
                if (rect := subdev.find_selection(pad, stream, target)) is not None:
                    self._add("selections", subdev, **at, target=target, rect=dict(rect))
            if (interval := subdev.find_interval(pad, stream)) is not None:
                self._add("intervals", subdev, **at, interval=interval)

    def _queues(self, node: VideoNode) -> None:
        for queue in node.queues():
            if (found := node.find_format(queue)) is not None:
                self._add("video", node, type=found.type, format=found.format.model_dump())

    def _receiver(self, node: EntityNode) -> None:
        receiver = Receiver(node)
        if standard := receiver.find_standard():
            self._add("standards", node, standard=standard)
        timings = receiver.find_timings()
        if timings is not None and timings.width:  # Until set, they are zero, which cannot be set.
            self._add("timings", node, timings=timings.as_change())
        entity = node.entity
        # A transmitter's EDID is its monitor's.
        is_output = entity.is_video and any(pad.is_source for pad in entity.pads)
        transmits = is_output or entity.function == "dv_encoder"
        if entity.function == "dv_decoder" or (timings and not transmits):
            for pad in range(len(entity.pads)) if entity.is_subdev else [None]:
                if (edid := Receiver(node, pad).find_edid()) is not None:
                    self._add("edid", node, pad=pad, edid=edid.hex())

    def _add(self, section: str, node: EntityNode, **setting: object) -> None:
        self._sections[section].append({"entity": self._name_of(node.entity), **setting})


def snapshot(device: MediaDevice, *, generalize: bool = False) -> Config:
    """Return a config that restores the whole device."""
    graph = device.refresh()
    names = {
        entity.id: bus_independent_name(graph, entity) if generalize else graph.selector(entity)
        for entity in graph.topology.entities
    }
    recorder = Recorder(lambda entity: names[entity.id])
    recorder.links(graph, graph.topology.links)
    for entity in graph.topology.entities:
        if entity.is_subdev or entity.is_video:
            with device.open(entity) as node:  # A large graph has more nodes than we have files.
                recorder.entity(node)
    config = recorder.config()
    settable = [setting for setting in config.selections if _is_settable(device, setting)]
    return config.model_copy(update={"selections": settable})


def bus_independent_name(graph: Graph, entity: Entity) -> str | int:
    """Return a glob such as "imx219 *-0010", if it matches no other entity."""
    pattern = "*".join(map(glob.escape, _BUS_NUMBER.split(entity.name)))
    has_bus = _BUS_NUMBER.search(entity.name)
    return pattern if has_bus and graph.matching(pattern) == [entity] else graph.selector(entity)


def _is_settable(device: MediaDevice, setting: SelectionSetting) -> bool:
    """Most sensors only report their crop, which would then tie a profile to one mode."""
    rect = Rect.model_validate(setting.rect.model_dump())
    try:
        with TryState(device) as trial:
            subdev = trial.subdev(device.graph.resolve(setting))
            subdev.set_selection(setting.pad, setting.stream, setting.target, rect, [])
    except MediadError as error:
        return not isinstance(error, Unsupported)
    return True
