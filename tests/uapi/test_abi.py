"""mediad.uapi says what a C compiler reads in the newest kernel's headers, and leaves nothing out.

These need root and the packages in tests/guest/host-packages.txt, and fail without them.
"""

import json
import re
from enum import IntEnum
from pathlib import Path

import pytest

from tests.uapi.figures import public_names
from tests.uapi.targets import AMD64, ARM64, ARMHF

FIGURES = Path(__file__).with_name("figures.py")

# The guest suite checks the old routing struct, against the test driver's declaration.
# TI's struct and route flags are held to the bytes that its simulated kernel reads.
NOT_IN_THE_HEADERS = re.compile(
    r"_6_3|V4L2_META_FMT_GENERIC_|routing_5_10|ROUTE_FL_(IMMUTABLE|STATIC|SOURCE)"
)

FAMILIES = {
    name: value
    for name, value in public_names()
    if isinstance(value, type) and issubclass(value, IntEnum) and value.__members__
}
# Of these, uapi has only the members that mediad uses.
PARTIAL_FAMILIES = {"V4L2_BUF_TYPE", "V4L2_CAP", "V4L2_DV", "V4L2_EVENT", "V4L2_IN_ST", "VIDIOC"}

each_target = pytest.mark.parametrize(
    "target", [AMD64, ARMHF, ARM64], ids=lambda target: target.architecture
)


def objections(target, figures):
    """Return what the compiler has to say against figures."""
    source = "".join(
        f'_Static_assert(BITS({expression}) == {value}ULL, "{expression} is not {value}");\n'
        for expression, value in figures.items()
    )
    done = target.compile(source, "-fsyntax-only", "-ftrack-macro-expansion=0")
    errors = re.findall("error: (.*)", done.stderr)
    assert bool(errors) == bool(done.returncode), done.stderr
    return errors


@each_target
def test_every_size_offset_and_number(target):
    figures = json.loads(target.python(FIGURES))
    pointer = 4 if target is ARMHF else 8
    assert figures["sizeof(MEMBER(v4l2_edid, edid))"] == pointer, "this is not the target's Python"
    assert {"MEDIA_IOC_SETUP_LINK", "offsetof(struct v4l2_event, u.ctrl.value64)"} <= set(figures)
    figures = {key: value for key, value in figures.items() if not NOT_IN_THE_HEADERS.search(key)}
    assert objections(target, figures | {"LINUX_VERSION_CODE >= 0x070300": 1}) == []


def test_the_compiler_objects_to_the_figures_of_another_architecture():
    figures = json.loads(AMD64.python(FIGURES))
    said = "\n".join(objections(ARMHF, figures))
    assert "sizeof(struct v4l2_edid) is not 40" in said
    assert "VIDIOC_DQEVENT is not" in said


@each_target
def test_the_lock_excludes_another_open_file(target, tmp_path):
    script = """if True:
        import fcntl, sys
        from mediad.kernel.linux import Linux

        system = Linux()
        ours, theirs = system.open(sys.argv[1]), system.open(sys.argv[1])
        fcntl.lockf(theirs, fcntl.LOCK_EX)
        try:
            system.lock(ours)
        except BlockingIOError:
            print(system.lock_holder(ours))
        fcntl.lockf(theirs, fcntl.LOCK_UN)
        system.lock(ours)
        system.unlock(ours)
        system.lock(theirs)
    """
    (tmp_path / "node").touch()
    assert re.fullmatch(r".+ \(pid \d+\)\n", target.python("-c", script, tmp_path / "node"))


@pytest.fixture(scope="module")
def header_names():
    """The macros that take no arguments, and the members of enums."""
    text = AMD64.compile("", "-E", "-dD").stdout
    macros = re.findall(r"^#define (\w+)(?:\s|$)", text, re.MULTILINE)
    members = re.findall(r"^\s+([A-Z]\w+)\s*[=,]", text, re.MULTILINE)
    return {*macros, *members}


@pytest.mark.parametrize(
    "family", sorted(x for x in FAMILIES.keys() - PARTIAL_FAMILIES if "_6_3" not in x)
)
def test_no_constant_is_missing(family, header_names):
    missing = lacking(family, FAMILIES[family].__members__, header_names)
    assert not missing, f"the kernel has gained {', '.join(missing)}; add them to mediad.uapi"


def test_a_missing_constant_is_named(header_names):
    members = FAMILIES["MEDIA_BUS_FMT"].__members__.keys() - {"SRGGB20_1X20"}
    assert lacking("MEDIA_BUS_FMT", members, header_names) == ["MEDIA_BUS_FMT_SRGGB20_1X20"]


def lacking(family, members, header_names):
    longer = tuple(f"{other}_" for other in FAMILIES if other.startswith(f"{family}_"))
    theirs = {x for x in header_names if x.startswith(f"{family}_") and not x.startswith(longer)}
    ours = {f"{family}_{member}" for member in members}
    assert theirs & ours
    missing = {x for x in theirs - ours - dict(public_names()).keys() if not x.endswith("_BASE")}
    # The headers keep a few second names for old programs. Those must mean a value that we have.
    is_alias = {f"({' || '.join(f'{x} == {y}' for y in ours & theirs)})": 1 for x in missing}
    said = objections(AMD64, is_alias) if missing else []
    return sorted(re.search(r"\w+(?= ==)", line)[0] for line in said)
