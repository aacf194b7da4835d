"""Version 1 files mean what they meant."""

import re
from itertools import permutations
from operator import attrgetter
from pathlib import Path

import pytest

from mediad.drivers.catalogue import Catalogue
from mediad.drivers.version1 import KINDS, Version1File
from mediad.model.device.habits import EntityHabits
from mediad.text.documents import parse_document
from tests.drivers.asking import FROZEN, explained, record

OLD_FILES = FROZEN / "shipped-in-0.2.0"
OLD_HABITS = [
    habit
    for path in sorted(OLD_FILES.iterdir())
    for habit in Version1File(**parse_document(path.read_bytes(), path.name)).habit
]


def in_version_1(habits):
    """Return the values that version 1 could give."""
    return {kind.key: attrgetter(kind.key)(habits) for kind in KINDS.values()}


# The details that say what the second block of version-2.toml says.
DETAILS = {
    "node_takes_only_stream": "number = 2",
    "node_compares": 'fields = ["field"]',
    "node_compares_if_set": 'fields = ["colorspace", "xfer_func"]',
    "pad_takes_only": 'pad = 1\ncodes = ["*16_1X16"]',
    "node_stores_only": 'stores = { Y8_1X8 = "GREY" }',
    "node_follows_pad": 'codes = ["AYUV8_1X32"]\npixelformats = ["UYVY", "NV12"]',
    "node_rounds_up": 'number = 32\npixelformats = ["NV12"]',
    "needs_fed_node": 'other = ["*config"]',
    "needs_entity": 'other = ["Scaler"]',
    "interval_does_nothing": 'codes = ["UYVY8_1X16"]',
    "fixed_line_length": "number = 1456",
    "bus_code": 'name = "ACME8_1X8"\nnumber = 0x2100',
}


def write(folder, kinds, driver="acme-all"):
    head = f'[[habit]]\ndriver = ["{driver}"]\nentity = ["Raw *"]\nseen_in = "acme_probe"\n'
    tables = (f'{head}kind = "{kind}"\n{DETAILS.get(kind, "")}\n' for kind in kinds)
    (folder / "acme.toml").write_text("version = 1\n" + "".join(tables))
    return Catalogue(folder)


def test_a_file_with_every_kind_gives_the_record_of_its_version_2_form(tmp_path):
    old = write(tmp_path, [kind for kind in KINDS if kind != "node_takes_only_stream_0"])
    (tmp_path / "acme.toml").write_text((FROZEN / "version-2.toml").read_text())
    expected = record(Catalogue(tmp_path), "acme-all")
    assert in_version_1(record(old, "acme-all")) == in_version_1(expected)


@pytest.mark.parametrize(
    "ranked",
    [
        {
            "node_takes_only_stream_0": 0,
            "node_takes_only_stream": 2,
            "node_takes_any_stream": "any",
        },
        {
            "node_compares_only_yuv": "yuv",
            "node_compares_only_color": "color",
            "node_ignores_code": "none",
        },
        {"waits_for_all_nodes": "all", "waits_for_pipeline_nodes": "pipeline"},
    ],
)
def test_of_kinds_that_became_one_key_the_stronger_wins_in_any_order(tmp_path, ranked):
    for kinds in (x for length in (1, 2) for x in permutations(ranked, length)):
        found = record(write(tmp_path, kinds), "acme-all")
        values = {found.stream, found.validates.code} if len(ranked) == 3 else {found.waits_for}
        assert values - {"unknown", "exact"} == {next(ranked[x] for x in ranked if x in kinds)}


@pytest.mark.parametrize("kind", KINDS)
def test_clients_get_a_habit_as_its_file_has_it(tmp_path, kind):
    write(tmp_path, [kind], "vimc")
    (written,) = parse_document((tmp_path / "acme.toml").read_bytes(), "acme.toml")["habit"]
    assert explained(tmp_path).habits[-1].habit == written


def instance(glob):
    return re.sub(r"\[(.).*?\]", r"\1", glob).replace("*", "x").replace("?", "0")


@pytest.mark.parametrize("kernel", ["5.4.0", "6.10.0", "6.12.0", "6.18.0"])
def test_the_habits_of_0_2_0_give_the_records_that_todays_give(kernel):
    old, new = Catalogue(OLD_FILES), Catalogue()
    drivers = {instance(glob) for habit in OLD_HABITS for glob in habit.driver}
    entities = {instance(glob) for habit in OLD_HABITS for glob in habit.entity}
    assert {Path(x.file).parent for x in explained(OLD_FILES).habits} == {OLD_FILES}
    unusual = 0
    for place in ((driver, entity, kernel) for driver in drivers for entity in entities):
        # Mainline's Unicam has a sub-device, which tells it from Raspberry Pi's own.
        was, now = (record(x, *place, beside=["unicam"]) for x in (old, new))
        if now.routes.hidden == "tried":  # Then every entity was.
            now = now.model_copy(update={"routes": was.routes})
        assert in_version_1(was) == in_version_1(now), place
        unusual += was != EntityHabits()
    assert unusual >= len(OLD_HABITS)
