"""Seeded wishes for a source and a node: usual ones, odd ones and impossible ones."""

from collections.abc import Iterator
from itertools import cycle
from random import Random

from tests.bench import bayer, v4l2

USUAL = [(1280, 720), (640, 480), (1920, 1080), (320, 240), (640, 360), (800, 600)]
ODD = [(720, 1280), (1000, 400), (512, 512), (400, 704), (1024, 256), (854, 480)]
EXTREME = [(160, 120), (96, 64), (2592, 1944), (2560, 1440), (3280, 2464)]
RATES = [5, 10, 15, 24, 25, 30, 30, 50, 60]
PROCESSED = ["NV12", "YUYV", "UYVY", "RGB3", "BGR3", "XR24", "RGBP", "MJPG"]
IMPOSSIBLE = [{"fps": 1000}, {"size": (9000, 7000)}, {"pixelformat": "H264"}]


def wish(size=None, pixelformat=None, **rest) -> dict:
    """Return the params of a plan."""
    output = {"width": size[0], "height": size[1]} if size else {}
    output |= {"pixelformat": pixelformat} if pixelformat else {}
    return ({"output": output} if output else {}) | rest


def wishes(rig, source: str, sink: str, random: Random) -> Iterator[dict]:
    """Yield wishes without end. The first few already differ in kind."""
    own = [size for x in rig.cameras if x.entity == source for size in x.chip.sizes]
    own = cycle(random.sample(own, len(own)) or [(1280, 720), (640, 480), (320, 240)])
    pick, fourccs = random.choice, _fourccs(rig, source, sink)
    yield {}
    while True:
        yield wish(next(own))
        yield wish(next(own), fps=pick(RATES))
        yield wish(pick(ODD))
        yield wish(next(own), pick(fourccs))
        yield wish(pick(USUAL + ODD), fit="stretch")
        yield wish(pick(EXTREME))
        yield wish(fps=pick(RATES))
        yield wish(pick(USUAL), pick(fourccs), fps=pick(RATES))
        yield wish(pixelformat=pick(fourccs))
        yield wish(**pick(IMPOSSIBLE))
        yield wish(pick(USUAL))


def framing(rig, source: str, random: Random) -> dict:
    """Return a region, an orientation, both or neither, to add to a wish."""
    pad = next((x for x in rig.graph().formats if x.entity == source), None)
    if source not in [x.entity for x in rig.cameras] or "field:alternate" in pad.rest:
        return {}  # A pattern has no array, and the lines of a field are not those of the picture.
    *_, width, height = pad.rect("crop.bounds") or pad[4:6]
    region = {
        "left": round(random.uniform(0.02, 0.45) * width),
        "top": round(random.uniform(0.02, 0.45) * height),
        "width": round(random.choice([0.25, 0.4, 0.5, 0.5, 1]) * width),  # The last sticks out.
        "height": round(random.uniform(0.25, 0.5) * height),
    }
    turns = [{"rotate": 180}, {"rotate": 0}, {"mirror": True}, {"rotate": 180, "mirror": True}]
    return random.choice([{}, {"region": region}]) | random.choice([{}, {}, {}, *turns])


def _fourccs(rig, source: str, sink: str) -> list[str]:
    """Return common pixel formats of a node, and the raw ones in the source's present order."""
    offered = v4l2.fourccs(rig.node(sink))
    orders = [bayer.of_code(x.code) for x in rig.graph().formats if x.entity == source]
    raw = [x for order in orders if order for x in bayer.FOURCCS[order][:3]]
    return [x for x in PROCESSED[: 2 if raw else None] + raw if x in offered] or offered
