"""pipeline.run"""

SCALER = {"type": "pad", "entity": "scaler", "pad": 0}
SMALL = {"width": 320, "height": 240}
CROP = {"left": 0, "top": 0, "width": 64, "height": 64}


def test_steps_are_done_in_the_order_given(board):
    steps = [SCALER | {"crop": CROP}, {"type": "state"}, SCALER | {"format": SMALL}]
    ran = board.call("pipeline.run", steps=steps)
    assert [(x["step"], x["kind"]) for x in ran["writes"]] == [(0, "crop"), (2, "format")]
    (between,) = (x for x in ran["state"]["entities"] if x["entity"] == "scaler")
    assert {"target": "crop", "rect": CROP} in between["streams"][0]["selections"]
    assert board.call("selection.get", entity="scaler", pad=0)["rect"] == CROP | SMALL


def test_propagation_passes_on_what_the_driver_chose(board):
    sensor = {"type": "pad", "entity": "sensor-b*", "pad": 0, "format": SMALL | {"width": 333}}
    interval = {"interval": {"numerator": 1, "denominator": 30}}
    writes = board.call("pipeline.run", steps=[sensor | interval | {"propagate": True}])["writes"]
    assert [(x["entity"], x["kind"], x["propagated"], "error" in x) for x in writes] == [
        ("sensor-b 4-0036", "format", False, False),
        ("sensor-b 4-0036", "interval", False, False),
        ("mux", "format", True, False),
        ("mux", "interval", True, True),
    ]
    assert writes[0]["adjusted"] == ["width"]
    assert board.call("format.get", entity="mux", pad=1)["format"]["width"] == 320


def test_a_failure_restores_everything(board):
    before = board.call("pipeline.snapshot")
    odd = SCALER | {"format": {"width": 33}, "strict": True}
    steps = [{"type": "reset_links"}, SCALER | {"format": SMALL}, odd]
    error = board.fails("adjusted", "pipeline.run", steps=steps)
    assert (error.data["step"], error.data["restored"]) == ("steps[2]", True)
    assert board.call("pipeline.snapshot") == before


def test_names_are_resolved_before_anything_is_written(board, knobs):
    knobs.reset_counters()
    board.fails("not_found", "pipeline.run", steps=[{"type": "reset_links"}, SCALER | {"pad": 9}])
    assert knobs.read("sets") == 0


def test_a_trial_changes_only_the_connections_own_state(board):
    ran = board.call("pipeline.run", steps=[SCALER | {"format": SMALL, "which": "try"}])
    formats = [board.call("format.get", entity="scaler", pad=0, which=x) for x in ("try", "active")]
    assert (ran["changed"], [x["format"]["width"] for x in formats]) == (False, [320, 640])
