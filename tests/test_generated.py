import re
from pathlib import Path

from tools import generate


def test_schemas_reference_and_client_are_up_to_date():
    files = generate.files()
    stale = [path for path, text in files.items() if (generate.PROJECT / path).read_text() != text]
    assert not stale, "run python -m tools.generate"
    assert {f"schemas/{path.name}" for path in (generate.PROJECT / "schemas").iterdir()} <= set(
        files
    )


def test_no_pattern_counts_unicode_letters():
    """For `\\w{1,64}`, pydantic builds an automaton of several megabytes."""
    schemas = "".join(x.read_text() for x in (Path(__file__).parents[1] / "schemas").glob("*.json"))
    patterns = re.findall(r'"pattern": "(.*)"', schemas)
    assert patterns
    assert [x for x in patterns if re.search(r"\\w.*\{", x)] == []
