"""Making problems, and reading them back."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

from mediad.model.base import Model
from mediad.model.device.topology import Link
from mediad.model.pipeline.diagnosis import Problem, ProblemEnd
from mediad.pipeline.state.flow import End, Flow

Severity = Literal["error", "warning", "unknown"]


def problem(
    kind: str,
    severity: Severity,
    message: str,
    source: ProblemEnd | None = None,
    sink: ProblemEnd | None = None,
    fields: Sequence[str] = (),
) -> Problem:
    return Problem(
        kind=kind,
        severity=severity,
        message=message,
        source=source,
        sink=sink,
        fields=list(fields),
        fix=None,
    )


def described(flow: Flow, end: End, value: Model | None = None) -> ProblemEnd:
    """Name one end of a problem, with what it has: by default its format."""
    value = value or flow.formats.get(end)
    return ProblemEnd(
        entity=flow.entity(end).name, **end._asdict(), value=value.model_dump() if value else None
    )


def ends_of(found: Problem) -> list[End]:
    return [End.at(end, end.stream) for end in (found.source, found.sink) if end]


def regraded(found: Problem, severity: Severity, remark: str) -> Problem:
    return found.model_copy(update={"severity": severity, "message": f"{found.message}. {remark}"})


def errors(problems: Iterable[Problem]) -> list[Problem]:
    return [found for found in problems if found.severity == "error"]


def at_link(flow: Flow, link: Link) -> tuple[ProblemEnd, ProblemEnd]:
    return described(flow, End.at(link.source)), described(flow, End.at(link.sink))


def unreadable(
    flow: Flow, source: End, sink: End, lacking: End, hint: str = ""
) -> Iterator[Problem]:
    """Say that a link could not be checked."""
    entity = flow.entity(lacking)
    if entity.node or flow.is_video(entity):  # Sub-devices with no node are reported together.
        why = next(iter(flow.states[entity.id].errors), "none is reported")
        message = (
            f"{flow.name(source)} -> {flow.name(sink)} could not be checked, for lack of the "
            f"format of {flow.name(lacking)}: {why}{hint}"
        )
        ends = described(flow, source), described(flow, sink)
        yield problem("unknown_format", "unknown", message, *ends)


def at_pad(flow: Flow, kind: str, message: str, end: End) -> Problem:
    ends = (None, described(flow, end)) if flow.is_sink(end) else (described(flow, end), None)
    return problem(kind, "error", message, *ends)


def how_to_link(flow: Flow, end: End) -> str:
    if links := flow.links(end.pad_key):
        direction = "from" if flow.is_sink(end) else "to"
        return f"has no enabled link; enable the link {direction} {far_ends(links, end, 'or')}"
    return (
        "has no link at all; the driver of its neighbour may not have bound, see the kernel's log"
    )


def far_ends(links: list[Link], near: End, joint: str = "and") -> str:
    ends = [str(x.source if End.at(x.sink).pad_key == near.pad_key else x.sink) for x in links]
    return f" {joint} ".join(ends[:4] + [f"{len(ends) - 4} more"] * (len(ends) > 4))
