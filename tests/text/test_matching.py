import pytest

from mediad.text import matching

NAMES = ["Sensor A", " Sensor A", "imx219 4-0010", "csi [a]", "a name that is longer than 31 bytes"]
ENTITIES = [{"id": id_, "name": x, "node": f"/dev/n{id_}"} for id_, x in enumerate(NAMES, 1)]


@pytest.mark.parametrize(
    ("selector", "ids"),
    [
        ("Sensor A", [1]),
        (" Sensor A", [2]),
        ("sensor*", [1, 2]),
        (" imx219\xa04\u20110010\u200b", [3]),
        ("\u201cimx219 4-0010\u201d", [3]),
        ("'IMX219*' ", [3]),
        ("CSI [A]", [4]),
        ("\uff43\uff53\uff49 [a]", [4]),
        ("a name that is longer than 31 b", [5]),
        (" 4", [4]),
        ("/dev/n3 ", [3]),
        ("imx219", []),
    ],
)
def test_an_exact_name_wins_and_a_pasted_one_is_found(selector, ids):
    assert [entity["id"] for entity in matching.entities(selector, ENTITIES)] == ids
