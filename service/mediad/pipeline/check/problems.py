"""Making problems, and reading them back."""

from collections.abc import Iterable, Sequence
from typing import Literal

from mediad.model.base import Model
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
