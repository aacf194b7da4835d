"""A device as far as a dump has told it: what it lacks, and its state once nothing is lacking."""

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import islice, pairwise
from typing import NamedTuple, Self

from mediad.mediactl.statements import Statement
from mediad.model.addressing import PadName
from mediad.model.device.state import DeviceState, EntityState, ReceiverState, StreamState
from mediad.model.device.topology import Device, Entity, Link, Pad, Topology
from mediad.model.settings.routing import Route
from mediad.model.settings.signals import Timings, TimingsCapabilities
from mediad.text import spelling
from mediad.text.names import Name
from mediad.text.quoting import quoted
from mediad.text.vocabularies import ENTITY_FLAGS

Fault = tuple[int, str]
"""A line number, and what is wrong there."""

NO_ENTITIES = "it lists no entities; either its driver has registered none, or the rest is cut off"

_MOST_NAMESAKES = 64
_FUNCTIONS = {(a.lower(), b.lower()): name for name, (a, b) in spelling.ENTITY_TYPES.items()}
_INTERFACES = {
    "v4l-subdev": "v4l_subdev",
    "video": "v4l_video",
    "vbi": "v4l_vbi",
    "radio": "v4l_radio",
    "swradio": "v4l_swradio",
    "v4l-touch": "v4l_touch",
}


class LinkEnd(NamedTuple):
    """A link as it is listed under one of its two pads."""

    line: int
    pad: int
    outgoing: bool
    far_name: str
    far_pad: int
    flags: frozenset[str]


@dataclass
class DraftEntity:
    """What has been read of an entity. `counts` is what its first line promises."""

    line: int
    id: int
    name: str
    counts: dict[str, int]
    type: tuple[str, str] | None = None
    flags: int = 0
    node: str | None = None
    routes: list[Route] = field(default_factory=list)
    pads: dict[int, Pad] = field(default_factory=dict)
    ends: list[LinkEnd] = field(default_factory=list)
    streams: dict[tuple[int, int], StreamState] = field(default_factory=dict)
    capabilities: dict[int, TimingsCapabilities] = field(default_factory=dict)
    timings: Timings | None = None
    detected: Timings | None = None
    signal: str | None = None

    @classmethod
    def of(cls, statement: Statement) -> Self:
        fields = statement.fields
        counts = {x: int(fields[f"{x}s"]) for x in ("pad", "link", "route") if f"{x}s" in fields}
        if not int(fields["id"]):
            raise ValueError("entity ids start at 1")
        return cls(statement.line, int(fields["id"]), fields["name"], counts)

    def __str__(self) -> str:
        return quoted(self.name)

    def last_pad(self) -> int:
        if not self.pads:
            raise ValueError(f"the line that starts this pad of {self} is missing")
        return next(reversed(self.pads))

    def is_whole(self) -> bool:
        return not any(self.faults())

    def is_settled(self) -> bool:
        """Whether its last pad has had the lines that come last."""
        pad = next(reversed(self.pads), None)
        if pad is None:
            return self.node is not None
        has_links = bool(self.ends and self.ends[-1].pad == pad)
        return has_links or (pad, 0) in self.streams or not self._is_subdev()

    def faults(self) -> Iterator[Fault]:
        listed = {"pad": len(self.pads), "link": len(self.ends), "route": len(self.routes)}
        for noun, count in self.counts.items():
            if listed[noun] != count:
                plural = "s" * (count != 1)
                yield self.line, f"{self} has {count} {noun}{plural}; the dump lists {listed[noun]}"
        if not self.type:
            yield self.line, f"the line with the type of {self} is missing"

    def entity(self) -> Entity:
        kind = (self.node or "").rpartition("/")[2].rstrip("0123456789")
        interface = "v4l_subdev" if self._is_subdev() else _INTERFACES.get(kind, "v4l_video")
        function: Name = _FUNCTIONS.get(self._folded_type(), "unknown")
        if function == "unknown" and kind in ("vbi", "swradio"):
            function = f"io_{kind}"
        return Entity(
            id=self.id,
            name=self.name,
            function=function,
            flags=ENTITY_FLAGS.flag_names(self.flags),
            pads=[self.pads[index] for index in sorted(self.pads)],
            interface=interface if self.node else None,
            node=self.node,
        )

    def state(self) -> EntityState:
        receiver = {
            "timings": self.timings,
            "detected": self.detected,
            "signal": self.signal,
            "capabilities": self.capabilities.get(0),
            "pad_capabilities": [self.capabilities.get(index) for index in sorted(self.pads)],
        }
        is_receiver = self.timings or self.signal or self.capabilities
        return EntityState(
            entity=self.name,
            entity_id=self.id,
            subdev=self._is_subdev(),
            routes=self.routes or None,
            streams=list(self.streams.values()),
            receiver=ReceiverState.model_validate(receiver) if is_receiver else None,
        )

    def _folded_type(self) -> tuple[str, str]:
        kind, subtype = self.type or ("", "")
        return kind.lower(), subtype.lower()

    def _is_subdev(self) -> bool:
        return self._folded_type()[0] == spelling.SUBDEV.lower()


