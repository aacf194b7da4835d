"""Profiles that share a source, and a config's controls beside a plan."""

import pytest

from mediad.model.settings.controls import ControlSetting
from mediad.profiles import planning
from tests.support.application import verdict
from tests.support.pipelines import SENSOR_A
from tests.support.profiles import node_of, size_of, status

RAW, SCALED = "Raw Capture 0", "RGB/YUV Capture"


def wish(sink, source="Sensor A", **more):
    return {"device": "vimc", "plan": {"source": source, "sink": sink} | more}


def sensor_a(sink, **more):
    return {"plan": {"source": "sensor-a *", "sink": sink} | more}


@pytest.fixture
def plans(monkeypatch):
    """The sink of each plan that is made, with the sinks that are planned beside it."""
    made, plan = [], planning.plan

    def recording(device, wish, *, beside=(), **more):
        made.append((wish.sink, [x.sink for x in beside]))
        return plan(device, wish, beside=beside, **more)

    monkeypatch.setattr(planning, "plan", recording)
    return made


def test_a_profile_is_planned_beside_those_of_its_source_that_are_in_force(wire, install, plans):
    install("raw", wish(RAW))
    install("other camera", wish("Raw Capture 1", "Sensor B"))
    install("not fitted", wish("Raw Capture 1", "Sensor C"))
    install("wrong", wish(SCALED, output={"pixelformat": "YUYV"}))
    status(wire, "wrong", "failed")
    wire.call("profile.save", name="idle", **wish(SCALED, output="64x48"))
    plans.clear()
    wire.call("profile.apply", name="raw")
    wire.call("pipeline.connect", device="vimc", source="Sensor A", sink=SCALED)
    wire.call("profile.apply", name="idle")
    assert plans == [(RAW, []), (SCALED, [RAW]), (SCALED, [RAW])]


@pytest.mark.parametrize("rates", [(15, 15), (15, None), (None, 15)])
def test_two_outputs_keep_a_rate_that_one_of_them_asks_for(wire, board, install, rates):
    for sink, fps in zip(("capture-0", "capture-scaled"), rates, strict=True):
        install(sink, sensor_a(sink, **{"fps": fps} if fps else {}))
        status(wire, sink, "applied")
    status(wire, "capture-0", "applied")
    interval = board.call("interval.get", entity="sensor-a *", pad=0)["interval"]
    assert interval == {"numerator": 1, "denominator": 15}


@pytest.mark.parametrize(("priority", "winner", "loser"), [(0, "a", "b"), (1, "b", "a")])
def test_two_rates_contradict_each_other(wire, install, plans, priority, winner, loser):
    install("a", sensor_a("capture-0", fps=15))
    status(wire, "a", "applied")
    install("b", sensor_a("capture-scaled", fps=30), priority=priority)
    assert (
        f'"{winner}" goes first, and wants another rate'
        in status(wire, loser, "shadowed")["message"]
    )
    status(wire, winner, "applied")
    assert not any(beside for _, beside in plans)


def test_a_later_profile_leaves_the_earlier_one_its_size(system, wire, vimc, install):
    install("a", wish(RAW, output="1280x720"))
    status(wire, "a", "applied")
    install("b", wish(SCALED, output="640x360"))
    for name, sink in (("b", SCALED), ("a", RAW)):
        status(wire, name, "applied")
        assert verdict(system, node_of(vimc, sink)) == "ok"
    assert size_of(vimc, RAW) == (1280, 720)


def test_a_configs_blanking_has_the_last_word_and_is_written_once(
    wire, board, install, monkeypatch
):
    plan, blanking = planning.plan, {"vertical_blanking": 200}

    def with_blanking(*arguments, **more):  # As for a raw sensor, which this board lacks.
        planned = plan(*arguments, **more)
        controls = [ControlSetting(entity=SENSOR_A, controls={"vertical_blanking": 120})]
        config = planned.config.model_copy(update={"controls": controls})
        return planned.model_copy(update={"config": config})

    monkeypatch.setattr(planning, "plan", with_blanking)
    config = {"controls": [{"entity": "sensor-a*", "controls": blanking}]}
    install("x", sensor_a("capture-0"), config=config)
    status(wire, "x", "applied")
    assert not wire.call("profile.apply", name="x")["changed"]
    found = board.call("control.get", entity="sensor-a *", controls=list(blanking))
    assert found["controls"] == blanking


def test_a_new_plan_drops_the_stored_flips_that_would_overrule_it(board):
    controls = {"horizontal_flip": True, "analogue_gain": 32}
    board.call(
        "profile.save",
        name="x",
        config={"controls": [{"entity": "sensor-a*", "controls": controls}]},
    )
    plan = {"source": "sensor-a *", "sink": "capture-0", "rotate": 0}
    saved = board.call("profile.save", name="x", keep=True, plan=plan)["profile"]
    assert saved["config"]["controls"][0]["controls"] == {"analogue_gain": 32}
