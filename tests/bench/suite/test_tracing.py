"""Reads call no setter, and yet a snapshot knows which rectangles can be set."""

from contextlib import suppress

from mediad.rpc.methods import METHODS
from tests.support.cli import mediad as command
from tests.support.tracing import traced
from tests.support.wire import CallFailed

NOT_READS = {"pipeline.check", "pipeline.plan", "pipeline.command", "standard.detect"}


def reads(entities):
    """Yield each read of a device, for each entity and pad that it can name."""
    for method in METHODS.values():
        if method.on_device and not method.writes and method.name not in NOT_READS:
            fields = method.params.model_fields
            needed = {k: x for k, x in method.example.items() if fields[k].is_required()}
            needed.pop("device", None)
            if "entity" not in fields:
                yield method.name, needed
            for entity in entities if "entity" in fields else ():
                pads = [{"pad": x["index"]} for x in entity["pads"][:2] if "pad" in fields] or [{}]
                yield from ((method.name, needed | {"entity": entity["id"]} | x) for x in pads)


def test_reads_call_no_setter_and_try_nothing(rig, mediad, daemon):
    with traced(daemon.running.system) as calls:
        entities = mediad.call("device.topology")["entities"]
        for method, params in reads([x for x in entities if x["node"]][:12]):
            with suppress(CallFailed):  # Most entities have only some of these.
                mediad.call(method, **params)
        saved = mediad.call("pipeline.snapshot")["config"]
        assert mediad.call("pipeline.diff", config=saved)["differences"] == []
        mediad.call("pipeline.check", fixes=False)
        for name in ("report", "graph"):
            assert command(daemon.running, name, "-d", rig.media).status == 0
    assert calls == []


def test_a_snapshot_holds_just_the_rectangles_that_have_a_setter(rig, mediad):
    saved = mediad.call("pipeline.snapshot")
    held = {(x["entity"], x["pad"], x["target"]) for x in saved["config"].get("selections", [])}
    settable = set()
    for entity in mediad.call("device.state")["entities"]:
        for holder in (entity, *entity["streams"]):
            for found in holder.get("selections") or ():
                place = {"entity": entity["entity"], "pad": holder.get("pad", 0)}
                if found["target"] in ("crop", "compose") and found["rect"]["width"]:
                    stream = holder.get("stream", 0)
                    if has_setter(mediad, **place, stream=stream, **found):
                        settable.add((*place.values(), found["target"]))
    mediad.call("pipeline.apply", config=saved["config"])
    # The setter of imx335 is its getter.
    assert held == {x for x in settable if not x[0].startswith("imx335")}


def has_setter(mediad, **selection):
    try:
        mediad.call("selection.set", **selection)
    except CallFailed as error:
        return error.data["kind"] not in ("unsupported", "read_only")
    return True