_Listed = tuple[DraftEntity, LinkEnd]


@dataclass
class DraftDevice:
    """What has been read of a device."""

    line: int
    info: dict[str, str] = field(default_factory=dict)
    media_version: str | None = None
    announced: int | None = None
    """The number of entities, which `media-ctl -v` gives."""
    has_topology: bool = False
    """Whether the heading above its entities was there."""
    entities: dict[int, DraftEntity] = field(default_factory=dict)
    gaps: list[Fault] = field(default_factory=list)
    last_gaps: list[Fault] = field(default_factory=list)
    """Marks such as "..." after the last statement, which may belong to the text around."""

    def goes_on(self) -> None:
        """Note that there is more, so that the gaps so far are inside the dump."""
        self.gaps += self.last_gaps
        self.last_gaps = []

    def is_empty(self) -> bool:
        """Whether this is just what media-ctl prints for a device with no entities."""
        lacks = self.announced or self.gaps or self.last_gaps
        return bool(self.info) and self.has_topology and not (self.entities or lacks)

    def is_excerpt_of(self, other: "DraftDevice") -> bool:
        """Whether this only quotes some entities of a whole dump again, as a reply does."""
        return (
            self.info in ({}, other.info)
            and 0 < len(self.entities) < len(other.entities)
            and all(
                entity.id in other.entities and other.entities[entity.id].name == entity.name
                for entity in self.entities.values()
            )
        )

    def is_same_as(self, other: "DraftDevice") -> bool:
        """Whether both are one device, as before and after a command. No two share a node."""
        ours, theirs = ({(y.name, y.node) for y in x.entities.values()} for x in (self, other))
        return self.info == other.info and ours == theirs and any(node for _, node in ours)

    def faults(self) -> list[Fault]:
        faults = [fault for entity in self.entities.values() for fault in entity.faults()]
        faults += self.gaps + self._pairing[1]
        if not self.entities:
            faults.append((self.line, "the device's entities are missing"))
        elif (self.announced or 0) > len(self.entities):
            why = f"the device has {self.announced} entities; the dump lists {len(self.entities)}"
            faults.append((self.line, why))
        if faults and not self.info:
            faults.append((self.line, "the header, with the driver and the model, is missing"))
        return sorted(faults + self.last_gaps) if faults else []

    def state(self, index: int) -> DeviceState:
        """Return the device, as the `index`th of its file."""
        info, entities = self.info, sorted(self.entities.values(), key=lambda entity: entity.id)
        device = Device(
            id=f"dump{index}",
            path=f"/dev/media{index}",
            driver=info.get("driver", "unknown"),
            model=info.get("model", "unknown"),
            serial=info.get("serial", ""),
            bus_info=info.get("bus_info", ""),
            hw_revision=int(info.get("revision", "0"), 16),
            driver_version=info.get("version", "0.0.0"),
            media_version=self.media_version or info.get("version", "0.0.0"),
            simulated=True,
        )
        topology = Topology(
            version=0,
            entities=[entity.entity() for entity in entities],
            links=[_link(*pair) for pair in _in_creation_order(self._pairing[0])],
            interfaces=[],
            interface_links=[],
            ancillary_links=[],
        )
        return DeviceState(device=device, topology=topology, entities=[x.state() for x in entities])

    @cached_property
    def _pairing(self) -> tuple[list[tuple[_Listed, _Listed]], list[Fault]]:
        """Join the two listings of each link. That also tells entities of one name apart."""
        listed = [(entity, end) for entity in self.entities.values() for end in entity.ends]
        incoming: dict[object, deque[_Listed]] = defaultdict(deque)
        for entity, end in listed:
            if not end.outgoing:
                incoming[_identity(entity, end)].append((entity, end))
        pairs, single = [], []
        for entity, end in listed:
            if end.outgoing and (partners := incoming[_identity(entity, end)]):
                pairs.append(((entity, end), _take_partner(end, partners)))
            elif end.outgoing:
                single.append((entity, end))
        single += [item for rest in incoming.values() for item in rest]
        faults = [
            (end.line, f"this link has other flags at its other end, in line {partner.line}")
            for (_, end), (_, partner) in pairs
            if end.flags != partner.flags
        ]
        return pairs, faults + self._dangling(single)

    def _dangling(self, single: list[_Listed]) -> list[Fault]:
        present = {_folded(entity.name) for entity in self.entities.values()}
        faults: dict[str, int] = {}
        for entity, end in single:
            far = quoted(end.far_name)
            if _folded(end.far_name) in present:
                why = f"{far}:{end.far_pad} does not list its link with {entity}:{end.pad}"
            else:
                why = f"the entity {far} is missing, though links lead to it"
            faults.setdefault(why, end.line)
        return [(line, why) for why, line in faults.items()]


