"""The figures on a real kernel. This runs inside the guest."""

import shlex
import subprocess
from functools import partial
from itertools import cycle

from benchmarks.idle import idle_figures
from benchmarks.measuring import daemon, faster, interleaved, request, round_trip
from tests.guest import kernel

PADS = [
    ("Sensor A", 0, "SBGGR8_1X8"),
    ("Debayer A", 0, "SBGGR8_1X8"),
    ("Debayer A", 1, "RGB888_1X24"),
    ("Scaler", 0, "RGB888_1X24"),
    ("Scaler", 1, "RGB888_1X24"),
]
VIDEO_NODES = {"Raw Capture 0": "BA81", "RGB/YUV Capture": "RGB3"}

run = partial(subprocess.run, check=True, stdout=subprocess.DEVNULL)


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

        # Each run changes every size, so that neither side finds anything in place.
        applies = cycle([round_trip(path, apply(*size)) for size in [(320, 240), (800, 600)]])
        usual = cycle([script(media, *size, per_command=1) for size in [(1280, 720), (640, 480)]])
        tight = cycle([script(media, *size, per_command=5) for size in [(1024, 768), (400, 300)]])

        def apply_next():
            assert b'"changed":true' in next(applies)()

        ours, *theirs = interleaved(
            apply_next,
            lambda: run(["sh", "-ec", next(usual)]),
            lambda: run(["sh", "-ec", next(tight)]),
            rounds=20,
            count=2,
        )
        what = "Guest: `pipeline.apply` on vimc, against"
        yield faster(f"{what} a script with a command for each setting", ours, theirs[0], 5)
        yield faster(f"{what} a script with all pads in one command", ours, theirs[1], 5)
        yield from idle_figures("Guest: idle daemon with HTTP on", process.pid)


def apply(width, height):
    size = {"width": width, "height": height}
    config = {
        "formats": [
            {"entity": e, "pad": pad, "format": size | {"code": code}} for e, pad, code in PADS
        ],
        "video": [
            {"entity": e, "format": size | {"pixelformat": x}} for e, x in VIDEO_NODES.items()
        ],
    }
    return request("pipeline.apply", config=config, strict=True)


def script(media, width, height, per_command):
    pads = [f'"{entity}":{pad} [fmt:{code}/{width}x{height}]' for entity, pad, code in PADS]
    commands = [
        ["media-ctl", "-d", str(media), "-V", ",".join(pads[first : first + per_command])]
        for first in range(0, len(pads), per_command)
    ]
    for entity, fourcc in VIDEO_NODES.items():
        node = str(kernel.entity_node(media, entity))
        commands.append(
            ["v4l2-ctl", "-d", node, "-v", f"width={width},height={height},pixelformat={fourcc}"]
        )
    return "\n".join(map(shlex.join, commands))
