"""mediad check: say why streaming would fail."""

import argparse

from mediad.cli import boards, devices, options, output, reports, status
from mediad.cli.output import Styled, counted
from mediad.model.errors import MediadError
from mediad.text import Json

_MOST_ROUNDS = 16  # A fix can bring the next problem to light, further down the pipeline.


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    options.takes_file(
        add("dump", metavar="FILE", nargs="?", help="check a saved `media-ctl -p`, with no daemon")
    )
    options.takes_name(
        "entity", add("--sink", metavar="ENTITY", help="check only the pipeline of this video node")
    )
    add("--fix", action="store_true", help="apply the fixes, and check again")
    options.add_common(
        parser, "check", 'check --sink "RGB/YUV Capture" --fix', "check saved-by-media-ctl.txt"
    )


def run(args: argparse.Namespace) -> int:
    found: list[Json] = []
    outcome = status.OK
    with boards.connect_to(args.dump) as connection:
        if args.sink is None:
            chosen = devices.each(connection, args.device)
        else:
            chosen = [devices.choose(connection, args.device, [args.sink])]
        for device in chosen:
            try:
                found.append(_examine(device, args, is_first=not found))
            except MediadError as error:
                if len(chosen) == 1:
                    raise
                output.complain(f"{device.selector}: {error.message}")
                outcome = status.of(error)
    if args.dump and args.fix:
        output.note("The fixes were made to a simulation; no device or file was changed.")
    is_ok = not outcome and all(findings["ok"] for findings in found)
    if args.json:
        problems = [x | {"device": each["device"]} for each in found for x in each["problems"]]
        output.print_json({"ok": is_ok, "problems": problems, "devices": found})
    return outcome or (status.OK if is_ok else status.NEGATIVE)


def _examine(device: devices.Device, args: argparse.Namespace, *, is_first: bool) -> Json:
    findings = device.call("pipeline.check", sink=args.sink)
    device_id = device.identify()["id"]
    if not args.json:
        if not is_first:
            output.say()
        output.say(Styled(device_id, "bold"))
    findings, applied = _fix(device, findings, args) if args.fix else (findings, [])
    if not args.json:
        if applied:
            output.say()
        if findings["problems"]:
            reports.print_problems(findings["problems"], indent=2)
            output.say()
        output.say("  ", *_verdict(findings, args))
    return {"device": device_id, **findings, "applied": applied}


def _fix(
    device: devices.Device, findings: Json, args: argparse.Namespace
) -> tuple[Json, list[Json]]:
    """Apply fixes while that helps. Return the last findings, and what each round applied."""
    applied: list[Json] = []
    try:
        while findings["fix"] and len(applied) < _MOST_ROUNDS:
            applied.append(device.call("pipeline.apply", config=findings["fix"]))
            if not args.json:
                output.table(reports.step_rows(applied[-1]), indent=2)
            reports.note_adjusted_steps(applied[-1])
            earlier, findings = findings, device.call("pipeline.check", sink=args.sink)
            if findings == earlier:
                break
    except MediadError as error:
        if applied:
            error.message += "\nThe fixes of earlier rounds stay; check again to see what is left."
            error.data["applied"] = applied
        raise
    return findings, applied


def _verdict(findings: Json, args: argparse.Namespace) -> list[object]:
    severities = [problem["severity"] for problem in findings["problems"]]
    counts = [
        counted(severities.count(x), x) for x in ("error", "warning", "unknown") if x in severities
    ]
    tally = f": {', '.join(counts)}." if counts else "."
    if any(problem["kind"] == "no_source" for problem in findings["problems"]):
        verdict = Styled(
            "Nothing can be captured from a camera", "yellow" if findings["ok"] else "red"
        )
    elif not findings["ok"]:
        verdict = Styled("Streaming would fail", "red")
    elif severities or args.dump:  # A warning may be that there is nothing to stream.
        verdict = Styled("No errors found", "yellow" if severities else "green")
    else:
        verdict = Styled("Ready to stream", "green")
    can_fix = findings["fix"] and not (args.fix or args.dump)
    return [verdict, tally, " --fix applies the fixes." if can_fix else ""]