def _folded(name: str) -> str:
    return "".join(name.split())  # Wrapping adds and removes spaces.


def _identity(entity: DraftEntity, end: LinkEnd) -> object:
    near, far = (_folded(entity.name), end.pad), (_folded(end.far_name), end.far_pad)
    return (near, far) if end.outgoing else (far, near)


def _take_partner(end: LinkEnd, partners: deque[_Listed]) -> _Listed:
    """Where both entities have namesakes, only the flags and the order say which is meant."""
    nearest = enumerate(islice(partners, _MOST_NAMESAKES))
    index = next((index for index, (_, other) in nearest if other.flags == end.flags), 0)
    partner = partners[index]
    del partners[index]
    return partner


def _in_creation_order(pairs: list[tuple[_Listed, _Listed]]) -> list[tuple[_Listed, _Listed]]:
    """Find an order of the links in which each pad would list them as it does."""
    by_pad = defaultdict(list)
    for number, pair in enumerate(pairs):
        for entity, end in pair:
            by_pad[entity.id, end.pad].append((end.line, number))
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(pairs)), ()))
    for listed in by_pad.values():
        for (_, earlier), (_, later) in pairwise(sorted(listed)):
            sorter.add(later, earlier)
    try:
        pairs = [pairs[number] for number in sorter.static_order()]
    except CycleError:
        return pairs  # Someone has sorted the lines, and any order is as good.
    return sorted(pairs, key=lambda pair: pair[0][0].id)


def _link(source: _Listed, sink: _Listed) -> Link:
    ends = [PadName(entity=x.name, entity_id=x.id, pad=end.pad) for x, end in (source, sink)]
    flags = {flag: flag in source[1].flags for flag in spelling.LINK_FLAGS}
    return Link(source=ends[0], sink=ends[1], **flags)
