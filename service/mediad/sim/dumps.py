"""Boards made from `media-ctl -p` output.

A dump holds state, not behaviour: the graph and its values are the real board's, the drivers are
generic, and what a dump does not show, such as a control, is unknown.
"""

import logging
import os
from collections import Counter
from pathlib import Path

from mediad.mediactl.dump import MAX_DUMP_BYTES, Dump, DumpError, read_dump
from mediad.model.device.state import DeviceState, EntityState
from mediad.model.device.topology import Entity as EntityModel
from mediad.sim.core.board import Board, Identity
from mediad.sim.core.graph import Entity, Interface
from mediad.sim.drivers.generic import GenericSubdev, GenericVideo
from mediad.text import vocabularies as names
from mediad.text.quoting import printable
from mediad.text.spelling import LINK_FLAGS, kernel_bytes

log = logging.getLogger(__name__)


def load_boards(path: str | os.PathLike[str]) -> list[Board]:
    """Return a board for each device in a file. Raises ValueError, with a message for people."""
    shown = printable(os.fspath(path))
    try:
        with open(path, "rb") as file:
            content = file.read(MAX_DUMP_BYTES + 1)
    except OSError as error:
        raise ValueError(f"{shown}: {error.strerror}") from None
    return boards_in(content, shown, printable(Path(path).stem))


def boards_in(content: bytes, shown: str, location: str) -> list[Board]:
    """The same for a dump that is at hand. Messages call it `shown`."""
    try:
        dump = read_dump(content)
    except DumpError as error:
        raise ValueError(f"{shown}: {error}") from None
    for warning in dump.warnings:
        log.warning("%s: %s", shown, warning)
    return boards_of(dump, location)


def boards_of(dump: Dump, location: str) -> list[Board]:
    boards: list[Board] = []
    seen: Counter[str] = Counter()
    for state in dump.devices:
        seen[state.device.driver] += 1
        number = seen[state.device.driver]
        boards.append(DumpedBoard(state, location + (f".{number}" if number > 1 else "")))
    return boards


class DumpedBoard(Board):
    """A board that starts in the state that a dump shows."""

    def __init__(self, state: DeviceState, location: str) -> None:
        device = state.device
        identity = Identity(
            driver=_raw(device.driver),
            model=_raw(device.model),
            bus_info=_raw(device.bus_info),
            location=location,
            serial=_raw(device.serial),
            hw_revision=device.hw_revision,
            media_version=_version(device.media_version),
            driver_version=_version(device.driver_version),
        )
        super().__init__(identity)
        self._state = state

    def probe(self) -> None:
        topology = self._state.topology
        video_nodes: dict[str | None, Interface | None] = {}
        for model, state in zip(topology.entities, self._state.entities, strict=True):
            entity = self.add(_driver_for(model, state), model.id)
            entity.function = names.ENTITY_FUNCTIONS.number(model.function)
            entity.flags = names.ENTITY_FLAGS.mask(model.flags)
            if model.interface:
                entity.interface_type = names.INTERFACE_TYPES.number(model.interface)
                if model.is_video and (shared := video_nodes.get(model.node)):
                    self.share_node(entity, shared)
                else:
                    self.add_node(entity, model.node)
            if model.is_video:
                video_nodes[model.node] = entity.interface
        for link in topology.links:
            source, sink = self.entities[link.source.entity_id], self.entities[link.sink.entity_id]
            flags = sum(bit for flag, bit in LINK_FLAGS.items() if getattr(link, flag))
            self.link(source, link.source.pad, sink, link.sink.pad, flags)


def _driver_for(model: EntityModel, state: EntityState) -> Entity:
    name, pads = _raw(model.name), [names.PAD_FLAGS.mask(pad.flags) for pad in model.pads]
    if state.subdev or model.is_subdev:
        return GenericSubdev(name, pads, state)
    if model.is_video:
        return GenericVideo(name, pads, state)
    return Entity(name, 0, pads)


def _raw(text: str) -> str:
    return kernel_bytes(text).decode("utf-8", "surrogateescape")


def _version(text: str) -> int:
    return int.from_bytes(min(int(part), 0xFF) for part in text.split("."))
