"""The one thread on which a device's ioctls run.

Each client's jobs run in the order in which they came, and clients take turns, so that one with a
long queue starves nobody. A job that has started is never interrupted: its deadline only decides
when its client is told. A job that expires while waiting is dropped, and never runs.

A job that has long to wait, as a probe has for frames, can step `aside`. Other clients' reads then
go on. Writes, and its own client's later jobs, still wait for its end.

A job that needs a second device has that one's worker `paused`, and makes the ioctls itself.
"""

import asyncio
import math
import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from mediad.model.errors import MediadError, Overloaded, Timeout

LINGER_SECONDS = 0.1
"""How long the media node and sub-devices stay open after a job, in case another follows."""

_SWEEP_SECONDS = 0.1
_T = TypeVar("_T")

Done = Callable[[Any, Exception | None], None]
"""Takes a job's result, or the error that it raised, on the event loop."""


@dataclass(slots=True, eq=False)
class Job:
    """A blocking call, and whom to tell."""

    work: Callable[[], Any]
    done: Done | None
    """None once it has been called."""
    client: Hashable
    seconds: float = math.inf
    """With no deadline it is a chore of our own, which is never refused."""
    writes: bool = False
    batch: object = None
    """Jobs of one batch are reported together."""
    deadline: float = math.inf

    def answer(self, result: object, error: Exception | None) -> None:
        done, self.done = self.done, None
        if done:
            done(result, error)


