"""Write all that derives from the method table: `python -m tools.generate`."""

from pathlib import Path

from tools import generate_client, generate_reference, generate_schemas

PROJECT = Path(__file__).parent.parent


def files():
    """Return each generated file's text by its path in the project."""
    return generate_schemas.files() | generate_reference.files() | generate_client.files()


if __name__ == "__main__":
    for path, text in files().items():
        (PROJECT / path).write_text(text)
