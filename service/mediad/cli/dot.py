"""A device as a Graphviz graph: the page's picture, with its formats, routes and faults.

Each entity is a table in an HTML-like label, with sink pads down the left and source pads down the
right. Nodes and ports are named by number, so a driver's text only ever appears through `_text`.
"""

import html
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from mediad.model.addressing import PadName
from mediad.model.device.state import DeviceState, EntityState
from mediad.model.device.topology import Entity, Link, Pad
from mediad.model.pipeline.diagnosis import Problem
from mediad.model.settings.signals import Timings
from mediad.text.quoting import printable

_ACCENT = "#0b7285"
_FAINT = "#8692a1"
_MUTED = "#586575"
_SEVERITY_COLOURS = {"error": "#c92a2a", "warning": "#9a5b00", "unknown": _MUTED}
_STYLE = (
    'graph [rankdir=LR, labelloc=t, nodesep=0.3, pad=0.2, fontname="sans-serif"]',
    'node [shape=plain, fontname="sans-serif", fontsize=11]',
    'edge [arrowsize=0.6, fontname="sans-serif", fontsize=9]',
)


def write_dot(state: DeviceState, problems: Sequence[Problem]) -> str:
    """Return the DOT text for a device, with `problems` marked on their links and pads."""
    topology = state.topology
    on_links = [(link, [p for p in problems if _is_on(p, link)]) for link in topology.links]
    on_pads = [p for p in problems if not any(p in found for _, found in on_links)]
    statements = [
        *_STYLE,
        f"ranksep={0.6 + len(topology.links) / 100:.2f}",  # Many links need room to fan out.
        f"label=<{_bold(state.device.model)}<br/>{_small(state.device.id)}>",
        *(_node(e, s, on_pads) for e, s in zip(topology.entities, state.entities, strict=True)),
        *(_edge(link, found) for link, found in on_links),
        *(
            f"e{tie.primary.entity_id} -> e{tie.ancillary.entity_id} "
            f'[style=dotted, arrowhead=none, constraint=false, color="{_FAINT}"]'
            for tie in topology.ancillary_links
        ),
    ]
    return "digraph mediad {\n" + "".join(f"  {line}\n" for line in statements) + "}\n"


def _node(entity: Entity, state: EntityState, problems: Sequence[Problem]) -> str:
    sides = [[p for p in entity.pads if p.is_sink], [p for p in entity.pads if not p.is_sink]]
    columns = [[_pad_cells(pad, state) for pad in pads] for pads in sides if pads]
    span = max(1, 2 * len(columns))

    def wide(content: str, fill: str = "white") -> str:
        return f'<td colspan="{span}" bgcolor="{fill}">{content}</td>'

    title = f"{_bold(entity.name)}<br/>{_small(_subtitle(entity, state))}"
    rows = [
        wide(title, "#c9e0e4" if entity.is_video else "#e9f2f4"),
        *("".join(cells) for cells in zip_longest(*columns, fillvalue='<td colspan="2"></td>')),
        *(
            wide(_small(f"route {route}{'' if route.active else ' (inactive)'}"))
            for route in state.routes or ()
        ),
        *(
            wide(_fault(problem, f"pad {end.pad}: "))
            for problem in problems
            if (end := problem.sink or problem.source) and end.entity_id == entity.id
        ),
    ]
    table = f'<table border="1" cellborder="0" cellspacing="0" cellpadding="4" color="{_FAINT}">'
    return f"e{entity.id} [label=<{table}{''.join(f'<tr>{row}</tr>' for row in rows)}</table>>]"


def _subtitle(entity: Entity, state: EntityState) -> str:
    function = str(entity.function).replace("_", " ")
    role = None if entity.is_video or "unknown" in function else function
    signal = state.receiver.timings if state.receiver else state.standard
    return ", ".join(str(part) for part in (role, entity.node, signal) if part)


def _pad_cells(pad: Pad, state: EntityState) -> str:
    """Two cells: the pad's number, which is on the outside and takes the links, and its formats."""
    number = f'<td port="p{pad.index}" width="18" bgcolor="#dde2e8">{pad.index}</td>'
    side = "left" if pad.is_sink else "right"
    lines = "<br/>".join(_small(line, "black") for line in _formats(pad, state))
    formats = f'<td align="{side}" balign="{side}">{lines}</td>'
    return number + formats if pad.is_sink else formats + number


def _formats(pad: Pad, state: EntityState) -> Iterator[str]:
    streams = [stream for stream in state.streams if stream.pad == pad.index and stream.format]
    for stream in streams:
        numbered = stream.stream or len(streams) > 1
        yield f"stream {stream.stream}: {stream.format}" if numbered else str(stream.format)
    yield from (str(queue.format) for queue in state.video)


def _edge(link: Link, problems: Sequence[Problem]) -> str:
    worst = [c for s, c in _SEVERITY_COLOURS.items() if any(p.severity == s for p in problems)]
    colour = worst[0] if worst else _ACCENT if link.enabled else _FAINT
    if not link.enabled:
        attributes = [f'color="{colour}"', "style=dashed", "penwidth=0.7"]
    elif link.immutable:
        attributes = [f'color="{colour}:invis:{colour}"', "penwidth=1.2", "weight=4"]
    else:
        attributes = [f'color="{colour}"', "penwidth=2", "weight=4"]
    if problems:
        attributes.append(f"label=<{'<br/>'.join(map(_fault, problems))}>")
    return f"{_port(link.source)}:e -> {_port(link.sink)}:w [{', '.join(attributes)}]"


def _port(pad: PadName) -> str:
    return f"e{pad.entity_id}:p{pad.pad}"


def _is_on(problem: Problem, link: Link) -> bool:
    ends = ((problem.source, link.source), (problem.sink, link.sink))
    return all(end is not None and _port(end) == _port(pad) for end, pad in ends)


def _fault(problem: Problem, prefix: str = "") -> str:
    title = _bold(f"{prefix}{problem.severity}: {problem.kind.replace('_', ' ')}")
    lines = "<br/>".join([title, *map(_text, _comparison(problem))])
    return f'<font point-size="9" color="{_SEVERITY_COLOURS[problem.severity]}">{lines}</font>'


def _comparison(problem: Problem) -> Iterator[str]:
    """Yield what the two ends have, where they differ."""
    source, sink = (end and end.value for end in (problem.source, problem.sink))
    if problem.sink and "stream" in problem.fields:
        yield f"stream {problem.sink.stream}"
    elif source and sink and problem.kind == "timings_mismatch":
        yield f"input {Timings(**source)} vs {Timings(**sink)}"
    elif source and sink:
        for field in problem.fields:
            # At a video node, a pad's code meets a pixel format.
            ours, theirs = (has.get(field, has.get("code")) for has in (source, sink))
            yield f"{field} {ours} vs {theirs}"


def _bold(text: str) -> str:
    return f"<b>{_text(text)}</b>"


def _small(text: str, colour: str = _MUTED) -> str:
    return f'<font point-size="9" color="{colour}">{_text(text)}</font>'


def _text(text: str) -> str:
    """Escape for a label, where Graphviz acts on markup and backslashes, and refuses emptiness."""
    escaped = html.escape(printable(text)).replace("\\", "\\\\").replace("]", "&#93;")
    return escaped.encode("ascii", "xmlcharrefreplace").decode() or " "
