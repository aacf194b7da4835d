"""An apply on vimc, against scripts. This runs inside the guest."""

import shlex
from itertools import cycle

from benchmarks.measuring import daemon, faster, interleaved, request, round_trip, run
from tests.guest import kernel

PADS = [
    ("Sensor A", 0, "SBGGR8_1X8"),
    ("Debayer A", 0, "SBGGR8_1X8"),
    ("Debayer A", 1, "RGB888_1X24"),
    ("Scaler", 0, "RGB888_1X24"),
    ("Scaler", 1, "RGB888_1X24"),
]
VIDEO_NODES = {"Raw Capture 0": "BA81", "RGB/YUV Capture": "RGB3"}


def figures():
    with kernel.loaded("vimc"), daemon() as (_, path):
        yield against_a_script(path, "all pads in one command", per_command=len(PADS), times=8)


def against_a_script(path, what, per_command, times):
    """Each run changes every size, so that neither side finds anything in place."""
    media = kernel.media_node("vimc")
    applies = cycle([round_trip(path, apply(*size)) for size in [(320, 240), (800, 600)]])
    scripts = cycle([script(media, *size, per_command) for size in [(1024, 768), (400, 300)]])

    def apply_next():
        assert b'"changed":true' in next(applies)()

    medians = interleaved(apply_next, lambda: run(["sh", "-ec", next(scripts)]), rounds=15, count=2)
    measure = f"Guest: `pipeline.apply` on vimc, against a script with {what}"
    return faster(measure, *medians, times)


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
