from tools import generate


def test_schemas_reference_and_client_are_up_to_date():
    files = generate.files()
    stale = [path for path, text in files.items() if (generate.PROJECT / path).read_text() != text]
    assert not stale, "run python -m tools.generate"
    assert {f"schemas/{path.name}" for path in (generate.PROJECT / "schemas").iterdir()} <= set(
        files
    )
