import asyncio
import threading

import pytest

from mediad.devices.worker import Job, Worker
from mediad.model.errors import Gone, Overloaded, Timeout


class Gate:
    """Work that blocks until it is opened, like a stuck driver."""

    def __init__(self):
        self._entered, self._opened = threading.Event(), threading.Event()
        self.open = self._opened.set

    def __call__(self):
        self._entered.set()
        return self._opened.wait(60)

    async def entered(self):
        assert await asyncio.to_thread(self._entered.wait, 60)


@pytest.fixture
def gate():
    gate = Gate()
    yield gate
    gate.open()


@pytest.fixture
async def worker():
    worker = Worker("test", capacity=16)
    yield worker
    worker.stop()


def submit(worker, work, client, seconds=60, **options):
    answer = asyncio.get_running_loop().create_future()
    worker.submit(
        Job(
            work,
            lambda result, error: answer.set_result(error or result),
            client,
            seconds,
            **options,
        )
    )
    return answer


async def test_clients_take_turns_and_each_keeps_its_order(worker, gate):
    worker.run(gate)
    await gate.entered()
    ran = []
    names = ["a1", "a2", "a3", "b1", "c1", "b2"]
    answers = [submit(worker, lambda name=name: ran.append(name), name[0]) for name in names]
    gate.open()
    await asyncio.gather(*answers)
    assert ran == ["a1", "b1", "c1", "a2", "b2", "a3"]


async def test_one_client_cannot_fill_the_queue(worker, gate):
    worker.run(gate)
    await gate.entered()
    for _ in range(4):
        submit(worker, int, "greedy")
    with pytest.raises(Overloaded):
        submit(worker, int, "greedy")
    for client in range(11):
        last = submit(worker, lambda: "ran", client)
    with pytest.raises(Overloaded):
        submit(worker, int, "late")
    gate.open()
    assert await last == "ran"


@pytest.mark.parametrize("writes", [True, False])
async def test_a_stuck_job_times_out_and_what_expired_behind_it_never_runs(worker, gate, writes):
    stalls = asyncio.Queue()
    worker.on_stall = stalls.put_nowait
    ran = []
    stuck = submit(worker, gate, "a", seconds=1, writes=writes)
    await gate.entered()
    behind = submit(worker, lambda: ran.append("behind"), "b", seconds=0.1, writes=True)

    assert (await stuck).data == {"may_still_apply": writes}
    assert (await behind).data == {"may_still_apply": False}
    assert await stalls.get() is True
    with pytest.raises(Timeout, match="stalled"):
        submit(worker, int, "c")

    gate.open()
    assert await stalls.get() is False
    assert await submit(worker, lambda: "recovered", "c") == "recovered"
    assert (ran, worker.backlog) == ([], 0)


async def test_a_batch_is_reported_though_its_last_job_expires(worker, gate):
    batch = object()
    blocker = Gate()
    worker.run(blocker)
    await blocker.entered()
    first = submit(worker, lambda: "first", "a", batch=batch)
    submit(worker, gate, "b")
    second = submit(worker, int, "a", seconds=0.5, batch=batch)
    blocker.open()
    assert await first == "first"
    assert isinstance(await second, Timeout)


async def test_refusing_spares_the_running_job(gate):
    worker = Worker("test", capacity=16)
    running = submit(worker, gate, "a")
    await gate.entered()
    waiting = submit(worker, int, "a")
    worker.refuse(lambda: Gone("unplugged"))
    stopped = worker.stop(lambda: "closed")
    assert isinstance(await waiting, Gone)
    with pytest.raises(Gone):
        await worker.run(int)
    gate.open()
    assert (await running, await stopped) == (True, "closed")


async def test_nodes_are_released_on_the_worker_even_under_load(worker):
    threads = set()
    worker.on_idle = lambda: threads.add(threading.get_ident())
    async with asyncio.timeout(60):
        while not threads:
            own = await worker.run(threading.get_ident)
    assert threads == {own}


async def test_only_other_clients_reads_run_while_a_job_is_aside(worker, gate):
    ran = []
    aside = submit(worker, lambda: ran.append(worker.aside(gate)), "a", writes=True)
    await gate.entered()
    held = [
        submit(worker, lambda: ran.append("its own read"), "a"),
        submit(worker, lambda: ran.append("write"), "b", writes=True),
        submit(worker, lambda: ran.append("read after a write"), "b"),
    ]
    await submit(worker, lambda: ran.append("read"), "c")
    assert ran == ["read"]
    gate.open()
    await asyncio.gather(aside, *held)
    assert ran[:2] == ["read", True] and len(ran) == 5


async def test_a_job_that_is_aside_keeps_its_error_and_its_deadline(worker, gate):
    failed = await submit(worker, lambda: worker.aside(lambda: 1 / 0), "a")
    assert isinstance(failed, ZeroDivisionError)
    late = await submit(worker, lambda: worker.aside(gate), "a", seconds=0.05)
    assert isinstance(late, Timeout) and worker.stalled
