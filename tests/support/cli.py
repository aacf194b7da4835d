"""Running `mediad` in the test's own process."""

import io
import json
import os
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest.mock import patch

from mediad.cli.main import main


class Outcome(NamedTuple):
    status: int
    output: str
    errors: str

    @property
    def json(self):
        return json.loads(self.output)

    @property
    def lines(self):
        """The output's lines, with one space between their words."""
        return [" ".join(line.split()) for line in self.output.splitlines()]


def mediad(daemon, *arguments, stdin=b""):
    """Run a command against `daemon` or, if that is None, against a socket that is not there."""
    output, errors = io.TextIOWrapper(io.BytesIO(), "utf-8"), io.StringIO()
    socket = str(daemon.socket) if daemon else os.path.join(os.path.dirname(__file__), "none")
    with (
        patch.dict(os.environ, MEDIAD_SOCKET=socket),
        patch.object(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin))),
        redirect_stdout(output),
        redirect_stderr(errors),
    ):
        status = main([str(argument) for argument in arguments])
    text = output.buffer.getvalue().decode("utf-8", "surrogateescape")
    return Outcome(status, text, errors.getvalue())
