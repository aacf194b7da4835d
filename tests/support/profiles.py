"""Profiles for the demo boards, and ways to watch what becomes of them."""

import json
from pathlib import Path

from tests.support.wire import eventually

EXAMPLES = Path(__file__).parents[2] / "examples" / "profiles"
EDID = bytes.fromhex((EXAMPLES / "1080p60.edid").read_text().partition("\n")[2]).hex()

HDMI = {
    "follow": True,
    "plan": {"source": "hdmi *", "sink": "capture-scaled"},
    "config": {"edid": [{"entity": "hdmi *", "edid": EDID}]},
}


def gain(value, entity="sensor-a *"):
    """A profile that sets one control."""
    return {"config": {"controls": [{"entity": entity, "controls": {"analogue_gain": value}}]}}


def gain_of(board, entity="sensor-a *"):
    found = board.call("control.get", entity=entity, controls=["analogue_gain"])
    return found["controls"]["analogue_gain"]


def size_of(board, entity):
    found = board.call("video.get", entity=entity)["format"]
    return found["width"], found["height"]


def node_of(board, name):
    return next(x["node"] for x in board.call("device.topology")["entities"] if x["name"] == name)


def write(folder, name, content, **more):
    """Put an auto profile for the test board into a folder."""
    folder.mkdir(parents=True, exist_ok=True)
    profile = {"version": 1, "device": "mediad-test", "auto": True} | content | more
    (folder / f"{name}.json").write_text(json.dumps(profile, indent=1))


def status(wire, name, state, waiting_for=None):
    """Wait until a profile is in a state on each of its devices, and return the first status."""
    seen = []

    def reached():
        seen[:] = wire.call("profile.status", name=name)["profiles"]
        wanted = (state, waiting_for)
        return seen and all((x["state"], x.get("waiting_for")) == wanted for x in seen)

    try:
        eventually(reached)
    except AssertionError:
        raise AssertionError(f"not {state}: {seen}") from None
    return seen[0]
