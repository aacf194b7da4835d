"""A trace of the ioctls of all that a read-only token may call. The method table gives the list."""

from contextlib import suppress

import pytest

from mediad.model.addressing import Params
from mediad.rpc.methods import METHODS
from mediad.sim.core.subdev import Subdev
from mediad.sim.demo import demo_boards
from mediad.sim.system import Simulator
from tests.contract.values import node_of
from tests.support.cli import mediad
from tests.support.daemon import DaemonThread
from tests.support.tracing import traced
from tests.support.wire import CallFailed

TOKEN = "look-0123456789abcdef"
DEVICES = ("vimc", "mediad-test")
TRY_BY_DEFINITION = {"camera.modes", "pipeline.check", "pipeline.plan", "pipeline.command"}
"""The last asks a node for colorimetries, as GStreamer will."""


def trial_of(method):
    """Return the params with which a read-only token may call a method that writes."""
    pad = {"entity": "Sensor A", "pad": 0, "format": {"width": 320, "height": 240}}
    if method.name == "pipeline.run":
        step = pad | {"type": "pad", "which": "try", "propagate": True}
        return method.example | {"steps": [step]}
    if method.name == "pipeline.apply":
        return method.example | {"config": {"formats": [pad]}, "dry_run": True}
    for field, value in {"which": "try", "dry_run": True}.items():
        if field in method.params.model_fields:
            return method.example | {field: value}
    assert method.params.is_trial is Params.is_trial, f"say how {method.name} is tried"
    return None


READS = {x.name: x.example for x in METHODS.values() if not x.writes} | {
    "pipeline.check": {"device": "vimc", "fixes": False}
}
for _name in TRY_BY_DEFINITION - {"pipeline.check"}:
    del READS[_name]
TRIES = {name: METHODS[name].example for name in sorted(TRY_BY_DEFINITION)} | {
    x.name: params for x in METHODS.values() if x.writes and (params := trial_of(x))
}
REFUSED = {"pipeline.frame": "forbidden"}
"""The reads whose examples need more than a read-only token."""


@pytest.fixture
def daemon(system, tmp_path):
    tokens = tmp_path / "tokens"
    tokens.write_text(f"{TOKEN} access=read-only\n")
    tokens.chmod(0o600)
    with DaemonThread(system, http="127.0.0.1:0", token_file=tokens) as running:
        yield running


@pytest.fixture
def reader(daemon):
    return daemon.websocket(TOKEN)


@pytest.fixture
def profile(daemon):
    """A profile with a plan is in place, and is the one that the examples name."""
    wire, name = daemon.connect(), METHODS["profile.get"].example["name"]
    plan = {"source": "Sensor B", "sink": "Raw Capture 1"}
    wire.call("profile.save", name=name, device="vimc", plan=plan, auto=True)
    assert wire.call("profile.status")["profiles"][0]["state"] == "applied"


def states(daemon):
    wire = daemon.connect()
    return [wire.call("device.state", device=device) for device in DEVICES]


def test_no_other_call_is_open_to_a_read_only_token(reader):
    for name in METHODS.keys() - READS.keys() - TRY_BY_DEFINITION:
        reader.fails("forbidden", name, **METHODS[name].example)


@pytest.mark.parametrize("name", READS)
def test_a_read_calls_no_setter_and_tries_nothing(system, daemon, reader, profile, name):
    with traced(system) as calls:
        if name in REFUSED:
            reader.fails(REFUSED[name], name, **READS[name])
        else:
            reader.call(name, **READS[name])
        for device in DEVICES if "device" in METHODS[name].params.model_fields else ():
            with suppress(CallFailed):
                daemon.connect().call(name, **READS[name] | {"device": device})
    # Only the method that is there to ask a decoder does so.
    assert {call[0] for call in calls} == ({"QUERYSTD"} if name == "standard.detect" else set())


@pytest.mark.parametrize("streams_api", [True, False])
def test_the_commands_that_look_try_nothing_but_a_multiplexers_hidden_routes(streams_api, tmp_path):
    system, saved = Simulator(demo_boards(), streams_api=streams_api), tmp_path / "saved.json"
    with DaemonThread(system) as daemon:
        mux = node_of(daemon.connect(device="mediad-test"), "mux")
        saved.write_text(mediad(daemon, "snapshot", "-d", "mediad-test").output)
        commands = [["report"], ["profile", "status"], ["diff", "-d", "mediad-test", str(saved)]]
        commands += [[x, "-d", y] for x in ("graph", "snapshot", "show") for y in DEVICES]
        for may_try in ([] if streams_api else [("S_FMT", mux, True)], []):  # Then they are known.
            with traced(system) as calls:
                for command in commands:
                    assert mediad(daemon, *command).status == 0, command
            assert [*set(calls)] == may_try


def test_a_diff_of_a_detected_standard_does_not_disturb_the_decoder(system, board):
    config = {"standards": [{"entity": "decoder*", "standard": "detected"}]}
    with traced(system) as calls:
        assert board.call("pipeline.diff", config=config)["differences"]
    assert calls == []


@pytest.mark.parametrize("name", TRIES)
def test_a_try_sets_no_active_state(system, reader, name):
    with traced(system) as calls:
        reader.call(name, **TRIES[name])
    assert calls
    assert [call for call in calls if not call.is_try] == []


def make_tries_real(system):
    """Let every sub-device take a tried format or rectangle for real. Return whose state moved."""
    moved = set()

    def leaking(entity, setter):
        def set_both(at, *wish):
            if not at.state.active:
                before = dict(entity.active.formats), dict(entity.active.rects)
                setter(at._replace(state=entity.active), *wish)
                if before != (entity.active.formats, entity.active.rects):
                    moved.add(entity.name)
            return setter(at, *wish)

        return set_both

    entities = (entity for board in system.boards for entity in board.entities.values())
    for entity in (x for x in entities if isinstance(x, Subdev)):
        entity.set_format = leaking(entity, entity.set_format)
        entity.set_selection = leaking(entity, entity.set_selection)
    return moved


SETTING_NO_PAD = {"control.set", "interval.set", "routing.set", "video.set", "pipeline.command"}


@pytest.mark.parametrize("name", [name for name in TRIES if name not in SETTING_NO_PAD])
def test_a_real_try_is_put_back_and_not_made_again(system, daemon, reader, name):
    moved, before = make_tries_real(system), states(daemon)
    with suppress(CallFailed):
        reader.call(name, **TRIES[name])
    assert moved
    assert states(daemon) == before

    device = TRIES[name]["device"]
    nodes = {node_of(daemon.connect(device=device), entity) for entity in moved}
    with traced(system) as calls, suppress(CallFailed):
        daemon.websocket(TOKEN).call(name, **TRIES[name])
    assert [call for call in calls if call.node in {*nodes, None} or not call.is_try] == []
    assert states(daemon) == before
