"""Files of habits: those that are shipped, and a vendor's."""

import ast
import json
import re
from pathlib import Path

import jsonschema
import pytest

import mediad
from mediad.drivers.catalogue import SHIPPED, Catalogue
from mediad.drivers.rules import rules_of
from mediad.drivers.version1 import KINDS
from mediad.drivers.wording import MEANINGS
from mediad.model.device.habits import EntityHabits, Group, HabitFile
from mediad.sim.demo import demo_boards
from mediad.sim.system import Simulator
from mediad.text.documents import parse_document
from tests.drivers.asking import FROZEN, explained, record
from tests.support.daemon import DaemonThread

OLD, NEW = ((FROZEN / f"version-{n}.toml").read_text() for n in (1, 2))
SCHEMA = json.loads((Path(__file__).parents[2] / "schemas/habits.schema.json").read_text())
BLOCKS = [
    block
    for path in SHIPPED.iterdir()
    for block in HabitFile(**parse_document(path.read_bytes(), path.name)).match
]
KEYS = {
    name: usual
    for key, value in EntityHabits()
    for name, usual in (
        [(f"{key}.{k}", x) for k, x in value] if isinstance(value, Group) else [(key, value)]
    )
}
"""Each with its default."""
both_versions = pytest.mark.parametrize("text", [OLD, NEW], ids=["1", "2"])


def local(folder):
    return [x for x in explained(folder).habits if x.file.startswith(str(folder))]


@pytest.mark.parametrize("path", [*SHIPPED.iterdir(), *FROZEN.glob("*.toml")], ids=lambda x: x.name)
def test_a_file_meets_the_published_schema(path):
    jsonschema.validate(parse_document(path.read_bytes(), path.name), SCHEMA)


def test_each_key_is_shipped_for_some_driver():
    assert KEYS.keys() == {rule.key for x in BLOCKS for rule in rules_of(x)}


def code_of(path):
    """Return a module without its comments and docstrings, which may name drivers."""
    tree = ast.parse(path.read_text())
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            node.value.value = ""
    return ast.unparse(tree)


def test_the_cores_code_names_no_driver():
    globs = {glob for block in BLOCKS for glob in block.driver}
    names = {x.strip("*-") for x in globs if x != "*"} | {"rkisp1", "imx219", "tc358743", "ov5640"}
    pattern = re.compile(r"\b(" + "|".join(map(re.escape, names - {"cal"})) + r")\b")
    package = Path(mediad.__file__).parent
    files = [*package.glob("pipeline/**/*.py"), *package.glob("kernel/*.py")]
    assert {x.name: found for x in files if (found := pattern.findall(code_of(x)))} == {}


def test_every_key_has_a_meaning_and_is_in_the_manual():
    manual = (Path(__file__).parents[2] / "docs/habits.md").read_text()
    assert MEANINGS.keys() == KEYS.keys()
    assert [word for word in (*KEYS, *KINDS) if f" `{word}`" not in manual] == []


@both_versions
@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("Raw Capture", "Raw\N{NO-BREAK SPACE}Capture").encode(),
        lambda text: text.upper().replace("TRUE", "true").replace("0X", "0x").encode(),
    ],
)
def test_a_vendors_file_adds_a_habit_however_it_was_saved(tmp_path, text, saved):
    (tmp_path / "acme.toml").write_bytes(saved(text))
    (found,) = local(tmp_path)
    assert found.entities == ["Raw Capture 0", "Raw Capture 1"]
    assert found.meaning == "the node must have its pad's field, unless left open"
    assert (found.key, found.value) == ("validates.fields_if_set", ["field"])
    assert (found.habit["kind"], found.habit["fields"]) == ("node_compares_if_set", ["field"])


@pytest.mark.parametrize(
    ("text", "old", "new"),
    [
        *((text, '"5.10"', '"98.1"') for text in (OLD, NEW)),
        *((text, '"99.0"', '"5.11"') for text in (OLD, NEW)),
        *((text, '"vimc", ', "") for text in (OLD, NEW)),
        *((text, "Raw Capture", "Cooked") for text in (OLD, NEW)),
        (NEW, "Debayer", "Bridge"),
        (NEW, "has_entity", "lacks_entity"),
    ],
    ids=lambda text: text[-12:],
)
def test_a_habit_holds_only_for_its_kernels_driver_and_entities(tmp_path, text, old, new):
    (tmp_path / "acme.toml").write_text(text.replace(old, new))
    assert local(tmp_path) == []
    assert explained(tmp_path).broken == []
    assert record(Catalogue(tmp_path)) == record(Catalogue())


_NOT_IN_THE_SAMPLE = """
[[match]]
validates = { within_frame = true, buffer_size = true }
formats.passes_on = true
formats.unlisted = { Y8_1X8 = "GREY" }
formats.packs_raw = true
formats.set_at_start = "UYVY8_2X8"
formats.mode_control = "sensor_mode"
requires = { controls = { bypass = 0 }, for_controls = { override = 1 }, program = "acme-3a" }
rate = { whole_line = 1760, blanks_crop = true, nominal_interval = true, control = "frame_rate" }
units.gain = { unity = 16 }
blocks_while_open = true
bridge = true
seen_in = "acme_probe"
"""
_TAKING_BACK = {
    "units": "{ gain = false }",
    "formats.pad_codes": "{ 1 = false }",
    "bus_codes": "{ ACME8_1X8 = false }",
}


