"""From power to picture, on the bench's RK3399. This runs inside that guest."""

import shlex
import statistics
import subprocess
import sys
import tempfile
from contextlib import closing
from functools import partial
from itertools import cycle

from benchmarks.measuring import (
    MEDIAD,
    Figure,
    at_most,
    daemon,
    interleaved,
    run,
    timings,
    until_applied,
    write_profile,
)
from mediad.model.settings.formats import COLORIMETRY
from mediad.text import write
from tests.bench.costs import FIRST, MOST, count_ioctls
from tests.bench.judging import unlink_others
from tests.bench.rig import find_rigs
from tests.support.wire import Wire

SOURCE, SINK = "imx219 *", "rkisp1_mainpath"
SMALL, LARGE = (1640, 1232), (1920, 1080)
"""Runs take turns at these, so that none finds its size in place."""
LIBRARIES = "import asyncio, pyudev; from pydantic import BaseModel"
ROUNDS = 3


def figures():
    rig = find_rigs()["rk3399"]
    unlink_others(rig, rig.entity(SOURCE), SINK)  # The script sets one video node.
    with daemon() as (_, path), closing(Wire(path)) as wire:
        connected = plan_and_apply(rig, wire)  # It warms the page cache too.
    yield from start_up(rig)
    yield connected
    yield from ioctls(rig)


def ioctls(rig):
    for name, count in count_ioctls(rig).items():
        target, met = ("none", True) if name == FIRST else (f"at most {MOST}", count <= MOST)
        yield Figure(f"Bench: {name.lower()} on rkisp1", f"{count} ioctls", "", "", target, met)


def wish(width, height):
    output = {"width": width, "height": height, "pixelformat": "NV12"}
    return {"source": SOURCE, "sink": SINK, "output": output}


def start_up(rig):
    size = "x".join(map(str, LARGE))
    command = [*MEDIAD, "connect", "--no-daemon", SOURCE, SINK, "--size", size]
    connect = partial(run, command, stderr=subprocess.DEVNULL)
    serving, connecting, importing = [], [], []
    with tempfile.TemporaryDirectory() as folder:
        write_profile(folder, rig.media, wish(*SMALL))
        serve = [*MEDIAD, "serve", "--profile-dir", folder, "--state-dir", f"{folder}/state"]
        for _ in range(ROUNDS):
            connecting += timings(connect, 1)
            assert rig.video_format(SINK)[:2] == LARGE
            importing += timings(partial(run, [sys.executable, "-c", LIBRARIES]), 1)
            with subprocess.Popen(serve, stderr=subprocess.PIPE) as process:
                try:
                    serving += timings(partial(until_applied, process), 1)
                finally:
                    process.terminate()
            assert rig.video_format(SINK)[:2] == SMALL
    served, connected, imported = map(statistics.median, (serving, connecting, importing))
    what = "Bench: starting the daemon until an `auto` profile is applied"
    against = "against Python importing asyncio, pyudev and pydantic's `BaseModel`"
    yield at_most(f"{what}, {against}", served, imported, 1.5)
    yield at_most("Bench: `mediad connect --no-daemon`, against the same", connected, imported, 1.5)


def plan_and_apply(rig, wire):
    def connect(size):
        config = wire.call("pipeline.plan", **wish(*size))["config"]
        assert wire.call("pipeline.apply", config=config, strict=True)["changed"]
        return config

    configs = [connect(size) for size in (SMALL, LARGE)]
    scripts = [["sh", "-ec", script(rig, config)] for config in configs]
    for command, config in zip(scripts, configs, strict=True):
        run(command)
        left = wire.call("pipeline.diff", config=config)["differences"]
        assert all(set(x["fields"]) <= set(COLORIMETRY) for x in left), left
    sizes, commands = cycle([SMALL, LARGE]), cycle(scripts)
    medians = interleaved(
        lambda: connect(next(sizes)), lambda: run(next(commands)), rounds=6, count=2
    )
    what = "Bench: plan and apply on rkisp1, against one media-ctl and one v4l2-ctl"
    return at_most(what, *medians, 1)


def script(rig, config):
    links = [f"{pad(x['source'])} -> {pad(x['sink'])} [{x['enabled']:d}]" for x in config["links"]]
    crops = {pad(x): f" crop:{write.rect(x['rect'])}" for x in config["selections"]}
    pads = [
        f"{pad(x)} [fmt:{x['format']['code']}/{write.size(x['format'])}"
        f" field:none{crops.get(pad(x), '')}]"
        for x in config["formats"]
    ]
    video = "width={width},height={height},pixelformat=NV12".format(**config["video"][0]["format"])
    commands = [
        ["media-ctl", "-d", rig.media, "-l", ",".join(links), "-V", ",".join(pads)],
        ["v4l2-ctl", "-d", rig.node(SINK), "-v", video],
    ]
    return "\n".join(map(shlex.join, commands))


def pad(place):
    return f'"{place["entity"]}":{place["pad"]}'
