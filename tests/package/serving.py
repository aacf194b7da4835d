"""A daemon inside another root, which has its own socket, settings and state."""

import json
import os
import select
import signal
import subprocess
from contextlib import contextmanager

from tests.support.wire import PATIENCE


@contextmanager
def serving(command, *options):
    """Run a `mediad serve` with HTTP, yield the line that it prints, and see it stop cleanly."""
    command = [*command, *options, "--json", "--http", "127.0.0.1:0"]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as process:
        try:
            assert select.select([process.stdout], [], [], 2 * PATIENCE)[0], "it did not start"
            ready = json.loads(process.stdout.readline())
            try:
                yield ready
            finally:
                os.kill(ready["pid"], signal.SIGTERM)  # Neither launcher hides its pid.
            assert process.wait(PATIENCE) == 0
        finally:
            process.kill()
