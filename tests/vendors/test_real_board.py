"""The simulated boards have the graphs that people's real boards print."""

import re

import pytest

from mediad.mediactl.dump import read_dump
from tests.support.ctl import state_of
from tests.support.dumps import THEIRS
from tests.vendors import ti
from tests.vendors.jetson import Jetson
from tests.vendors.nxp import Nxp

CASES = THEIRS.parent / "cases"


def read(path):
    if not path.is_file():
        pytest.skip(f"{path.name} belongs to its author, and is not at hand")
    return path.read_bytes()


def shape(state):
    """The driver, the entities with their pads and nodes, and the links. Buses may differ."""

    def plain(name):
        return re.sub(r"\d+-00", "N-00", name)

    entities = {
        plain(x.name): ([pad.is_sink for pad in x.pads], x.interface)
        for x in state.topology.entities
    }
    links = {
        (plain(x.source.entity), x.source.pad, plain(x.sink.entity), x.sink.pad): (
            x.enabled,
            x.immutable,
        )
        for x in state.topology.links
    }
    return state.device.driver, state.device.model, entities, links


@pytest.mark.parametrize(
    ("board", "case"), [(Jetson, "pad-without-format"), (Nxp, "nodeless-entity-blamed")]
)
def test_the_graph_is_that_of_a_real_board(board, case):
    (theirs,) = read_dump(read(CASES / case / "board.txt")).devices
    assert shape(state_of(board())) == shape(theirs)


def test_the_receivers_links_are_those_of_a_real_am62a():
    text = read(THEIRS / "ti-am62a-imx219-TRUNCATED.txt").decode()  # Too little is left to parse.
    state = state_of(ti.Ti(ti.Imx390))
    driver, model, entities, links = shape(state)
    assert re.search(rf"driver +{driver}\s+model +{model}\s", text)
    assert f"{ti.SHIM} ({len(entities[ti.SHIM][0])} pads" in text
    far_ends = [x[2:] if x[0] == ti.SHIM else x[:2] for x in links if ti.SHIM in x]
    theirs = re.findall(r'"(.*)":(\d) \[ENABLED,IMMUTABLE\]', text.partition("....")[0])
    assert sorted(far_ends) == sorted((name, int(pad)) for name, pad in theirs)
    assert set(links.values()) == {(True, True)}
