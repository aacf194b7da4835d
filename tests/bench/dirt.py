"""What other programs leave behind on a board. mediad has no part in it."""

from contextlib import suppress
from random import Random

from tests.bench import v4l2
from tests.bench.board import Rect
from tests.bench.judging import SIZES, change_at_random, try_media_ctl


def soil(rig, source: str, sink: str, random: Random) -> list[str]:
    """Change links, formats, rectangles, flips and blanking at random. Return what was tried."""
    graph = rig.graph()
    done = [change_at_random(rig, sink, random, graph) for _ in range(random.randint(1, 3))]
    near = [x for x in graph.formats if x.entity in graph.downstream(source) | {source}]
    for x in (x for x in near if x.entity == source and x.code != "unknown"):
        width, height = random.choice(SIZES)
        if rig.board.node_drives_source:
            v4l2.set_format(rig.node(sink), width=width, height=height)
            done.append(f"{sink} {width}x{height}")
            continue
        interval = f"@1/{random.choice([15, 30])}" * x.rest.startswith("@")
        done.append(_set(rig, x, f"fmt:{x.code}/{width}x{height}{interval}"))
    rects = [(x, target) for x in near for target in ("crop", "compose") if f"{target}:" in x.rest]
    for x, target in random.sample(rects, min(2, len(rects))):
        done.append(_set(rig, x, "{}:({},{})/{}x{}".format(target, *_rect(random, target))))
    done += _soil_node(rig.node(sink), random)
    for entity in (x for x in (source, sink) if rig.node(x)):
        done += _soil_controls(rig.node(entity), random)
    return done


def _set(rig, pad, change: str) -> str:
    return try_media_ctl(rig, f'-V"{pad.entity}":{pad.pad}/{pad.stream}[{change}]')


def _rect(random: Random, target: str) -> Rect:
    corner = [random.randrange(0, 160, 2) * (target == "crop") for _ in range(2)]
    return Rect(*corner, random.randrange(160, 480, 8), random.randrange(120, 320, 8))


def _soil_node(node: str, random: Random) -> list[str]:
    """Few nodes have rectangles or a rate of their own."""
    done = []
    for name, target in (("crop", v4l2.CROP), ("compose", v4l2.COMPOSE)):
        with suppress(OSError):
            v4l2.set_selection(node, target, rect := _rect(random, name))
            done.append(f"{node} {name} {tuple(rect)}")
    with suppress(OSError):
        v4l2.set_fps(node, fps := random.choice([5, 15, 30]))
        done.append(f"{node} at {fps} fps")
    return done


def _soil_controls(node: str, random: Random) -> list[str]:
    done = []
    for name in ("HFLIP", "VFLIP", "VBLANK", "HBLANK"):
        control = getattr(v4l2, name)
        if limits := v4l2.limits(node, control):
            value = random.randint(limits.least, min(limits.most, limits.least + 2000))
            with suppress(OSError):
                v4l2.set_control(node, control, value)
                done.append(f"{node} {name}={value}")
    return done
