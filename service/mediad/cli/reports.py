"""What became of a change, for people: one setting, a transaction, or the check's problems."""

from collections import defaultdict
from collections.abc import Iterator

from mediad.cli import describe, output
from mediad.cli.output import Styled, counted
from mediad.text import Json, write
from mediad.text.quoting import quoted

_LABEL_WIDTH = len("warning  ")
_SEVERITY_STYLES = {"error": "red", "warning": "yellow"}
_OUTCOMES = {
    "written": Styled("set", "green"),
    "tried": Styled("would set", "green"),
    "untried": Styled("not tried", "yellow"),
    "in_place": Styled("in place", "dim"),
}
_VALUE_KEYS = {
    "formats": "format",
    "video": "format",
    "selections": "rect",
    "controls": "controls",
    "timings": "timings",
}


def note_adjusted(adjusted: list[str], wanted: Json, chosen: Json, target: str = "") -> None:
    """Say on standard error where the driver chose something else."""
    changes = [
        f"{key} {describe.plain(chosen.get(key))}"
        + (f" instead of {describe.plain(wanted[key])}" if key in wanted else "")
        for key in adjusted
    ]
    if changes:
        output.complain(f"{target and f'for the {target}, '}the driver chose {', '.join(changes)}")


def note_adjusted_steps(applied: Json) -> None:
    for step in applied["steps"]:
        note_adjusted(step["adjusted"], step["wanted"], step["value"] or {}, step["target"])


def section_of(step: Json) -> str:
    return str(step["step"]).partition("[")[0].rpartition(".")[2]


def print_applied(applied: Json, *, verbose: bool = False) -> None:
    """Print the steps of pipeline.apply. Those that were in place are only counted."""
    output.table(step_rows(applied, verbose=verbose))
    note_adjusted_steps(applied)
    output.say(summary(applied))


def step_rows(applied: Json, *, verbose: bool = False) -> Iterator[list[object]]:
    for step in applied["steps"]:
        if verbose or step["outcome"] != "in_place":
            fields = step["wanted"] if step["value"] is None else step["value"]
            if section_of(step) == "controls":
                fields = {key: fields[key] for key in step["wanted"] if key in fields} or fields
            value = describe.setting(section_of(step), fields)
            outcome = _OUTCOMES.get(step["outcome"], step["outcome"])
            reason = [Styled(f"({step['reason']})", "dim")] if "reason" in step else []
            yield [outcome, step["target"], value, *reason]


def summary(applied: Json) -> str:
    outcomes = [step["outcome"] for step in applied["steps"]]
    words = {"written": "written", "tried": "tried", "untried": "not tried"}
    words["in_place"] = "already in place"
    counts = [f"{outcomes.count(key)} {text}" for key, text in words.items() if key in outcomes]
    end = "" if applied["changed"] else " Nothing was changed."
    return f"{counted(len(outcomes), 'setting')}{': ' if counts else ''}{', '.join(counts)}.{end}"


def print_problems(problems: list[Json], indent: int = 0) -> None:
    """Print each problem, with both ends' values and its fix, which several may share."""
    earlier_fix = None
    at_fault = [field for x in problems if x["severity"] == "error" for field in x["fields"]]
    for number, problem in enumerate(_merged(problems)):
        if number:
            output.say()
        severity, fix = problem["severity"], problem["fix"]
        label = Styled(f"{severity:{_LABEL_WIDTH}}", _SEVERITY_STYLES.get(severity, "dim"))
        output.paragraph([" " * indent, label], problem["message"])
        output.table(_end_rows(problem), indent=indent + _LABEL_WIDTH)
        lines = ["as above"] if fix and fix == earlier_fix else _fix_lines(fix or {}, at_fault)
        for index, line in enumerate(lines):
            label = Styled(f"{'' if index else 'fix':8}", "cyan")
            output.say(" " * (indent + _LABEL_WIDTH), label, line)
        earlier_fix = fix


def _merged(problems: list[Json]) -> Iterator[Json]:
    """Say once that several links of an entity could not be checked, or errors would be lost."""

    def cause(problem: Json) -> object:
        is_blank = problem["kind"] == "unknown_format" and not problem["source"]["value"]
        return problem["source"]["entity"] if is_blank else id(problem)

    groups = defaultdict(list)
    for problem in problems:
        groups[cause(problem)].append(problem)
    for first, *others in groups.values():
        if others:
            links = f"{len(others) + 1} links from {quoted(first['source']['entity'])}"
            message = f"{links} could not be checked, all like the first: {first['message']}"
            yield first | {"message": message}
        else:
            yield first


def _end_rows(problem: Json) -> list[list[object]]:
    """Set the values at a link's two ends one above the other, if there are two to compare."""
    ends = {side: problem[side] for side in ("source", "sink")}
    if len({write.pad(end) for end in ends.values() if end and end["value"]}) < 2:
        return []
    return [
        [Styled(side, "dim"), write.pad(end), _end(end["value"], problem["fields"])]
        for side, end in ends.items()
    ]


def _end(value: Json, differing: list[str]) -> str:
    shown = ("code", "pixelformat", "width", "height")
    rest = {key: value[key] for key in differing if key in value and key not in shown}
    named = value | {"code": "unknown"} if value.get("code") == 0 else value  # As a dump has it.
    return f"{write.image(named)} {describe.assignments(rest)}".strip()


def _fix_lines(config: Json, at_fault: list[str]) -> Iterator[str]:
    """Spell a fix. A format shows the fields `at_fault` too, or it might seem to change nothing."""
    for section, items in config.items():
        for item in items if isinstance(items, list) else ():
            if section == "links":
                yield f"{'enable' if item['enabled'] else 'disable'} {write.link(item)}"
                continue
            inner = item.get(_VALUE_KEYS.get(section))
            value = describe.setting(section, inner if isinstance(inner, dict) else item)
            if section in ("formats", "video"):
                value = _end(inner, at_fault)
            place = write.pad(item) if "pad" in item else quoted(item["entity"])
            noun = item.get("target") or {"routing": "routes", "timings": "timings"}.get(section)
            yield f"set {f'the {noun} of ' if noun else ''}{place} to {value}"


def note_left_out(snapshot: Json) -> None:
    """Name what a snapshot will not restore."""
    for omission in snapshot.get("left_out", ()):
        output.note(f"left out: {omission['message']}")


def note_profile_status(status: Json) -> None:
    """Say so if a profile that has just been saved is not in force."""
    if status["state"] not in ("applied", "idle"):
        output.note(f"{status['state']}: {status['message']}")
