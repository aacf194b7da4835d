"""What `media-ctl -p` says of a graph, read with no code of mediad's."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from tests.bench.board import Rect

ENTITY = re.compile(r"^- entity \d+: (.*) \(\d+ pads?, .*\n((?:[ \t].*\n)*)", re.MULTILINE)
PAD = re.compile(r"^\tpad(\d+): .*\n((?:\t\t.*\n)*)", re.MULTILINE)
LINK = re.compile(r'-> "(.*)":(\d+) \[(.*)\]')
FORMAT = re.compile(r"\[stream:(\d+) fmt:(\w+)/(\d+)x(\d+)([^]]*)")
ROUTE = re.compile(r"(\d+)/(\d+) -> (\d+)/(\d+) \[ACTIVE")
NODE = re.compile(r"device node name (\S+)")


class Link(NamedTuple):
    source: str
    source_pad: int
    sink: str
    sink_pad: int
    enabled: bool
    immutable: bool


class PadFormat(NamedTuple):
    entity: str
    pad: int
    stream: int
    code: str
    width: int
    height: int
    rest: str
    """What media-ctl prints after the size."""

    def rect(self, target: str) -> Rect | None:
        """Return its `crop` or `compose`, unless it has none or an empty one."""
        found = re.search(rf"{target}:\((-?\d+),(-?\d+)\)/([1-9]\d*)x(\d+)", self.rest)
        return found and Rect(*map(int, found.groups()))


class Route(NamedTuple):
    entity: str
    sink_pad: int
    sink_stream: int
    source_pad: int
    source_stream: int


@dataclass
class Graph:
    nodes: dict[str, str | None]
    """Each entity's device node."""
    links: list[Link]
    formats: list[PadFormat]
    routes: list[Route]
    """The active ones. With the streams API off, none are shown."""
    unfed_pads: tuple[tuple[str, int], ...] = ()

    def live_links(self) -> list[Link]:
        """Return the enabled links, less those from pads that no picture reaches."""
        return [x for x in self.links if x.enabled and x[:2] not in self.unfed_pads]

    def downstream(self, entity: str, *, enabled_only: bool = False) -> set[str]:
        """Return the entities that links lead to from one, in any number of steps."""
        links = self.live_links() if enabled_only else self.links
        reached, last = set(), {entity}
        while last := {x.sink for x in links if x.source in last} - reached:
            reached |= last
        return reached


def read_graph(text: str, unfed_pads: tuple[tuple[str, int], ...] = ()) -> Graph:
    graph = Graph({}, [], [], [], unfed_pads)
    for name, about in ENTITY.findall(text):
        # A webcam's metadata node has the name of its video node, and comes after it.
        graph.nodes.setdefault(name, node[1] if (node := NODE.search(about)) else None)
        graph.routes += [Route(name, *map(int, x)) for x in ROUTE.findall(about)]
        for pad, lines in PAD.findall(about):
            graph.links += [
                Link(name, int(pad), sink, int(sink_pad), "ENABLED" in flags, "IMMUTABLE" in flags)
                for sink, sink_pad, flags in LINK.findall(lines)
            ]
            graph.formats += [
                PadFormat(name, int(pad), int(stream), code, int(width), int(height), rest)
                for stream, code, width, height, rest in FORMAT.findall(lines)
            ]
    return graph
