"""Reading the present state as a config that restores it."""

import glob
import re
from collections import defaultdict
from collections.abc import Collection, Iterable

from mediad.kernel.media import MediaDevice
from mediad.kernel.node import EntityNode
from mediad.kernel.subdev import Subdev
from mediad.model.device.graph import Graph
from mediad.model.device.topology import Entity, Link
from mediad.model.pipeline.transactions import ConfigResult, Omission
from mediad.model.settings.config import Config
from mediad.model.settings.edid import FROM_DEVICE
from mediad.pipeline.settings.base import PADS, LeftOut
from mediad.pipeline.settings.graph import NameOf, link_setting
from mediad.pipeline.settings.settable import is_settable
from mediad.pipeline.settings.table import ROWS
from mediad.pipeline.state.driving import driven_source
from mediad.text.quoting import quoted

# The bus in "camera 10-0010" or "camera spi0.1".
_BUS_NUMBER = re.compile(r"(?<= )\d+(?=-[0-9a-f]{4}\b)|(?<= spi)\d+(?=\.\d)")


class Record:
    """Collects some `sections` of a device into a config.

    One that is `for_undo` keeps even what drivers may not take back, so that restoring tells of it.
    """

    def __init__(
        self, name_of: NameOf, sections: Collection[str] = ROWS, *, for_undo: bool = True
    ) -> None:
        self.left_out: list[Omission] = []
        self._for_undo = for_undo
        self._name_of = name_of
        self._rows = [row for row in ROWS.values() if row.section in sections]
        self._found: dict[str, list[object]] = defaultdict(list)

    def add_links(self, graph: Graph, links: Iterable[Link]) -> None:
        self._found["links"] += (
            link_setting(graph, x, x.enabled, self._name_of) for x in links if not x.immutable
        )

    def add(
        self, node: EntityNode, without: Collection[str] = (), *, for_trial: bool = False
    ) -> None:
        """Record what can be set through a node. A read-only one takes anything as a trial."""
        is_read_only = isinstance(node, Subdev) and node.is_read_only and not for_trial
        entity = {"entity": self._name_of(node.entity)}
        for row in self._rows:
            if not (is_read_only and row.needs_writable_node) and row.section not in without:
                for found in row.present(node):
                    if isinstance(found, LeftOut) and not (self._for_undo and found.setting):
                        self.left_out.append(_omission(node.entity, row.section, found))
                    else:
                        setting = found.setting if isinstance(found, LeftOut) else found
                        self._found[row.section].append(entity | (setting or {}))

    def config(self) -> Config:
        return Config.model_validate(self._found, context=FROM_DEVICE)


def snapshot(device: MediaDevice, *, generalize: bool = False) -> ConfigResult:
    """Return a config that restores the whole device."""
    graph = device.refresh()
    names = {
        entity.id: bus_independent_name(graph, entity) if generalize else graph.selector(entity)
        for entity in graph.topology.entities
    }
    record = Record(lambda entity: names[entity.id], for_undo=False)
    record.add_links(graph, graph.topology.links)
    for entity in graph.topology.entities:
        if device.habits.of(entity).blocks_while_open:
            unread = LeftOut("format", "a camera would not start while that node is open")
            record.left_out.append(_omission(entity, "video", unread))
        elif entity.is_subdev or entity.is_video:
            with device.open(entity) as node:  # A large graph has more nodes than we have files.
                record.add(node, without=unowned(device, entity))
    config = record.config()
    # A crop that a sensor only reports would tie a profile to one mode.
    settable = [setting for setting in config.selections if is_settable(device, setting)]
    config = config.model_copy(update={"selections": settable})
    return ConfigResult(config=config, left_out=record.left_out)


def unowned(device: MediaDevice, entity: Entity) -> Collection[str]:
    """Name the sections that an entity only shows: another's settings, or a fixed crop."""
    habits = device.habits.of(entity)
    if entity.is_video and habits.needs_links_for.controls:
        return ["controls"]
    if habits.formats.passes_on or habits.bridge:
        return PADS
    if driven_source(device, entity):
        return ["controls", "selections", "edid"]
    return ["selections"] if habits.selections in ("fixed", "untrue") else []


def triable_part(subdev: Subdev) -> Config:
    """Return the part of a sub-device's state of which there is a TRY copy."""
    record = Record(lambda entity: entity.id, PADS | {"routing"})
    record.add(subdev, for_trial=True)
    return record.config()


def bus_independent_name(graph: Graph, entity: Entity) -> str | int:
    """Return a glob such as "camera *-0010", if it matches no other entity, or a camera's id."""
    pattern = "*".join(map(glob.escape, _BUS_NUMBER.split(entity.name)))
    names = filter(None, (pattern, entity.camera)) if _BUS_NUMBER.search(entity.name) else ()
    return next((x for x in names if graph.matching(x) == [entity]), graph.selector(entity))


def _omission(entity: Entity, section: str, found: LeftOut) -> Omission:
    return Omission(
        entity=entity.name,
        entity_id=entity.id,
        section=section,
        pad=(found.setting or {}).get("pad"),
        message=f"the {found.what} of {quoted(entity.name)}, as {found.why}",
    )
