"""The log, on standard error: one line a record, whatever text clients and drivers put in it."""

import logging
import os
import sys
import syslog

from mediad.text.quoting import printable

_PRIORITIES = {
    logging.DEBUG: syslog.LOG_DEBUG,
    logging.INFO: syslog.LOG_INFO,
    logging.WARNING: syslog.LOG_WARNING,
}


class LineFormatter(logging.Formatter):
    """For the journal, which has its own clock, lines start with their syslog priority."""

    def __init__(self, *, for_journal: bool) -> None:
        super().__init__(datefmt="%Y-%m-%d %H:%M:%S")
        self._for_journal = for_journal

    def format(self, record: logging.LogRecord) -> str:
        if self._for_journal:
            prefix = f"<{_PRIORITIES.get(record.levelno, syslog.LOG_ERR)}>"
        else:
            prefix = f"{self.formatTime(record, self.datefmt)} {record.levelname.lower()}: "
        lines = [record.getMessage()]
        if record.exc_info:  # Marked, so that an exception's text cannot pass for a record.
            lines += [f"| {line}" for line in self.formatException(record.exc_info).split("\n")]
        return "\n".join(prefix + printable(line) for line in lines)


def start_logging(level: str) -> None:
    """Log mediad's own records from `level` up, and only warnings from libraries."""
    handler = logging.StreamHandler()
    handler.setFormatter(LineFormatter(for_journal=_is_journal()))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("mediad").setLevel(level.upper())


def _is_journal() -> bool:
    stream = os.fstat(sys.stderr.fileno())
    return os.environ.get("JOURNAL_STREAM") == f"{stream.st_dev}:{stream.st_ino}"
