"""The signal at a receiver's input: digital timings, or an analog standard."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar, cast

from mediad.kernel.node import EntityNode
from mediad.kernel.receiver import Receiver
from mediad.model.errors import Busy, Forbidden, MediadError, NoSignal, Rejected, Unsupported
from mediad.model.settings.signals import Timings
from mediad.text.names import Name
from mediad.text.vocabularies import STANDARDS

Mode = Timings | Name
"""Digital timings, or the analog standards that are possible."""

M = TypeVar("M", bound=Mode)

NOT_LOOKED_AT = "the signal was not looked at, as detecting a standard can disturb the decoder"


@dataclass(frozen=True)
class SignalReading(Generic[M]):
    """What a receiver is set to, and what it finds at its input."""

    set_to: M
    found: M | MediadError
    """The signal, or why there is none to tell: `NoSignal`, or that nobody could look."""

    @property
    def detected(self) -> M | None:
        return None if isinstance(self.found, MediadError) else self.found

    def require(self) -> M:
        """Return the detected signal, or raise why there is none."""
        if isinstance(self.found, MediadError):
            raise self.found
        return self.found

    def present(self) -> M:
        """The same, but a receiver that is too busy streaming to look has what it is set to."""
        return self.set_to if isinstance(self.found, Busy) else self.require()


def mode_of(node: EntityNode) -> Mode | None:
    """Return what a receiver is set to. Any other entity has no mode."""
    return Receiver(node).find_timings() or Receiver(node).find_standard()


def read_signal(
    node: EntityNode, set_to: M, is_streaming: Callable[[], bool] | None = None
) -> SignalReading[M]:
    """Look at the input of a receiver that is `set_to` a mode.

    A decoder such as the adv7180 detects by switching standards. So a decoder is asked only by a
    caller that can tell whether it `is_streaming`, as `detection.detect_signal` does.
    """
    found: Mode | MediadError
    try:
        if isinstance(set_to, Timings):
            found = Receiver(node).detect_timings()
        elif is_streaming is None:
            found = node.refusal(Forbidden, NOT_LOOKED_AT)
        elif is_streaming():
            found = node.refusal(Busy, "detecting a standard would disturb the stream; stop that")
        else:
            found = Receiver(node).detect_standard()
    except (Busy, NoSignal, Rejected, Unsupported) as error:
        found = error
    return SignalReading(set_to, cast("M | MediadError", found))


def mode_differences(one: Mode, other: Mode) -> list[str]:
    """Name the fields that make `other` another signal, and not just another measurement."""
    if isinstance(one, Timings):
        return one.differences(other) if isinstance(other, Timings) else ["timings"]
    if isinstance(other, Timings):
        return ["standard"]
    # Detection may leave several candidates, of which the driver picks one.
    return [] if STANDARDS.number(one) & STANDARDS.number(other) else ["standard"]
