"""The figures on a real kernel. This runs inside the guest."""

from functools import partial

from benchmarks.idle import idle_figures
from benchmarks.measuring import daemon, faster, interleaved, request, round_trip, run
from benchmarks.vimc import against_a_script
from tests.guest import kernel


def figures():
    with kernel.loaded("vimc"), daemon("--http", "127.0.0.1:0") as (process, path):
        media = kernel.media_node("vimc")
        medians = interleaved(
            round_trip(path, request("format.get", entity="Sensor A", pad=0)),
            partial(run, ["media-ctl", "-d", media, "--get-v4l2", '"Sensor A":0']),
            rounds=20,
            count=10,
        )
        yield faster("Guest: `format.get`, against `media-ctl --get-v4l2`", *medians, 10)
        yield against_a_script(path, "a command for each setting", per_command=1, times=5)
        yield from idle_figures("Guest: idle daemon with HTTP on", process.pid)
