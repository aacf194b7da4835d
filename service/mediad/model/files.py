"""Reading a model from a file that people write. A fault is a finding, with its line."""

import os
import stat
from collections.abc import Mapping
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from mediad.model.base import Model, Result, invalid_params
from mediad.text.documents import normalized, parse_document
from mediad.text.encoding import decode_document

MAX_FILE_BYTES = 4 << 20

_M = TypeVar("_M", bound=Model)


class FileProblem(Result):
    """What is wrong with a file."""

    line: int | None = None
    field: str | None = None
    """A path such as `config.formats[0].pad`."""
    message: str

    def __str__(self) -> str:
        return ": ".join(
            filter(None, [f"line {self.line}" if self.line else None, self.field, self.message])
        )


def read_file(path: Path) -> bytes:
    """Return a regular file of a bounded size, or raise ValueError."""
    try:
        # Opening a pipe would wait for its writer.
        with open(path, "rb", opener=lambda name, x: os.open(name, x | os.O_NONBLOCK)) as file:
            if not stat.S_ISREG(os.fstat(file.fileno()).st_mode):
                raise ValueError("this is not a regular file")
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise ValueError(f"cannot read it: {error.strerror}") from None
    if len(content) > MAX_FILE_BYTES:
        raise ValueError(f"it is larger than {MAX_FILE_BYTES >> 20} MiB")
    return content


def parse_model(model: type[_M], content: bytes, name: str) -> _M | tuple[FileProblem, ...]:
    """Return what a JSON or TOML file says, or else its problems."""
    try:
        return model.model_validate(normalized(parse_document(content, name)))
    except ValidationError as error:
        found = {x["path"]: x["message"] for x in invalid_params(error).data["errors"]}
        if "upgrade" in found.get("version", ""):  # Then the rest may well be right.
            found = {"version": found["version"]}
        return located(found, content)
    except ValueError as error:
        return (_syntax_problem(str(error)),)


def located(messages: Mapping[str, str], content: bytes) -> tuple[FileProblem, ...]:
    """Give each field's message the line of that field."""
    from mediad.text.lines import line_of, location_of  # Only mistakes pay for the import.

    text = decode_document(content)
    return tuple(
        FileProblem(line=line_of(text, location_of(field)), field=field or None, message=message)
        for field, message in messages.items()
    )


def _syntax_problem(message: str) -> FileProblem:
    """Take apart "line 3, column 7: ..." and "line 3 is not ..."."""
    word, number, rest = [*message.split(" ", 2), "", ""][:3]
    if word != "line":
        return FileProblem(message=message)
    rest = rest if number.endswith((",", ":")) else f"it {rest}"
    return FileProblem(line=int(number.rstrip(",:")), message=rest)
