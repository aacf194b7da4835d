"""What the suite's tests share: connecting, changing things at random, and the kernel's verdict."""

import subprocess
from contextlib import suppress

import pytest

from tests.bench import v4l2
from tests.bench.rig import kernel_log

CODES = ["UYVY8_1X16", "YUYV8_2X8", "RGB888_1X24", "SBGGR8_1X8", "SRGGB8_1X8", "SRGGB10_1X10"]
SIZES = [(640, 480), (1280, 720), (1920, 1080), (320, 240)]
INTERLACED = 4
CHOICES = {"no_path", "unconnected_pad"}
"""Which source to link may be the user's choice. Every other error has a fix."""


def working_pairs(rig):
    """Return the pairs that can stream. A board with none has nothing more to test."""
    pairs = [pair for pair in rig.pairs() if not rig.refusal(*pair)]
    if not pairs:
        pytest.skip(rig.refusal(*rig.pairs()[0]).reason)
    return pairs


def connect(mediad, source, sink, **wish):
    """Plan and apply. That no driver adjusts a plan is for the test of connecting to say."""
    planned = mediad.call("pipeline.plan", source=source, sink=sink, **wish)
    mediad.call("pipeline.apply", config=planned["config"])


def sizes_of(rig, source):
    """Return wishes for the sizes that a source can send, or else the wish for no size."""
    sizes = [size for x in rig.cameras if x.entity == source for size in x.chip.sizes]
    return [{"output": {"width": width, "height": height}} for width, height in sizes] or [{}]


def why_no_frames(rig, sink):
    """Try a node. Return None if STREAMON succeeds and starts a source that is linked to it."""
    result, running = rig.start(sink)
    if result != "ok":
        return f"STREAMON gives {result}, and the log ends {kernel_log()!r}"
    graph = rig.graph()
    sources = [x.entity for x in rig.cameras if x.entity in running or not x.chip.streaming]
    sources += map(rig.entity, rig.board.other_sources)
    if not any(sink in graph.downstream(source, enabled_only=True) for source in sources):
        return "STREAMON succeeds, but starts no source"
    if rig.board.node_drives_source:  # The kernel compares nothing there.
        sent, stored = rig.cameras[0].size(), rig.video_format(sink)[:2]
        if sent not in (None, stored):
            return f"STREAMON succeeds, but the node has {stored} and the sensor sends {sent}"
    return None


def errors(findings):
    return [x["message"] for x in findings["problems"] if x["severity"] == "error"]


def judge(rig, mediad, sink):
    """Return how the check of a node, or its fix, disagrees with the kernel, if it does."""
    findings = mediad.call("pipeline.check", sink=sink)
    failure = why_no_frames(rig, sink)
    if findings["ok"] and failure:
        return f"the check says ready, but {failure}"
    if not findings["ok"] and not failure:
        return f"it streams, but the check says {errors(findings)}"
    unfixed = {x["kind"] for x in findings["problems"] if x["severity"] == "error" and not x["fix"]}
    if unfixed & CHOICES or (findings["ok"] and not findings["fix"]):
        return None
    if not findings["fix"]:
        return f"no fix for {errors(findings)}"
    mediad.call("pipeline.apply", config=findings["fix"])
    if failure := why_no_frames(rig, sink):
        return f"after the fix for {[x['message'] for x in findings['problems']]}, {failure}"
    if left := errors(mediad.call("pipeline.check", sink=sink)):
        return f"after the fix it streams, but the check says {left}"
    return None


def side_links(rig, graph, source, sink):
    """Return the links that can be switched and lead from a source only to its other nodes."""
    near, found = graph.downstream(source) | {source}, []
    for link in graph.links:
        ends = (graph.downstream(link.sink) | {link.sink}).intersection(rig.sinks)
        if link.source in near and ends and sink not in ends and not link.immutable:
            found.append(link)
    return found


def unlink_others(rig, source, sink):
    """Take a source's other nodes out of use, where links allow that."""
    links = [x for x in side_links(rig, rig.graph(), source, sink) if x.enabled]
    if links:
        rig.media_ctl("-l", ",".join(map(switched, links)))


def switched(x):
    """Return how media-ctl is told to switch a link over."""
    return f'"{x.source}":{x.source_pad}->"{x.sink}":{x.sink_pad}[{int(not x.enabled)}]'


def flip(camera, across=None, down=None):
    """Set those flips that a sensor has. One that is left out goes to its default."""
    for control, value in ((v4l2.HFLIP, across), (v4l2.VFLIP, down)):
        if limits := v4l2.limits(camera.node, control):
            v4l2.set_control(camera.node, control, limits.default if value is None else value)


def report(faults):
    """Fail with every fault that a test has found."""
    if faults:
        pytest.fail("\n".join(dict.fromkeys(faults)), pytrace=False)


def assert_same(before, after, when):
    """Compare two results of `rig.state()`."""
    lines = [f"- {x}" for x in before if x not in after] + [
        f"+ {x}" for x in after if x not in before
    ]
    assert before == after, "\n".join([f"the state differs {when}:", *lines])


def change_at_random(rig, sink, random, graph=None):
    """Make one change near a node's pipeline without mediad, and return what it was."""
    graph = graph or rig.graph()
    near = {x for x in graph.nodes if sink in graph.downstream(x, enabled_only=True)} | {sink}
    links = [x for x in graph.links if not x.immutable and near & {x.source, x.sink}]
    links *= not rig.board.needs_its_links
    pads = [x for x in graph.formats if x.entity in near]
    kind = random.choice(["node", *["link"] * bool(links), *["pad"] * 2 * bool(pads)])
    width, height = random.choice(SIZES)
    if kind == "pad" and rig.board.node_drives_source:  # Its pads are read-only.
        return _change_a_control(rig.node(sink), random)
    if kind == "node":
        fourcc = random.choice(v4l2.fourccs(rig.node(sink)))
        size = {"width": width, "height": height}
        change = random.choice(
            [size, {"fourcc": fourcc}, {"fourcc": fourcc}, {"field": INTERLACED}]
        )
        with suppress(OSError):  # A refused change leaves a state as good as any.
            v4l2.set_format(rig.node(sink), **change)
        return f"{sink} {change}"
    if kind == "link":
        option = f"-l{switched(random.choice(links))}"
    else:
        x = random.choice(pads)
        resized, recoded = (
            f"{x.code}/{width}x{height}",
            f"{random.choice(CODES)}/{x.width}x{x.height}",
        )
        woven = f"{x.code}/{x.width}x{x.height} field:interlaced"
        change = random.choice([resized, resized, recoded, recoded, woven])
        option = f'-V"{x.entity}":{x.pad}/{x.stream}[fmt:{change}]'
    return try_media_ctl(rig, option)


def _change_a_control(node, random):
    controls = [x for x in (v4l2.HFLIP, v4l2.VFLIP, v4l2.BRIGHTNESS) if v4l2.limits(node, x)]
    if not controls:
        return "nothing"
    control, value = random.choice(controls), random.randint(0, 1)
    v4l2.set_control(node, control, value)
    return f"{node} {control:#x}={value}"


def try_media_ctl(rig, option):
    """Make a change that a driver may refuse, and return what it was."""
    subprocess.run(["media-ctl", "-d", rig.media, option], capture_output=True)
    return f"media-ctl {option}"
