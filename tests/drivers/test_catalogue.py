"""Files of habits: those that are shipped, and a vendor's."""

import json
import re
from pathlib import Path

import jsonschema
import pytest

import mediad
from mediad.drivers.catalogue import SHIPPED, Catalogue
from mediad.model.device.habits import KINDS, HabitFile
from mediad.sim.demo import demo_boards
from mediad.sim.drivers.vimc.board import Vimc
from mediad.sim.system import Simulator
from mediad.text.documents import parse_document
from tests.pipeline.boards import opened
from tests.support.daemon import DaemonThread

FROZEN = (Path(__file__).parent / "frozen/version-1.toml").read_text()
SCHEMA = json.loads((Path(__file__).parents[2] / "schemas/habits.schema.json").read_text())
FILES = {path.name: parse_document(path.read_bytes(), path.name) for path in SHIPPED.iterdir()}
HABITS = [habit for document in FILES.values() for habit in HabitFile(**document).habit]


def explained(folder):
    device = opened(Vimc())
    return Catalogue(folder).explain(device.info, device.graph.topology)


def local(folder):
    return [x for x in explained(folder).habits if x.file.startswith(str(folder))]


@pytest.mark.parametrize("name", FILES)
def test_a_shipped_file_meets_the_published_schema(name):
    jsonschema.validate(FILES[name], SCHEMA)


def test_each_kind_is_shipped_for_some_driver_or_else_is_for_vendors():
    assert KINDS.keys() - {habit.kind for habit in HABITS} <= {"bus_code"}


def test_the_core_names_no_driver():
    globs = {glob for habit in HABITS for glob in habit.driver}
    names = {x.strip("*-") for x in globs if x != "*"} | {"rkisp1", "imx219", "tc358743", "ov5640"}
    pattern = re.compile(r"\b(" + "|".join(map(re.escape, names - {"cal"})) + r")\b")
    package = Path(mediad.__file__).parent
    files = [*package.glob("pipeline/**/*.py"), *package.glob("kernel/*.py")]
    assert {x.name: found for x in files if (found := pattern.findall(x.read_text()))} == {}


def test_the_manual_has_every_kind():
    manual = (Path(__file__).parents[2] / "docs/habits.md").read_text()
    assert [kind for kind in KINDS if f"| `{kind}` |" not in manual] == []


@pytest.mark.parametrize(
    "content",
    [
        FROZEN.encode(),
        FROZEN.replace("\n", "\r\n").encode("utf-8-sig"),
        FROZEN.encode("utf-16"),
        FROZEN.upper().replace('"FIELD"', '"Field"').encode(),
    ],
)
def test_a_vendors_file_adds_a_habit_however_it_was_saved(tmp_path, content):
    (tmp_path / "acme.toml").write_bytes(content)
    (found,) = local(tmp_path)
    assert found.entities == ["Raw Capture 0", "Raw Capture 1"]
    assert found.meaning == "the node must have its pad's field, unless left open"


@pytest.mark.parametrize(
    ("old", "new"),
    [('"5.10"', '"98.1"'), ('"99.0"', '"5.11"'), ('"vimc", ', ""), ("Raw Capture", "Cooked")],
)
def test_a_habit_holds_only_for_its_kernels_driver_and_entities(tmp_path, old, new):
    (tmp_path / "acme.toml").write_text(FROZEN.replace(old, new))
    assert local(tmp_path) == []
    assert explained(tmp_path).broken == []


def test_a_file_replaces_the_shipped_one_of_its_name(tmp_path):
    assert explained(tmp_path).habits
    (tmp_path / "virtual.toml").write_text("version = 1")
    assert explained(tmp_path).habits == []


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("node_compares_if_set", "node_sings", 5, "unknown kind"),
        ('fields = ["field"]', "", 4, "needs fields"),
        ("node_compares_if_set", "one_link_a_source", 4, "takes no fields"),
        ('"5.10"', "5.10", 8, "string"),
        ("entity =", "entety =", 7, "unknown field"),
        ("version = 1", "version = 2", 2, "upgrade mediad"),
        ('"99.0"', '"99.0', 9, "column"),
    ],
)
def test_a_broken_file_disables_only_itself_and_gives_its_line(tmp_path, old, new, line, words):
    (tmp_path / "good.toml").write_text(FROZEN)
    (tmp_path / "virtual.toml").write_text(FROZEN.replace(old, new))
    found = explained(tmp_path)
    assert {Path(x.file).name for x in found.habits} == {"virtual.toml", "good.toml"}
    ((problem,),) = (x.problems for x in found.broken)
    assert problem.line == line
    assert words in problem.message


def test_a_reload_brings_a_new_habit_into_the_check(tmp_path):
    with DaemonThread(Simulator(demo_boards()), habit_dir=tmp_path) as daemon:
        vimc = daemon.connect(device="vimc")
        plan = vimc.call("pipeline.plan", source="Sensor A", sink="Raw Capture 0")
        vimc.call("pipeline.apply", config=plan["config"])
        vimc.call("video.set", entity="Raw Capture 0", format={"colorspace": "rec709"})
        assert not vimc.call("pipeline.check", sink="Raw Capture 0")["ok"]
        (tmp_path / "acme.toml").write_text(FROZEN)
        daemon.reload()
        assert vimc.call("pipeline.check", sink="Raw Capture 0")["ok"]
