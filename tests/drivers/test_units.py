"""The laws that are shipped, and those of a user's file."""

import re
from pathlib import Path

import pytest

from mediad.drivers.catalogue import SHIPPED, Catalogue
from tests.drivers.asking import explained, record


def own(folder, line):
    block = f'[[match]]\nentity = "imx219 *"\nseen_in = "a data sheet"\n{line}\n'
    (folder / "mine.toml").write_text(f"version = 2\n{block}")
    return folder


# The greatest value of each driver's control, with the gain that its maker gives for that.
@pytest.mark.parametrize(
    ("entity", "least", "most", "gain"),
    [
        ("imx219 10-0010", 0, 232, 10.67),
        ("m00_b_imx219 3-0010", 256, 2816, 11),
        ("imx258 1-001a", 0, 480, 16),
        ("imx477 10-001a", 0, 978, 22.26),
        ("imx708", 112, 960, 16),
        ("imx708_wide_noir", 112, 960, 16),
        ("arducam_64mp 10-001a", 0, 1008, 64),
        ("imx283 10-001a", 0, 1957, 22.5),
        ("imx335 2-001a", 0, 100, 10 ** (30 / 20)),
        ("m01_f_imx415 4-001a", 0, 240, 10 ** (72 / 20)),
        ("imx296 10-001a", 0, 480, 10 ** (48 / 20)),
        ("vc_mipi_camera 6-001a", 0, 72_000, 10 ** (72 / 20)),
        ("ov5647 10-0036", 16, 1023, 63.94),
        ("ov5693 4-0036", 1, 127, 127),
        ("ov64a40 10-0036", 128, 2047, 15.99),
        ("ar0521 1-0036", 0, 63, 15.5),
        ("mt9m114 pixel array 3-0048", 1, 511, 15.97),
        ("vd56g3 4-0010", 0, 28, 8),
    ],
)
def test_a_sensors_law_gives_its_greatest_gain(entity, least, most, gain):
    law = record(Catalogue(), entity=entity).units["analogue_gain"]
    assert law.holds_for(least, most)
    assert law.factor(most) == pytest.approx(gain, rel=1e-3)


@pytest.mark.parametrize(
    ("entity", "least", "most"),
    [("imx219 1-0010", 256, 2816), ("imx290 1-001a", 0, 720), ("ov5693 4-0036", 1, 2047)],
)
def test_a_law_does_not_hold_for_a_driver_that_counts_otherwise(entity, least, most):
    assert not record(Catalogue(), entity=entity).units["analogue_gain"].holds_for(least, most)


@pytest.mark.parametrize("entity", ["m00_b_imx335 1-001a", "imx7081 1-001a", "mt9m114 ifp 3-0048"])
def test_a_similar_name_gets_no_law(entity):
    assert record(Catalogue(), entity=entity).units == {}


def test_the_manual_names_each_sensor():
    manual = (Path(__file__).parents[2] / "docs/units.md").read_text()
    globs = " ".join(
        re.findall(r"entity = (\[.*?\]\n|.*?\n)", (SHIPPED / "units.toml").read_text(), re.S)
    )
    names = set(re.findall(r"(?:imx|ov|ar|mt|vd)\d\w+", globs))
    assert len(names) >= 35
    assert {x for x in names if x.upper() not in manual} == set()


def test_a_users_law_replaces_or_takes_back_only_its_control(tmp_path):
    def laws(line):
        return record(Catalogue(own(tmp_path, line)), entity="imx219 1-0010").units

    replaced = laws("units.analogue_gain = { unity = 8 }")
    assert (replaced["analogue_gain"].factor(16), replaced["digital_gain"].factor(256)) == (2, 1)
    assert laws("units.analogue_gain = false").keys() == {"digital_gain"}


@pytest.mark.parametrize(
    "law",
    [
        *("{}", "{ offset = 1 }", "{ minimum = 1 }", "{ unity = 16, reciprocal = 256 }", "16"),
        *("{ unity = 0 }", "{ unity = -1 }", "{ unity = nan }", "{ per_second = inf }", "true"),
        *('{ unity = "16" }', "{ per_octave = 0 }", "{ linear = 16 }"),
    ],
)
def test_a_mistaken_law_is_reported_with_its_line(tmp_path, law):
    (broken,) = explained(own(tmp_path, f"units.gain = {law}")).broken
    assert {x.line for x in broken.problems} == {5}
