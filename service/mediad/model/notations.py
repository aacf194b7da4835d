"""Text in place of an object: whatever the command line takes, requests and files may say too."""

from collections.abc import Callable
from typing import Any

from pydantic import model_validator

from mediad.text import Json

_LONGEST = 1024


def from_text(notation: Callable[[str], Json]) -> Any:
    """Make a validator by which a model takes one of the notations in `text.read`."""

    def validate(_: type, value: object) -> object:
        if isinstance(value, str) and len(value) > _LONGEST:
            raise ValueError(f"this text is over {_LONGEST} characters long")
        return notation(value) if isinstance(value, str) else value

    return model_validator(mode="before")(classmethod(validate))  # type: ignore[arg-type]
