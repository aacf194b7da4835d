"""The figures that need no real kernel. Daemon and client are separate processes."""

import os
import statistics
import subprocess
import sys
from contextlib import closing
from functools import partial

from benchmarks.idle import idle_figures
from benchmarks.measuring import (
    SCRIPTS,
    at_most,
    daemon,
    faster,
    interleaved,
    one_core,
    request,
    round_trip,
    server,
    timings,
)
from tests.support.wire import Wire

FORMAT_GET = request("format.get", device="vimc", entity="Sensor A", pad=0)


def figures():
    with one_core(), daemon("--demo") as (_, path):
        yield from round_trips(path)
    with daemon("--demo") as (_, path):
        yield from start_up(path)
    yield beside_a_stuck_device()
    yield from idle()


def round_trips(path):
    single = round_trip(path, FORMAT_GET)
    with server(sys.executable, "-m", "benchmarks.echo") as (_, echo):
        medians = interleaved(single, round_trip(echo, FORMAT_GET), rounds=100, count=200)
    yield at_most("`format.get`, against a bare echo with one thread hop", *medians, 1.5)
    batch = round_trip(path, [FORMAT_GET] * 100)
    medians = interleaved(batch, lambda: [single() for _ in range(100)], rounds=200)
    yield faster("A batch of 100 reads, against 100 single calls", *medians, 3)


def start_up(path):
    environment = os.environ | {"MEDIAD_SOCKET": str(path)}
    run = partial(subprocess.run, check=True, stdout=subprocess.DEVNULL, env=environment)
    ctl, call, bare = interleaved(
        partial(run, [SCRIPTS / "mediad-ctl", "-d", "platform:vimc", "--get-v4l2", '"Sensor A":0']),
        partial(run, [SCRIPTS / "mediad", "call", "device.list"]),
        partial(run, [sys.executable, "-c", "import socket, json, argparse"]),
        rounds=60,
    )
    against = "against Python importing socket, json and argparse"
    yield at_most(f"`mediad-ctl --get-v4l2`, {against}", ctl, bare, 2)
    yield at_most("`mediad call`, against the same", call, bare, 2)
    alone, libraries = interleaved(
        partial(run, [SCRIPTS / "mediad", "call", "device.list", "--no-daemon"]),
        partial(run, [sys.executable, "-c", "import asyncio, pyudev, pydantic"]),
        rounds=20,
    )
    against = "against Python importing asyncio, pyudev and pydantic"
    yield at_most(f"`mediad call --no-daemon`, {against}", alone, libraries, 3)


def beside_a_stuck_device():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        server(sys.executable, "-m", "benchmarks.stallable", **pipes) as (process, path),
        closing(Wire(path)) as victim,
    ):

        def tell(line):
            print(line, file=process.stdin, flush=True)
            process.stdout.readline()

        other, usual, beside = round_trip(path, FORMAT_GET), [], []
        for _ in range(30):
            usual += timings(other, 1000)
            tell("stall")
            victim.send(request("format.get", device="mediad-test", entity="scaler", pad=0))
            beside += timings(other, 1000)
            tell("go on")
            assert "result" in victim.receive()
    p99 = [statistics.quantiles(seconds, n=100)[98] for seconds in (beside, usual)]
    return at_most("p99 of `format.get` while another device is stuck, against the usual", *p99, 2)


def idle():
    for what, flags in {"": [], " with HTTP on": ["--http", "127.0.0.1:0"]}.items():
        with daemon("--demo", *flags) as (process, path), closing(Wire(path)) as wire:
            wire.call("device.state", device="vimc")
            yield from idle_figures(f"Idle demo daemon{what}", process.pid)
