import pytest

from mediad.model.device.graph import Graph
from mediad.model.device.topology import Entity, Topology
from mediad.model.errors import Ambiguous, NotFound

NAMES = {
    1: "imx219 4-0010",
    2: "imx219 6-0010",
    3: "imx219*",
    4: "1",
    5: "twin",
    6: "twin",
    7: "csi [a]",
}
GRAPH = Graph(
    Topology(
        version=1,
        entities=[
            Entity(
                id=id_,
                name=name,
                function=0,
                flags=[],
                pads=[],
                interface=None,
                node=f"/dev/n{id_}",
            )
            for id_, name in NAMES.items()
        ],
        links=[],
        interfaces=[],
        interface_links=[],
        ancillary_links=[],
    )
)


@pytest.mark.parametrize(
    ("selector", "id_"),
    [
        ("imx219*", 3),
        ("imx219 6*", 2),
        ("IMX219 4-0010", 1),
        (1, 1),
        ("1", 4),
        ("2", 2),
        ("/dev/n7", 7),
        ("csi [a]", 7),
    ],
)
def test_an_exact_name_wins_over_an_id_and_a_glob(selector, id_):
    assert GRAPH.entity(selector).id == id_


def test_entities_of_one_name_are_told_apart_by_id():
    with pytest.raises(Ambiguous) as raised:
        GRAPH.entity("twin")
    assert [candidate["entity_id"] for candidate in raised.value.data["candidates"]] == [5, 6]
    assert GRAPH.entity("twin", 6).id == GRAPH.selector(GRAPH.entities[6]) == 6


def test_a_miss_suggests_near_names():
    with pytest.raises(NotFound) as raised:
        GRAPH.entity("imx219 11-0010")
    assert set(raised.value.data["near"]) >= {"imx219 4-0010", "imx219 6-0010"}


def test_a_missing_node_suggests_nodes():
    with pytest.raises(NotFound) as raised:
        GRAPH.entity("/dev/n77")
    assert "/dev/n7" in raised.value.data["near"]
