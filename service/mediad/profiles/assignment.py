"""One profile, assigned to one device: its status, and when to try it next. No I/O.

Events say when an entity or a signal appears. No event says that a stream has stopped, some
receivers have none at all, and events get lost. So those two waits also poll, and a profile that
follows goes on looking at its signal. Any other has no timer once it has settled.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from mediad.devices.device import ManagedDevice
from mediad.model import errors
from mediad.model.daemon.events import Event
from mediad.model.daemon.profiles import Awaited, Intent, Profile, ProfileStatus, State
from mediad.model.errors import MediadError
from mediad.model.pipeline.transactions import Applied
from mediad.profiles.applier import Applier, Incomplete
from mediad.profiles.conflicts import Shadowed
from mediad.profiles.files import ProfileFile
from mediad.text.quoting import printable

NEVER = math.inf

RETRY_SECONDS = (0.25, 0.5, 1.0, 2.0, 4.0)
"""The pauses between tries. After the last, an error is final, but polling goes on at that pace."""
QUIET_SECONDS = 0.2
"""A source that changes mode announces it several times. We wait for it to stop."""
LOOK_SECONDS = 2.0
"""How often a profile that follows its source looks at the signal."""

_LONGEST_BUSY_SECONDS = 1.0  # An application that has stopped for us is waiting to start again.
# Forbidden is among them because udev sets a node's permissions a moment after it appears.
_MAY_PASS = (errors.DeviceError, errors.Timeout, errors.Overloaded, errors.Forbidden, errors.Gone)


class Assignment:
    """Times are the event loop's. `announce` is told of each change of its status."""

    def __init__(
        self,
        file: ProfileFile,
        profile: Profile,
        device: ManagedDevice,
        announce: Callable[["Assignment"], None],
    ) -> None:
        self.name = file.name
        self.profile = profile
        self._new_applier = partial(Applier, device, profile, file.edids)
        self.applier = self._new_applier()
        self.status = ProfileStatus(
            name=file.name,
            device=device.info.id,
            state="waiting",
            waiting_for="turn",
            message="it is about to be applied",
        )
        self.due = 0.0
        self.looked_at = 0.0
        self.was_applied = False
        """From then on it only follows its source, and what clients change stays changed."""
        self.requested_at = -math.inf
        """When a client asked for it."""
        self._announce = announce
        self._tries = 0

    @property
    def rank(self) -> tuple[float, int, str]:
        """The lowest goes first."""
        return -self.requested_at, -self.profile.priority, self.name

    @property
    def wish(self) -> Intent | None:
        """Its plan, while it is in force or due."""
        status = self.status
        is_due = status.state == "waiting" and status.waiting_for != "entity"
        return self.applier.wish if is_due or status.state == "applied" else None

    @property
    def listens(self) -> bool:
        """Whether source changes concern it."""
        is_unfinished = self.profile.detecting and not self.was_applied
        return (self.profile.follow or is_unfinished) and self.status.state != "shadowed"

    @property
    def look_due(self) -> float:
        has_settled = self.status.state in ("applied", "failed") and self.due == NEVER
        is_following = self.profile.follow and self._goes_on and self.applier.receivers
        return self.looked_at + LOOK_SECONDS if has_settled and is_following else NEVER

    def succeed(self, applied: Applied) -> None:
        written = sum(step.outcome == "written" for step in applied.steps)
        message = f"{written} of {len(applied.steps)} settings were written"
        if applied.adjusted:
            message += f"; the driver adjusted {', '.join(applied.adjusted[:8])}"
        self.was_applied, self._tries = True, 0
        self._become("applied", message)

    def fail(self, error: MediadError, now: float, *, may_retry: bool = True) -> None:
        awaited = _awaited(error) if may_retry else None
        self._tries = self._tries + 1 if awaited == self.status.waiting_for else 0
        if awaited == "retry" and self._tries >= len(RETRY_SECONDS):
            awaited = None
        state: State = "waiting" if awaited else "failed"
        self._become(state, error.message, waiting_for=awaited, error=error.to_json())
        pause = RETRY_SECONDS[min(self._tries, len(RETRY_SECONDS) - 1)]
        if awaited in ("retry", "busy", "signal"):
            pause = min(pause, _LONGEST_BUSY_SECONDS) if awaited == "busy" else pause
            self.due = min(self.due, now + pause)

    def give_way(self, why: Shadowed | str) -> None:
        self.due, self.was_applied, self.applier.values = NEVER, False, {}
        self._become("shadowed", str(why), shadowed_by=None if isinstance(why, str) else why.winner)

    def try_again(self) -> None:
        """Have another go at once, if it did not end well."""
        if self.status.state != "applied":
            self.due, self._tries = 0.0, 0

    def notice(self, event: Event, now: float) -> None:
        """Take in an event from the device."""
        match event.type:
            case "topology_changed" if self.was_applied and self.applier.has_lost_an_entity:
                self._start_over()
            case "topology_changed" | "device_recovered":
                if self._goes_on and self.status.state != "shadowed":
                    self.try_again()
            case "source_change" if self._goes_on and self._is_about_our_source(event):
                self.source_changed(now)
            case "config_changed" if self._would_fight(event):
                why = f"{printable(str(event.client))} changed the device first"
                self.give_way(f"{why}; apply the profile if you still want it")

    def source_changed(self, now: float) -> None:
        self.due, self._tries = now + QUIET_SECONDS, 0
        if self.status.state == "applied":  # Or `mediad wait` would end too early.
            self._become("waiting", "its source has changed", waiting_for="turn")

    def _start_over(self) -> None:
        self.applier = self._new_applier()
        self.due, self.was_applied, self._tries = 0.0, False, 0
        self._become("waiting", "a part of the device has been removed", waiting_for="turn")

    def _is_about_our_source(self, event: Event) -> bool:
        receivers = [entity.id for entity in self.applier.receivers]
        is_echo = self.applier.edid_was_undone
        return self.listens and event.entity_id in receivers and not is_echo

    def _would_fight(self, change: Event) -> bool:
        is_by_client = not str(change.method).startswith("profile.")
        is_overdue = not self.was_applied and self.status.waiting_for in ("busy", "retry")
        return is_by_client and is_overdue

    @property
    def _goes_on(self) -> bool:
        """A client who was told that its request had failed expects no late success."""
        is_over = self.status.state == "failed" and not self.was_applied
        return self.profile.auto or not is_over

    def _become(self, state: State, message: str, **more: Any) -> None:
        old = self.status
        self.status = ProfileStatus(
            name=old.name, device=old.device, state=state, message=message, **more
        )
        if (state, message) != (old.state, old.message):
            self._announce(self)


def _awaited(error: MediadError) -> Awaited | None:
    if isinstance(error, Incomplete):
        return "entity"
    if isinstance(error, errors.NoSignal):
        return "signal"
    if isinstance(error, errors.Busy):
        return "busy"
    return "retry" if isinstance(error, _MAY_PASS) else None
