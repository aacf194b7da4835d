"""The commands `mediad` and `mediad-ctl`. They reach the daemon through its public API."""

import os
import sys


def replace_closed_streams() -> None:
    """A boot script may close a standard stream, with `>&-`. Python then leaves it as None."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
