"""What the commands that save a profile share."""

from mediad.cli import output
from mediad.client.connection import Connection
from mediad.model.errors import NotFound
from mediad.text import Json


def stored(connection: Connection, name: str) -> Json:
    """Return what a profile says: nothing if there is none, or if its file is broken."""
    try:
        return connection.call("profile.get", {"name": name})["profile"] or {}
    except NotFound:
        return {}


def note_status(connection: Connection, name: str) -> None:
    """Say so if a profile that has just been saved is not in force."""
    for entry in connection.call("profile.status", {"name": name})["profiles"]:
        if entry["state"] not in ("applied", "idle"):
            output.note(f"{entry['state']}: {entry['message']}")
