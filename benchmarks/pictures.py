"""How long a picture of a large frame takes, and how long it keeps other calls waiting."""

import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial

from benchmarks.measuring import Figure, daemon, duration, interleaved, request, round_trip, timings
from mediad.model.settings.formats import COLORIMETRY
from mediad.model.settings.video import VideoFormat
from mediad.pipeline.probe.picture import decode, picture_of
from mediad.pipeline.probe.symptoms import flatness
from tests.support.pipelines import connect
from tests.support.wire import Wire

WIDTH, HEIGHT = 4056, 3040


def figures():
    noise = random.Random(0).randbytes(2 * WIDTH * HEIGHT)  # It is the slowest to compress.
    for pixelformat in ("SRGGB10P", "SRGGB12", "NV12"):
        (seconds,) = interleaved(partial(preview, pixelformat, noise), rounds=5)
        yield under(f"A picture of 12 megapixels of {pixelformat}", seconds, 1)
    yield under("The slowest `format.get` while pictures of 9 megapixels are made", slowest(), 0.1)


def under(measure, seconds, most):
    return Figure(measure, "", "", duration(seconds), f"under {most:g} s", seconds < most)


def preview(pixelformat, frame):
    unset = dict.fromkeys(COLORIMETRY, "default") | {"bytesperline": 0, "sizeimage": 0}
    image = VideoFormat(pixelformat=pixelformat, width=WIDTH, height=HEIGHT, field="none", **unset)
    samples = decode(image, [frame])
    return flatness(samples), picture_of(samples)


def slowest():
    sink, large = "Raw Capture 0", {"code": "SRGGB10_1X10", "width": 4096, "height": 2160}
    with (
        daemon("--demo") as (_, path),
        closing(Wire(path, device="vimc")) as vimc,
        ThreadPoolExecutor() as pool,
    ):
        connect(vimc, "Sensor A", sink, format=large)
        probe = round_trip(path, request("pipeline.probe", device="vimc", sink=sink, picture=True))
        read = round_trip(path, request("format.get", device="vimc", entity="Scaler", pad=0))
        probe(), read()
        probing, seconds = pool.submit(timings, probe, 3), []
        while not probing.done():
            seconds += timings(read, 1)
        probing.result()
    return max(seconds)
