"""What the planner of 0.2.0 gave for some wishes, and how another outcome compares with that.

`recorded/BOARD.KERNEL.stock.jsonl` has a line for each wish: the pair, the wish and the outcome.
The `streams` file has the pairs that work only with the streams API on.
"""

import json
import re
from pathlib import Path

from tests.bench.picture import watch
from tests.bench.promises import distorted
from tests.support.wire import CallFailed

FOLDER = Path(__file__).with_name("recorded")
NARROWER, RATE_SLACK = 0.95, 0.002


def file_name(rig) -> str:
    return f"{rig.board.name}.{rig.kernel}.{'streams' if rig.streams_api else 'stock'}.jsonl"


def read(rig) -> list[list]:
    path = FOLDER / file_name(rig)
    return [json.loads(x) for x in path.read_text().splitlines()] if path.exists() else []


def pair_name(rig, source: str, sink: str) -> str:
    """Name a pair without the addresses, which depend on what else is in the machine."""
    chips = {x.entity: f"{x.chip.name}-{n}" for n, x in enumerate(rig.cameras)}
    return f"{chips.get(source, source)} > {re.sub(r'^[0-9a-f]{8}[.]', '', sink)}"


def outcome(rig, mediad, source: str, sink: str, wish: dict) -> dict:
    """Plan, apply and stream. Return `refused`, `broken`, or the picture."""
    try:
        planned = mediad.call("pipeline.plan", source=source, sink=sink, **wish)
    except CallFailed as error:
        return {"refused": error.kind, "why": error.message}
    try:
        mediad.call("pipeline.apply", config=planned["config"])
        picture = watch(rig, source, sink)
    except (CallFailed, OSError, AssertionError) as error:
        return {"broken": str(error)}
    chip = next((x.chip for x in rig.cameras if x.entity == source), None)
    if faults := [*picture.faults, *distorted(wish, picture, chip)]:
        return {"broken": faults[0]}
    # No register tells the rate of a signal or a pattern, and a pattern is whole at any size.
    fps = picture.fps or (planned["fps"] if "fps" in wish else None)
    view = chip and picture.view
    return {
        "node": "{}x{} {}".format(*picture.format),
        "mode": picture.mode and "{}/{}x{}".format(picture.code, *picture.mode),
        "view": view and [round(x) for x in view],
        "fps": fps and round(fps, 2),
    }


def verdict(wish: dict, old: dict, new: dict) -> str | None:
    """Return "worse", "better" or "other", or None if the outcomes are the same."""
    if "broken" in new or new.get("refused") == "internal":
        return "worse" if "broken" not in old else None if new == old else "other"
    if "node" not in old or "node" not in new:
        if "node" in old or "node" in new:
            return "worse" if "node" in old else "better"
        return None if old.get("refused") == new["refused"] else "other"
    if _beats(wish, old, new):
        return "worse"
    return "better" if _beats(wish, new, old) else None if old == new else "other"


def _beats(wish: dict, one: dict, other: dict) -> bool:
    """Tell whether one picture is wider or higher than another, or nearer to the wish."""
    if one["view"]:
        across, down = (other["view"][n] / one["view"][n] for n in (2, 3))
        # A view of another shape is as wide if it makes up one way what it lacks the other.
        if max(min(across, down), across * down) < NARROWER:
            return True
    if (fps := wish.get("fps")) and one["fps"]:
        misses = [abs((x["fps"] or 0) / fps - 1) for x in (one, other)]
        if misses[1] > misses[0] + RATE_SLACK:
            return True
    return _as_asked(wish, one) and not _as_asked(wish, other)


def _as_asked(wish: dict, picture: dict) -> bool:
    output = wish.get("output", {})
    size = "{width}x{height} ".format(**output) if "width" in output else ""
    node = picture["node"]
    return node.startswith(size) and node.endswith(output.get("pixelformat", ""))
