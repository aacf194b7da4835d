"""Exit statuses, and the failure that is the user's to mend."""

from mediad.model.errors import MediadError

OK = 0
NEGATIVE = 1
"""The command ran, and its answer is no: a check found errors, a diff differences."""
BAD_INPUT = 2
NO_DAEMON = 3
NOT_FOUND = 4
REFUSED = 5
TRY_AGAIN = 6
FORBIDDEN = 7
FAILED = 8
INTERRUPTED = 130
BROKEN_PIPE = 141

_KINDS = {
    BAD_INPUT: (
        "bad_input",
        "invalid_params",
        "invalid_request",
        "parse_error",
        "method_not_found",
    ),
    NO_DAEMON: ("unreachable",),
    NOT_FOUND: ("not_found", "ambiguous"),
    REFUSED: ("rejected", "adjusted", "unsupported", "read_only", "no_signal"),
    TRY_AGAIN: ("busy", "overloaded", "timeout"),
    FORBIDDEN: ("forbidden",),
}


class BadInput(MediadError):
    """An argument or a file cannot be used."""

    kind = "bad_input"


def of(error: MediadError) -> int:
    """Return the exit status for an error."""
    return next((status for status, kinds in _KINDS.items() if error.kind in kinds), FAILED)