class Worker:
    """Runs jobs on its own thread. All but `aside` and `paused` are for the event loop's thread."""

    def __init__(self, name: str, capacity: int) -> None:
        self.stalled = False
        """The running job is well past its deadline."""
        self.on_stall: Callable[[bool], None] = lambda _: None
        self.perform: Callable[[Callable[[], Any]], Any] = lambda work: work()
        """Does a job's work, on the worker's thread."""
        self.on_finish: Callable[[], None] = lambda: None
        """Called after each job, before its client is told."""
        self.on_idle: Callable[[], None] = lambda: None
        """Called on the worker's thread, at most `LINGER_SECONDS` after a job."""
        self._loop = asyncio.get_running_loop()
        self._capacity = capacity
        self._unreported = 0
        self._sweeper: asyncio.TimerHandle | None = None
        self._refusal: Callable[[], MediadError] | None = None

        self._lock = threading.Lock()  # Guards the next two.
        self._waiting: dict[Hashable, deque[Job]] = {}
        self._running: list[tuple[Job, float]] = []  # With its start. The first may be aside.
        self._side_bell: queue.SimpleQueue[None] | None = None  # While a job is aside.
        self._doorbell: queue.SimpleQueue[bool] = queue.SimpleQueue()  # False ends the thread.
        self._finished: deque[tuple[Job, object, Exception | None]] = deque()
        # A daemon thread, so that a stuck driver does not keep us from exiting.
        threading.Thread(target=self._serve, name=name, daemon=True).start()

    @property
    def backlog(self) -> int:
        """The jobs that wait or run."""
        return self._unreported

    @property
    def has_job_aside(self) -> bool:
        return self._side_bell is not None

    def submit(self, job: Job) -> None:
        """Queue a job, or raise if it cannot be taken."""
        if self._refusal:
            raise self._refusal()
        if job.seconds != math.inf:
            self._admit(job)
            job.deadline = time.monotonic() + job.seconds
            if self._sweeper is None:
                self._sweeper = self._loop.call_later(_SWEEP_SECONDS, self._sweep)
        self._enqueue(job)

    def run(
        self,
        work: Callable[[], _T],
        *,
        seconds: float = math.inf,
        writes: bool = False,
        client: Hashable = None,
    ) -> "asyncio.Future[_T]":
        """Queue a `client`'s job, or the daemon's own. Cancelling the future does not stop it."""
        future: asyncio.Future[_T] = self._loop.create_future()
        try:
            self.submit(Job(work, _settling(future), client or self, seconds, writes))
        except MediadError as error:
            _settling(future)(None, error)
        return future

    def aside(self, work: Callable[[], _T]) -> _T:
        """Within a job, do `work` on another thread. It may use only nodes of its own."""
        outcome: Future[_T] = Future()
        bell = self._side_bell = queue.SimpleQueue()

        def work_and_ring() -> None:
            try:
                outcome.set_result(work())
            except Exception as error:  # noqa: BLE001 (It is raised again below.)
                outcome.set_exception(error)
            bell.put(None)

        name = f"{threading.current_thread().name} aside"
        threading.Thread(target=work_and_ring, name=name, daemon=True).start()
        client = self._running[0][0].client
        while not outcome.done():
            if not self._run_next(lambda job: not job.writes and job.client != client):
                bell.get()
        self._side_bell = None
        return outcome.result()

    @contextmanager
    def paused(self, seconds: float) -> Iterator[None]:
        """Within another worker's job, wait for a turn here, and keep it for a whole block."""
        turn: queue.SimpleQueue[Exception | None] = queue.SimpleQueue()
        over = threading.Event()

        def pause() -> None:
            turn.put(None)
            over.wait()

        def ask() -> None:
            try:
                self.submit(Job(pause, lambda _, error: turn.put(error), self, seconds, True))
            except MediadError as error:
                turn.put(error)

        self._loop.call_soon_threadsafe(ask)
        try:
            if refusal := turn.get():
                raise refusal
            yield
        finally:
            over.set()

    def refuse(self, refusal: Callable[[], MediadError]) -> None:
        """Answer every job that has not started, now or later, with a `refusal`."""
        self._refusal = refusal
        for job in self._withdraw(lambda _: True):
            job.answer(None, refusal())

    def stop(self, last: Callable[[], None] = lambda: None) -> "asyncio.Future[None]":
        """End the thread, after the running job and `last`."""
        future: asyncio.Future[None] = self._loop.create_future()
        self._enqueue(Job(last, _settling(future), self, writes=True))
        self._doorbell.put(False)
        return future

    def _enqueue(self, job: Job) -> None:
        self._unreported += 1
        with self._lock:
            self._waiting.setdefault(job.client, deque()).append(job)
        self._doorbell.put(True)
        if bell := self._side_bell:
            bell.put(None)

    def _admit(self, job: Job) -> None:
        if self.stalled:
            raise Timeout(
                "the device is stalled in an earlier call, so this one was not started; "
                "see the kernel's log",
                may_still_apply=False,
            )
        own = len(self._waiting.get(job.client, ()))
        if self._unreported >= self._capacity or own >= max(self._capacity // 4, 1):
            raise Overloaded(
                "too many calls are waiting for this device; wait for some replies",
                limit="device_queue",
            )

    def _withdraw(self, is_over: Callable[[Job], bool]) -> list[Job]:
        with self._lock:
            over = [job for jobs in self._waiting.values() for job in jobs if is_over(job)]
            for client in {job.client for job in over}:
                self._waiting[client] = deque(j for j in self._waiting[client] if not is_over(j))
                if not self._waiting[client]:
                    del self._waiting[client]
        self._unreported -= len(over)
        return over

    def _sweep(self) -> None:
        now = time.monotonic()
        running = self._running.copy()
        self._report()
        for job, started in running:
            if job.deadline <= now and (job, started) in self._running:
                # It may be late only because it had to wait for long.
                self._set_stalled(now - started >= job.seconds / 2)
                job.answer(None, _timeout(job, started=True))
        for job in self._withdraw(lambda job: job.deadline <= now):
            job.answer(None, _timeout(job, started=False))
        self._sweeper = (
            self._loop.call_later(_SWEEP_SECONDS, self._sweep) if self._unreported else None
        )

    def _report(self) -> None:
        while self._finished:
            job, result, error = self._finished.popleft()
            self._unreported -= 1
            self._set_stalled(False)
            self.on_finish()
            job.answer(result, error)

    def _set_stalled(self, stalled: bool) -> None:
        if stalled != self.stalled:
            self.stalled = stalled
            self.on_stall(stalled)

    def _serve(self) -> None:
        idle_at = None
        while True:
            try:
                linger = None if idle_at is None else max(idle_at - time.monotonic(), 0)
                if not self._doorbell.get(timeout=linger):
                    return
                self._run_next()
                idle_at = idle_at or time.monotonic() + LINGER_SECONDS
            except queue.Empty:
                pass
            if idle_at is not None and time.monotonic() >= idle_at:
                idle_at = None
                self.on_idle()

    def _run_next(self, may_run: Callable[[Job], bool] = bool) -> bool:
        """Run the first job that may, if there is one: the job that rang may have left the line."""
        now = time.monotonic()
        with self._lock:
            for jobs in self._waiting.values():
                if may_run(jobs[0]):
                    break
            else:
                return False
            del self._waiting[jobs[0].client]
            job = jobs.popleft()
            if jobs:
                self._waiting[job.client] = jobs  # To the back of the line.
            more_of_its_batch = job.batch is not None and bool(jobs) and jobs[0].batch is job.batch
            if is_in_time := now < job.deadline:
                self._running.append((job, now))
        result = error = None
        try:
            if not is_in_time:
                raise _timeout(job, started=False)
            result = self.perform(job.work)
        except Exception as raised:  # noqa: BLE001 (Whoever waits for the job handles it.)
            error = raised
        if is_in_time:
            self._running.pop()
        self._finished.append((job, result, error))
        if not more_of_its_batch or job.done is None:
            with suppress(RuntimeError):  # The loop has closed while a driver held us up.
                self._loop.call_soon_threadsafe(self._report)
        return True


def _timeout(job: Job, *, started: bool) -> Timeout:
    if not started:
        outcome = "the call was still waiting, and will not run"
    elif job.writes:
        outcome = "the change may still land, so read the state before you repeat it"
    else:
        outcome = "nothing is being changed; see the kernel's log"
    return Timeout(
        f"the device did not answer within {job.seconds:g} s; {outcome}",
        may_still_apply=started and job.writes,
    )


def _settling(future: "asyncio.Future[_T]") -> Done:
    def settle(result: _T, error: Exception | None) -> None:
        if future.done():
            return
        if error is None:
            future.set_result(result)
        else:
            future.set_exception(error)
            future.exception()  # Nobody need be waiting.

    return settle
