"""No text can pass for a record of its own."""

import logging

from mediad.daemon.logs import LineFormatter

FORGERY = "x\n<2>forged\r\x1b[2J\u2028"


def record(level, error=None):
    exc_info = error and (type(error), error, None)
    return logging.LogRecord("mediad", level, "", 0, "about %s", (FORGERY,), exc_info)


def test_the_journal_gets_one_line_with_a_priority():
    line = LineFormatter(for_journal=True).format(record(logging.WARNING))
    assert line == r"<4>about x\n<2>forged\r\x1b[2J\u2028"


def test_each_line_of_a_traceback_is_marked():
    text = LineFormatter(for_journal=True).format(record(logging.ERROR, ValueError(FORGERY)))
    assert text.splitlines()[1:] == ["<3>| ValueError: x", r"<3>| <2>forged\r\x1b[2J\u2028"]


def test_a_terminal_gets_the_time_and_the_level():
    line = LineFormatter(for_journal=False).format(record(logging.INFO))
    assert line.split(" ", 2)[2].startswith(r"info: about x\n")
