"""What is asked of a video node, and only an entity upstream has, points there."""

import pytest

from tests.contract.values import HDMI, link, node_of, route
from tests.support.cli import mediad
from tests.support.pipelines import SENSOR_A, SENSOR_B


@pytest.mark.parametrize(
    ("command", "status", "owner"),
    [
        ("timings capture-0 detected", 5, HDMI),
        ("timings capture-0", 5, HDMI),
        ("edid capture-0", 5, HDMI),
        ("control capture-0 exposure=100", 4, SENSOR_A),
        ("control capture-0 exposure", 4, SENSOR_A),
        ("interval capture-0:0 15fps", 5, SENSOR_A),
    ],
)
def test_a_command_names_the_owner(daemon, board, command, status, owner):
    board.call("link.set", **link(HDMI, 0, "mux", 2, True))
    board.call("routing.set", entity="mux", routes=[route(2, 0, 3, 0)])
    done = mediad(daemon, *command.split())
    assert done.status == status
    assert f'"{owner}" ({node_of(board, owner)})' in done.errors


def test_a_config_is_told_once_even_with_no_link_enabled(board):
    board.call("link.reset")
    config = {"timings": [{"entity": "capture-0", "timings": "detected"}]}
    error = board.fails("unsupported", "pipeline.apply", config=config)
    assert HDMI in error.data["upstream"]
    assert error.message.count("the receiver upstream") == 1


def test_nothing_is_added_where_nobody_has_it_or_for_a_sub_device(board):
    for entity, control in [("capture-0", "nonsense"), ("mux", "exposure")]:
        error = board.fails("not_found", "control.get", entity=entity, controls=[control])
        assert "upstream" not in error.message
        assert SENSOR_B not in error.message
