"""What can go wrong between a client and the daemon."""

from mediad.model.errors import MediadError, Timeout


class Unreachable(MediadError):
    """No daemon answers, or the connection to it was lost. Only clients raise this."""

    kind = "unreachable"


def reason(error: Exception) -> str:
    """Say why a system call or a handshake failed, without its number."""
    words = getattr(error, "verify_message", None) or getattr(error, "strerror", None)
    return str(words or error) or type(error).__name__


def connection_lost(why: str = "it closed the connection") -> Unreachable:
    return Unreachable(f"lost the daemon: {why}")


def no_reply(seconds: float | None) -> Timeout:
    return Timeout(
        f"the daemon did not answer within {seconds:g} s; a change may still take effect",
        may_still_apply=True,
    )


def no_event(seconds: float | None) -> Timeout:
    return Timeout(f"no event came within {seconds:g} s")
