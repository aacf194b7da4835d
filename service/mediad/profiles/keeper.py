"""The profiles of one device. They are tried one at a time, in order of rank."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from functools import partial

from mediad.devices.device import ManagedDevice
from mediad.model.daemon.events import Event
from mediad.model.daemon.profiles import Profile, ProfileApplied, ProfileStatus
from mediad.model.device.topology import Entity
from mediad.model.errors import Busy, InternalError, MediadError, NoSignal
from mediad.model.pipeline.transactions import Applied
from mediad.profiles.activation import Activation
from mediad.profiles.binding import NEVER, Binding
from mediad.profiles.claims import Claims, Outranked, contradiction
from mediad.profiles.files import ProfileFile
from mediad.text.quoting import quoted

log = logging.getLogger(__name__)


class Keeper:
    """For the event loop's thread, but for `_job`."""

    def __init__(
        self, device: ManagedDevice, seconds: float, announce: Callable[[ProfileStatus], None]
    ) -> None:
        self.device = device
        self.bindings: dict[str, Binding] = {}
        self._seconds = seconds
        self._announce = announce
        self._loop = asyncio.get_running_loop()
        self._lock = asyncio.Lock()
        self._timer: asyncio.TimerHandle | None = None
        self._rounds: set[asyncio.Task[None]] = set()
        self._held: dict[int, Entity] = {}
        self._is_closed = False

    def add(self, file: ProfileFile, profile: Profile) -> None:
        """Have a profile applied as soon as it can be."""
        self.bindings[file.name] = self._bind(file, profile)
        self._carry_on()

    def remove(self, name: str) -> None:
        """Forget a profile. What it has set stays set."""
        if self.bindings.pop(name, None):
            for binding in self.bindings.values():
                if binding.status.shadowed_by == name and binding.profile.auto:
                    binding.try_again()
            self._carry_on()

    def retry_failed(self) -> None:
        for binding in self.bindings.values():
            if binding.status.state == "failed" and binding.profile.auto:
                binding.try_again()
        self._carry_on()

    def notice(self, event: Event) -> None:
        for binding in self.bindings.values():
            before = binding.status
            binding.notice(event, self._loop.time())
            if binding.status is not before:
                self._announce(binding.status)
        self._carry_on()

    async def apply(self, file: ProfileFile, profile: Profile, client: str) -> ProfileApplied:
        """Apply a profile now, ahead of all others, for a client."""
        async with self._turn():
            binding, old = self._bind(file, profile), self.bindings.get(file.name)
            binding.requested_at = self._loop.time()
            self.bindings[file.name] = binding
            try:
                applied = await self._run(binding, client)
            except MediadError as error:
                if isinstance(error, NoSignal) and (profile.follow or profile.auto):
                    self._fail(binding, error)
                    error.message += ". The profile will be applied when there is a signal"
                elif old and self._is_current(binding):  # Nothing has changed, so that goes on.
                    self.bindings[file.name] = old
                else:
                    self._fail(binding, error, may_retry=False)
                raise
        return ProfileApplied(**dict(applied), status=binding.status)

    async def catch_up(self) -> None:
        """Try each profile that is due."""
        async with self._turn():
            while due := [x for x in self.bindings.values() if x.due <= self._loop.time()]:
                await self._attempt(min(due, key=lambda binding: binding.rank))

    def close(self) -> None:
        """Try nothing more. A job that has begun runs to its end."""
        self._is_closed = True
        self.bindings.clear()
        self._carry_on()

    @asynccontextmanager
    async def _turn(self) -> AsyncIterator[None]:
        try:
            async with self._lock:
                yield
        finally:
            self._carry_on()

    def _bind(self, file: ProfileFile, profile: Profile) -> Binding:
        device = self.device
        activation = Activation(device.media, device.journal, profile, file.edids)
        return Binding(file, profile, activation, device.info.id)

    def _is_current(self, binding: Binding) -> bool:
        return self.bindings.get(binding.file.name) is binding

    async def _attempt(self, binding: Binding) -> None:
        try:
            await self._run(binding, f"profile {quoted(binding.file.name)}")
        except Outranked as why:
            binding.give_way(why)
            self._report(binding)
        except MediadError as error:
            self._fail(binding, error)
        except Exception:  # Even a bug must end in a status, or `mediad wait` would never end.
            log.exception("the profile %s failed", quoted(binding.file.name))
            self._fail(binding, InternalError("this is a bug in mediad; its log has the details"))

    async def _run(self, binding: Binding, client: str) -> Applied:
        binding.due = NEVER
        self._listen()  # Queued ahead of the job, so no change after the job's look is missed.
        ahead = [other for other in self.bindings.values() if other.rank < binding.rank]
        rivals = {other.file.name: other.activation.claims for other in ahead}
        is_first, activation = not binding.was_applied, binding.activation
        method = "profile.apply" if is_first else "profile.follow"
        work = partial(activation.apply, rivals) if is_first else activation.follow
        job = partial(self._job, work, client, method, binding.status)
        applied = await self.device.run(job, seconds=self._seconds, writes=True)
        is_news = applied.changed or binding.status.state != "applied"
        binding.succeed(applied)
        self._held |= {entity.id: entity for entity in activation.held}
        taken = activation.displaced if is_first else {}
        self._shadow_others(binding, {**taken, **activation.claims})
        if is_news:
            self._report(binding)
        return applied

    def _job(
        self, work: Callable[[], Applied], client: str, method: str, status: ProfileStatus
    ) -> Applied:
        is_polling = status.waiting_for in ("busy", "signal")
        expected = (Busy, NoSignal) if is_polling else ()
        return self.device.audited(work, client, method, quoted(status.name), expected)

    def _fail(self, binding: Binding, error: MediadError, may_retry: bool = True) -> None:
        before = binding.status
        binding.fail(error, self._loop.time(), may_retry=may_retry)
        if (binding.status.state, binding.status.message) != (before.state, before.message):
            self._report(binding)
        self._shadow_others(binding, binding.activation.claims)

    def _shadow_others(self, winner: Binding, claims: Claims) -> None:
        for other in self.bindings.values():
            target = contradiction(claims, other.activation.claims)
            if target and winner.rank < other.rank:
                other.give_way(Outranked(winner.file.name, target))
                self._report(other)

    def _report(self, binding: Binding) -> None:
        if self._is_current(binding):
            self._announce(binding.status)

    def _carry_on(self) -> None:
        """Keep just the timer, the events and the open nodes that the bindings now need."""
        if self._timer:
            self._timer.cancel()
        if self._is_closed or self._lock.locked():  # Whoever has the turn ends by calling this.
            return
        due = min((binding.due for binding in self.bindings.values()), default=NEVER)
        self._timer = None if due == NEVER else self._loop.call_at(due, self._begin_round)
        self._listen()
        self._let_go()

    def _begin_round(self) -> None:
        task = asyncio.create_task(self.catch_up())
        self._rounds.add(task)  # The loop keeps only a weak reference.
        task.add_done_callback(self._rounds.discard)

    def _listen(self) -> None:
        self.device.watch_sources(any(binding.listens for binding in self.bindings.values()))

    def _let_go(self) -> None:
        # A changed profile keeps its lens powered until it has had its turn.
        if any(binding.status.waiting_for == "turn" for binding in self.bindings.values()):
            return
        active = [binding.activation for binding in self.bindings.values() if binding.was_applied]
        for id_ in self._held.keys() - {entity.id for x in active for entity in x.held}:
            entity = self._held.pop(id_)
            self.device.worker.run(partial(self.device.media.hold, entity, "profiles", False))
