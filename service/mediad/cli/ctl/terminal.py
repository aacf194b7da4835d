"""mediad-ctl's two outputs: media-ctl's own on standard output, and our remarks on the other."""

import os
import sys

from mediad.text.quoting import printable
from mediad.text.spelling import kernel_bytes


class Terminal:
    """Holds output back until `flush`, so that a reader who leaves early interrupts no change."""

    def __init__(self) -> None:
        self._output: list[str] = []
        self._remarks: list[str] = []

    def write(self, text: str) -> None:
        self._output.append(text)

    def remark(self, text: str, details: str = "") -> None:
        self._remarks.append(f"mediad-ctl: {printable(text)}\n" + (details and f"{details}\n"))

    def held_back(self) -> str:
        """Return the output that has not been flushed."""
        return kernel_bytes("".join(self._output)).decode("utf-8", "surrogateescape")

    def flush(self) -> None:
        text, self._output = "".join(self._output), []
        try:
            sys.stdout.buffer.write(_tamed(text) if sys.stdout.isatty() else kernel_bytes(text))
            sys.stdout.buffer.flush()
        except OSError as error:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # For the flush at exit.
            if not isinstance(error, BrokenPipeError):
                self.remark(f"the output is incomplete: {error.strerror}")
        sys.stderr.write("".join(self._remarks))
        self._remarks = []


def _tamed(text: str) -> bytes:
    """Programs get a name's bytes as they are, but a terminal would act on some."""
    return "".join(c if c in "\t\n" else printable(c) for c in text).encode()
