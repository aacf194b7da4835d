"""Write all that derives from the methods and the bench: `python -m tools.generate`."""

from pathlib import Path

from tools import generate_boards, generate_client, generate_reference, generate_schemas

PROJECT = Path(__file__).parent.parent


def files():
    """Return each generated file's text by its path in the project."""
    generators = [generate_schemas, generate_reference, generate_client, generate_boards]
    return {path: text for each in generators for path, text in each.files().items()}


if __name__ == "__main__":
    for path, text in files().items():
        (PROJECT / path).write_text(text)
