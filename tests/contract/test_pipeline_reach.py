"""pipeline.reach"""

from tests.support.pipelines import BOARD_PAIRS, SENSOR_A
from tests.support.wire import CallFailed


def pairs(board, **params):
    sources = board.call("pipeline.reach", **params)["sources"]
    return {(source["entity"], sink["entity"]) for source in sources for sink in source["sinks"]}


def has_a_way(board, source, sink):
    try:
        board.call("pipeline.plan", source=source, sink=sink)
    except CallFailed as error:
        return error.kind != "not_found"
    return True


def test_a_source_reaches_the_nodes_to_which_a_plan_finds_a_way(board):
    reached = pairs(board)
    assert (SENSOR_A, "capture-0") in reached
    assert reached >= {pair for pair in BOARD_PAIRS if has_a_way(board, *pair)}
    assert all(has_a_way(board, *pair) for pair in reached)


def test_any_entity_can_be_asked_about(board):
    assert pairs(board, source="scal*") == {
        ("scaler", x) for x in ("capture-scaled", "capture-fixed")
    }
    board.fails("not_found", "pipeline.reach", source="nothing")
