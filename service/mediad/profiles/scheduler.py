"""The profiles of one device. They are tried one at a time, in order of rank."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import asynccontextmanager, suppress
from functools import partial

from mediad.devices.device import ManagedDevice
from mediad.devices.selection import matches
from mediad.devices.tasks import spawn
from mediad.model.daemon.connections import Connected, SavedProfile
from mediad.model.daemon.events import Event
from mediad.model.daemon.profiles import Intent, Profile, ProfileApplied, ProfileStatus
from mediad.model.device.topology import Entity
from mediad.model.errors import Busy, InternalError, MediadError, NoSignal
from mediad.model.pipeline.transactions import Applied
from mediad.profiles.applier import Others
from mediad.profiles.assignment import NEVER, Assignment
from mediad.profiles.conflicts import Shadowed, Values, require_agreement
from mediad.profiles.connecting import Connector
from mediad.profiles.files import ProfileFile
from mediad.profiles.keeping import Keeping
from mediad.profiles.store import Draft
from mediad.text.quoting import printable, quoted

log = logging.getLogger(__name__)


class Scheduler:
    """For the event loop's thread."""

    def __init__(
        self, device: ManagedDevice, seconds: float, announce: Callable[[ProfileStatus], None]
    ) -> None:
        self.device = device
        self.assigned: dict[str, Assignment] = {}
        self._seconds = seconds
        self._announce = announce
        self._loop = asyncio.get_running_loop()
        self._lock = asyncio.Lock()
        self._timer: asyncio.TimerHandle | None = None
        self._held: dict[int, Entity] = {}
        self._is_closed = False

    def update(self, name: str, file: ProfileFile | None) -> None:
        """Forget a profile, whose settings stay. If its new `file` is auto, have that applied."""
        self.assigned.pop(name, None)
        profile = file.profile if file else None
        if file and profile and profile.auto and matches(profile.device, self.device.info):
            self.assigned[name] = Assignment(file, profile, self.device, self._report)
        self.retry(lambda status: status.shadowed_by == name)

    def retry(self, chosen: Callable[[ProfileStatus], bool]) -> None:
        for one in self.assigned.values():
            if one.profile.auto and chosen(one.status):
                one.try_again()
        self._reschedule()

    def notice(self, event: Event) -> None:
        for one in self.assigned.values():
            one.notice(event, self._loop.time())
        self._reschedule()

    async def apply(self, file: ProfileFile, profile: Profile, client: str) -> ProfileApplied:
        """Apply a profile now, ahead of all others, for a client."""
        async with self._turn():
            old = self.assigned.get(file.name)
            new = self.assigned[file.name] = Assignment(file, profile, self.device, self._report)
            new.requested_at = self._loop.time()
            try:
                applied = await self._run(new, client)
            except MediadError as error:
                if isinstance(error, NoSignal) and (profile.follow or profile.auto):
                    self._fail(new, error)
                    error.message += ". The profile will be applied when there is a signal"
                elif old and self.assigned.get(file.name) is new:
                    self.assigned[file.name] = old  # Nothing has changed, so that goes on.
                    self._report(old)
                else:
                    self._fail(new, error, may_retry=False)
                raise
        return ProfileApplied(**dict(applied), status=new.status)

    async def connect(self, connector: Connector, draft: Draft, client: str) -> Connected:
        """Connect by applying a new profile, ahead of all others, and save it if that succeeds."""
        async with self._turn():
            new = Assignment(draft.file, draft.profile, self.device, self._report)
            new.requested_at = new.looked_at = self._loop.time()
            job = Keeping(connector, draft, new.applier, self._others(new))
            try:
                connected = await connector.submit(job.run, client, self._seconds)
            finally:
                self._held |= {entity.id: entity for entity in new.applier.held}
            self.update(new.name, None)
            if not self._is_closed:
                self.assigned[new.name] = new
            new.due = NEVER
            if job.no_signal:
                self._fail(new, job.no_signal)
            else:
                self._succeed(new, connected.applied)
        saved = SavedProfile(path=printable(str(draft.file.path)), status=new.status)
        remarks = [*connected.remarks, *self._remarks_on_losers(new)]
        return connected.model_copy(update={"saved": saved, "remarks": remarks})

    def wishes(self, but: str | None = None) -> list[Intent]:
        """Return the plans of the profiles that are in force or due, in order of rank."""
        ranked = sorted(self.assigned.values(), key=lambda one: one.rank)
        return [one.wish for one in ranked if one.wish and one.name != but]

    async def catch_up(self) -> None:
        """Try each profile that is due, and look at each signal that is."""
        async with self._turn():
            while due := [x for x in self.assigned.values() if x.due <= self._loop.time()]:
                await self._attempt(min(due, key=lambda one: one.rank))
            for one in [x for x in self.assigned.values() if x.look_due <= self._loop.time()]:
                await self._look(one)

    def close(self) -> None:
        """Try nothing more. A job that has begun runs to its end."""
        self._is_closed = True
        self.assigned.clear()
        self._held.clear()  # The device closes them.
        self._reschedule()

    @asynccontextmanager
    async def _turn(self) -> AsyncIterator[None]:
        try:
            async with self._lock:
                yield
        finally:
            self._reschedule()

    async def _attempt(self, one: Assignment) -> None:
        try:
            await self._run(one, f"profile {quoted(one.name)}")
        except Shadowed as why:
            one.give_way(why)
        except MediadError as error:
            self._fail(one, error)
        except Exception:  # Even a bug must end in a status, or `mediad wait` would never end.
            log.exception("the profile %s failed", quoted(one.name))
            self._fail(one, InternalError("this is a bug in mediad; its log has the details"))

    async def _look(self, one: Assignment) -> None:
        with suppress(MediadError):  # There will be another look.
            if await self.device.worker.run(one.applier.sees_a_change, seconds=self._seconds):
                one.source_changed(self._loop.time())
        one.looked_at = self._loop.time()

    async def _run(self, one: Assignment, client: str) -> Applied:
        one.due, one.looked_at = NEVER, self._loop.time()
        self._listen()  # Queued ahead of the job, so no change after the job's look is missed.
        is_first, applier, others = not one.was_applied, one.applier, self._others(one)
        method = "profile.apply" if is_first else "profile.follow"
        work = (
            partial(applier.apply, others) if is_first else partial(applier.follow, others.wishes)
        )
        expected = (Busy, NoSignal) if one.status.waiting_for in ("busy", "signal") else ()
        job = partial(self.device.audited, work, client, method, quoted(one.name), expected)
        applied = await self.device.worker.run(job, seconds=self._seconds, writes=True)
        self._succeed(one, applied)
        return applied

    def _others(self, one: Assignment) -> Others:
        others = [x for x in self.assigned.values() if x.name != one.name]
        return Others(
            ahead={x.name: x.applier for x in others if x.rank < one.rank},
            behind={x.name: x.applier for x in others if x.rank > one.rank},
            wishes=self.wishes(but=one.name),
        )

    def _succeed(self, one: Assignment, applied: Applied) -> None:
        is_first, applier = not one.was_applied, one.applier
        one.succeed(applied)
        self._held |= {entity.id: entity for entity in applier.held}
        if is_first:
            self._shadow_others(one, applier.displaced | applier.values)
            for other in self.assigned.values():
                if other.was_applied and other.name in applier.undid:
                    other.give_way(Shadowed(one.name, applier.undid[other.name]))

    def _remarks_on_losers(self, winner: Assignment) -> Iterator[str]:
        for one in self.assigned.values():
            if one.status.shadowed_by == winner.name:
                wins_later = one.profile.auto and one.rank[1:] < winner.rank[1:]
                advice = "; it goes first at the next start, so delete it or lower its priority"
                yield f"the profile {quoted(one.name)} is now shadowed{advice * wins_later}"

    def _fail(self, one: Assignment, error: MediadError, may_retry: bool = True) -> None:
        one.fail(error, self._loop.time(), may_retry=may_retry)
        self._shadow_others(one, one.applier.values)

    def _shadow_others(self, winner: Assignment, values: Values) -> None:
        for other in (x for x in self.assigned.values() if winner.rank < x.rank):
            try:
                require_agreement(other.applier.values, {winner.name: values})
            except Shadowed as why:
                other.give_way(why)

    def _report(self, one: Assignment) -> None:
        if self.assigned.get(one.name) is one:
            self._announce(one.status)

    def _reschedule(self) -> None:
        """Keep just the timer, the events and the open nodes that the profiles now need."""
        if self._timer:
            self._timer.cancel()
        if self._lock.locked():  # Whoever has the turn ends by calling this.
            return
        due = min((min(one.due, one.look_due) for one in self.assigned.values()), default=NEVER)
        self._timer = None if due == NEVER else self._loop.call_at(due, self._begin_round)
        self._listen()
        self._let_go()

    def _begin_round(self) -> None:
        spawn(self.catch_up())

    def _listen(self) -> None:
        self.device.watch_sources(any(one.listens for one in self.assigned.values()))

    def _let_go(self) -> None:
        # A changed profile keeps its lens powered until it has had its turn.
        if any(one.status.waiting_for == "turn" for one in self.assigned.values()):
            return
        wanted = {
            x.id for one in self.assigned.values() if one.was_applied for x in one.applier.held
        }
        for id_ in self._held.keys() - wanted:
            entity = self._held.pop(id_)
            self.device.worker.run(partial(self.device.media.hold, entity, "profiles", False))