@pytest.mark.parametrize("key", KEYS)
def test_a_later_block_takes_one_value_back_and_leaves_the_rest(tmp_path, key):
    everything = NEW.replace("acme-all", "vimc") + _NOT_IN_THE_SAMPLE
    (tmp_path / "a.toml").write_text(everything)
    expected = record(Catalogue(tmp_path)).model_dump()
    group, _, field = key.rpartition(".")
    holder = expected[group] if group else expected
    assert holder[field] != KEYS[key]
    holder[field] = KEYS[key]
    usual = _TAKING_BACK.get(key, json.dumps(KEYS[key]).replace("null", "false"))
    (tmp_path / "b.toml").write_text(f'version = 2\n[[match]]\nseen_in = "-"\n{key} = {usual}')
    assert record(Catalogue(tmp_path)).model_dump() == expected
    *others, last = local(tmp_path)
    assert last.meaning.startswith("taken back")
    assert last.habit["kind"] == key
    assert not any(x.meaning.startswith("taken back") for x in others)


@pytest.mark.parametrize(
    ("beside", "waits_for"),
    [([], "none"), (["unicam"], "pipeline"), (["unicam-subdev"], "pipeline")],
)
def test_only_a_unicam_with_no_sub_device_is_raspberry_pis_own(beside, waits_for):
    assert record(Catalogue(), "unicam", "unicam-image", beside=beside).waits_for == waits_for


def test_controls_are_named_in_any_letter_case(tmp_path):
    habits = 'rate.control = "Frame Rate"\nREQUIRES.CONTROLS = { BYPASS_MODE = 0 }'
    (tmp_path / "a.toml").write_text(f'version = 2\n[[match]]\nseen_in = "-"\n{habits}')
    found = record(Catalogue(tmp_path))
    assert (found.rate.control, found.requires.controls) == ("frame_rate", {"bypass_mode": 0})


@pytest.mark.parametrize(
    ("driver", "entity", "tries"),
    [
        ("tegra-camrtc-ca", "imx219 9-0010", "real"),
        ("tegra-camrtc-ca", "vi-output, imx219 9-0010", "real"),
        ("rkisp0-vir0", "rkisp-isp-subdev", "never"),
        ("rkisp1", "rkisp1_isp", "safe"),
        ("rkisp1", "imx219 9-0010", "safe"),
    ],
)
def test_only_vendors_tries_are_known_to_be_real(driver, entity, tries):
    assert record(Catalogue(), driver, entity).tries == tries


def test_a_file_replaces_the_shipped_one_of_its_name(tmp_path):
    assert explained(tmp_path).habits
    (tmp_path / "virtual.toml").write_text("version = 1")
    assert explained(tmp_path).habits == []


@pytest.mark.parametrize(
    ("text", "old", "new", "line", "words"),
    [
        (OLD, "node_compares_if_set", "node_sings", 5, "unknown kind"),
        (OLD, 'fields = ["field"]', "", 4, "needs fields"),
        (OLD, "node_compares_if_set", "one_link_a_source", 4, "takes no fields"),
        (OLD, '"5.10"', "5.10", 8, "string"),
        (OLD, "entity =", "entety =", 7, "unknown field"),
        (OLD, '"99.0"', '"99.0', 9, "column"),
        (OLD, "version = 1", "version = 2", 4, "unknown field"),
        (NEW, "version = 2", "version = 3", 2, "upgrade mediad"),
        (NEW, "version = 2", 'version = "2"', 2, "the number 2"),
        (NEW, "validates.alone", "validates.lonely", 23, "unknown field"),
        (NEW, '"yuv"', '"rgb"', 21, "'exact', 'yuv'"),
        (NEW, "stream = 2", "stream = true", 18, "the number of a stream"),
        (NEW, "pad_codes.1", "pad_codes.sink", 24, "integer"),
        (NEW, "step = 32", "step = 0", 30, "greater than 0"),
    ],
    ids=lambda value: str(value)[-12:],
)
def test_a_broken_file_disables_only_itself_and_gives_its_line(
    tmp_path, text, old, new, line, words
):
    (tmp_path / "good.toml").write_text(text)
    (tmp_path / "virtual.toml").write_text(text.replace(old, new))
    found = explained(tmp_path)
    assert {Path(x.file).name for x in found.habits} == {"virtual.toml", "good.toml"}
    ((problem,),) = (x.problems for x in found.broken)
    assert problem.line == line
    assert words in problem.message


@both_versions
def test_a_reload_brings_a_new_habit_into_the_check(tmp_path, text):
    with DaemonThread(Simulator(demo_boards()), habit_dir=tmp_path) as daemon:
        vimc = daemon.connect(device="vimc")
        plan = vimc.call("pipeline.plan", source="Sensor A", sink="Raw Capture 0")
        vimc.call("pipeline.apply", config=plan["config"])
        vimc.call("video.set", entity="Raw Capture 0", format={"colorspace": "rec709"})
        assert not vimc.call("pipeline.check", sink="Raw Capture 0")["ok"]
        (tmp_path / "acme.toml").write_text(text)
        daemon.reload()
        assert vimc.call("pipeline.check", sink="Raw Capture 0")["ok"]
