"""Why a daemon does not start."""


class CannotStart(Exception):
    """The message names the cause, and what to do about it."""


class BadSettings(CannotStart):
    """Starting again will not help until someone has changed a setting or a file."""
