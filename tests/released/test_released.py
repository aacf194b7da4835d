"""What was released may only grow. The files beside this one are frozen: never write them again."""

import json
from pathlib import Path

import pytest

from tests.released.surface import surface

HERE = Path(__file__).parent
PROSE = {"description", "summary", "title", "examples", "info"}
NOW_OPTIONAL = {f"/components/schemas/{name}/required is gone" for name in ("Intent", "Plan")}
"""A wish may leave out its source and its sink. Replies still have both."""


def losses(old, new, path=""):
    """Yield what `old` offers and `new` does not, and what only `new` demands."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key in PROSE and not path.endswith("/properties"):
                continue
            if key not in new:
                yield f"{path}/{key} is gone"
            elif (key, value, new[key]) != ("required", True, False):
                yield from losses(value, new[key], f"{path}/{key}")
        for key in new.keys() - old.keys():
            if isinstance(new[key], dict) and new[key].get("required") is True:
                yield f"{path}/{key} is new, and required"
    elif isinstance(old, list) and isinstance(new, list):
        if all(isinstance(item, dict) and "name" in item for item in old + new):
            yield from losses(_by_name(old), _by_name(new), path)
        else:
            kept = (item for item in old if any(not any(losses(item, x)) for x in new))
            yield from [f"{path} has lost an item"] * (len(list(kept)) < len(old))
    elif old != new:
        yield f"{path} was {old!r}, and is {new!r}"


def _by_name(items):
    return {item["name"]: item for item in items}


@pytest.mark.parametrize("frozen", sorted(HERE.glob("openrpc-*.json")), ids=lambda path: path.stem)
def test_the_methods_only_grow(frozen):
    today = json.loads((HERE.parents[1] / "schemas/openrpc.json").read_text())
    found = losses(json.loads(frozen.read_text()), today)
    assert [x for x in found if x not in NOW_OPTIONAL] == []


def test_a_reply_has_what_a_request_may_now_leave_out(daemon):
    wire = daemon.connect()
    wire.call("profile.save", name="any", device="vimc", plan={})
    plan = wire.call("profile.get", name="any")["profile"]["plan"]
    assert plan == {"source": "auto", "sink": "auto"}


@pytest.mark.parametrize("frozen", sorted(HERE.glob("surface-*.json")), ids=lambda path: path.stem)
def test_the_commands_and_the_python_client_only_grow(frozen):
    assert list(losses(json.loads(frozen.read_text()), surface())) == []


@pytest.mark.parametrize(
    ("old", "new", "is_a_break"),
    [
        ({"a": 1}, {"a": 1, "b": {"required": False}}, False),
        ({"a": 1}, {"a": 1, "b": {"required": True}}, True),
        ({"a": 1}, {}, True),
        ({"required": True}, {"required": False}, False),
        ({"required": False}, {"required": True}, True),
        ({"enum": ["x"]}, {"enum": ["y", "x"]}, False),
        ({"enum": ["x"]}, {"enum": ["y"]}, True),
        ([{"name": "x"}], [{"name": "y"}], True),
        ({"description": "x"}, {}, False),
        ({"properties": {"description": {}}}, {"properties": {}}, True),
    ],
)
def test_a_break_is_told_from_growth(old, new, is_a_break):
    assert any(losses(old, new)) == is_a_break
