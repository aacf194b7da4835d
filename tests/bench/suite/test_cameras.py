"""Cameras by name: the list, the modes, a connection with little to say, and the self-test.

`BENCH_MODES` is how many of a board's listed modes are connected. With `all`, each test also runs
on every board.
"""

import os
from contextlib import ExitStack
from random import Random

import pytest

from mediad.text.vocabularies import PIXEL_FORMATS
from tests.bench import bayer, promises
from tests.bench.dirt import soil
from tests.bench.judging import assert_same, report, unlink_others, why_no_frames, working_pairs
from tests.bench.picture import watch
from tests.bench.rig import kernel_log
from tests.support.cli import mediad as command
from tests.support.tracing import traced
from tests.support.wire import CallFailed

MODES = os.environ.get("BENCH_MODES", "all" if "BENCH_ALL" in os.environ else "1")
AT_ONCE = {
    "am62-two-cameras": (1, 2),
    "imx8mp-isi": (2, 2),
    "salvator-x": (1, 1),
    "db410c": (1, 1),  # Its second CSID cannot be powered.
    "rk3399": (1, 1),
}
"""How many cameras can run, with the streams API off and on."""
stock = pytest.mark.streams(False)
SOME = ("pi5-imx219", "imx8mp-isp", "salvator-x", "sama7g5", "imx6", "webcam", "pios-pi5-imx708")
on_some = (lambda test: test) if MODES == "all" else pytest.mark.boards(*SOME)


def listed(mediad):
    return {x["source"]: x for x in mediad.call("camera.list")["cameras"]}


def camera_pairs(rig, mediad):
    """Return the working pairs, less those of test patterns and output nodes."""
    cameras = listed(mediad)
    pairs = [(cameras[x], sink) for x, sink in working_pairs(rig) if x in cameras]
    return pairs or pytest.skip("the board has only a test pattern")


@stock
def test_each_chip_is_listed_under_its_name_with_its_nodes(rig, mediad, daemon):
    with traced(daemon.running.system) as calls:
        cameras = listed(mediad)
    assert calls == []
    assert len(cameras) == (len(rig.cameras) or {"webcam": 1, "mali-c55": 0}[rig.board.name])
    every = [x["name"] for x in daemon.running.connect().call("camera.list")["cameras"]]
    assert len({*every}) == len(every)
    for chip in rig.cameras:
        camera = cameras[chip.entity]
        assert camera["name"].startswith(chip.entity.split()[0])
        assert chip.device.name not in camera["id"]
        assert camera["id"].endswith((chip.device / "of_node").resolve().name.replace("@", "_"))
        for name in (camera["name"], camera["id"]):
            found = daemon.running.connect(device=rig.media).call(
                "format.get", entity=name, pad=pad_of(rig, chip)
            )
            assert found["format"] == camera["format"]
    for source, sink in rig.pairs():
        if source in cameras and not rig.refusal(source, sink):
            assert sink in cameras[source]["sinks"]
    for camera in cameras.values():
        assert {*camera["sinks"]} <= {*rig.sinks}
        assert camera["sinks"] or camera["problem"]
        for output in camera["outputs"]:
            if (refusal := rig.refusal(camera["source"], output["sink"])) and not refusal.foreseen:
                continue
            assert (output["problem"] is None) == (why_no_frames(rig, output["sink"]) is None)


def pad_of(rig, chip):
    return next(x.source_pad for x in rig.graph().links if x.source == chip.entity)


def test_every_listed_mode_is_true(rig, mediad, request):
    pairs, faults = camera_pairs(rig, mediad), []
    if rig.streams_api:
        pairs = [(x, sink) for x, sink in pairs if rig.refusal(x["source"], sink, streams=False)]
        if not pairs:
            pytest.skip("the streams API adds no pair")
    request.getfixturevalue("as_found")
    random = Random(f"{rig.board.name} {rig.kernel}")
    for camera, sink in pairs if MODES == "all" else [random.choice(pairs)]:
        soil(rig, camera["source"], sink, random)
        unlink_others(rig, camera["source"], sink)
        before = rig.state()
        found = mediad.call("camera.modes", source=camera["name"], sink=sink)
        assert_same(before, rig.state(), "after listing the modes")
        modes = found["modes"]
        assert modes, found
        for mode in modes if MODES == "all" else random.sample(modes, min(int(MODES), len(modes))):
            for wish in wishes_for(mode, random):
                try:
                    wrong = [*untrue(rig, mediad, camera, mode, wish)]
                except (AssertionError, CallFailed, OSError) as error:
                    wrong = [f"{error} ({kernel_log()!r})" if isinstance(error, OSError) else error]
                faults += (f"{camera['name']} -> {sink} {wish}: {x}" for x in wrong)
    report(faults)


def wishes_for(mode, random):
    """Yield the wish for a mode's size and rate, and one with a pixel format or its least size."""
    rate = {"fps": mode["max_fps"]} if mode["max_fps"] else {}
    largest = {"width": mode["width"], "height": mode["height"]}
    least = {"width": mode["min_width"], "height": mode["min_height"]}
    yield {"output": largest} | rate
    name = {"pixelformat": random.choice(mode["pixelformats"])}
    more = [{"output": largest | name} | rate, {"output": least | name} | rate][
        : 1 + (least != largest)
    ]
    yield from more if MODES == "all" else [random.choice(more)]


def untrue(rig, mediad, camera, mode, wish):
    source, sink = camera["source"], mode["sink"]
    connected = mediad.call("pipeline.connect", source=camera["name"], sink=sink, **wish)
    picture, output = watch(rig, source, sink), wish["output"]
    chip = next((x.chip for x in rig.cameras if x.entity == source), None)
    yield from picture.faults
    if not promises.has_size(picture, output):
        yield f"the size is {picture.size}"
    if picture.fps and not promises.same_rate(mode["max_fps"], picture.fps):
        yield f"the rate is {picture.fps:.2f}"
    if not picture.fps and "fps" in wish and not promises.same_rate(wish["fps"], connected["fps"]):
        yield f"the plan's rate is {connected['fps']}"
    if "pixelformat" in output:
        fourcc = PIXEL_FORMATS.number(output["pixelformat"]).to_bytes(4, "little")
        if picture.format.fourcc.encode()[:3] != fourcc[:3]:
            yield f"the pixel format is {picture.format.fourcc}"
    elif chip and is_in_shape(picture, chip) and not promises.shows(picture, mode["view"], chip):
        yield f"the view is {picture.view}, and not {mode['view']}"


def is_in_shape(picture, chip):
    """Of the OV5640's modes with another shape than their window, the view cannot be witnessed."""
    return not chip.stretches or abs(picture.stretch() - 1) < promises.SHAPE


@pytest.mark.boards("rk3399-raw", "pi5-imx219", "pios-pi5-imx708")
@stock
def test_listing_leaves_a_stream_alone_and_guesses_no_rate(rig, mediad, daemon):
    source, sink = working_pairs(rig)[0]
    size = rig.camera(source).chip.sizes[0]
    mediad.call(
        "pipeline.connect", source=source, sink=sink, output={"width": size[0], "height": size[1]}
    )
    daemon.stop()  # It has measured the modes.
    fresh, camera = daemon.running.connect(device=rig.media), rig.camera(source)
    with rig.streaming(sink):
        registers = camera.registers.read(0, 0x4000)
        with traced(daemon.running.system) as calls:
            found = fresh.call("camera.modes", source=source, sink=sink)
        assert camera.registers.read(0, 0x4000) == registers
    assert {x.name for x in calls if not x.is_try} <= {"REQBUFS"}
    assert None in [x["max_fps"] for x in found["modes"]]
    assert "is in use" in found["remarks"][0]
    idle = fresh.call("camera.modes", source=source, sink=sink)["modes"]
    assert all(x["max_fps"] for x in idle)
    assert facts(x for x in found["modes"] if x["max_fps"]) <= facts(idle)


def facts(modes):
    return {
        (x["width"], x["height"], x["max_fps"], str(x["view"]), name)
        for x in modes
        for name in x["pixelformats"]
    }


@on_some
@stock
def test_a_camera_connects_by_its_name_alone(rig, mediad, as_found):
    pairs = camera_pairs(rig, mediad)
    camera = pairs[0][0]
    alone = {} if len(listed(mediad)) == 1 else {"source": camera["name"]}
    most = {"size": "max", "fps": "max"}
    connected = mediad.call("pipeline.connect", **alone, **most)
    sink = connected["path"][-1]
    picture = watch(rig, camera["source"], sink)
    assert picture.faults == []
    assert promises.has_size(picture, connected["output"])
    assert not picture.fps or promises.same_rate(connected["fps"], picture.fps)
    if MODES == "all":
        modes = mediad.call("camera.modes", source=camera["name"])["modes"]
        developed = [x for x in modes if not x["pixelformats"][0].startswith("S")]
        assert bool(bayer.of_fourcc(picture.format.fourcc)) == (not developed)
        best = max((x["width"] * x["height"], x["max_fps"] or 0) for x in developed or modes)
        assert picture.size[0] * picture.size[1] == best[0]
        assert not best[1] or promises.same_rate(best[1], connected["fps"])


@pytest.mark.boards("rk3399")
@stock
def test_the_command_takes_a_developing_node_that_is_free(rig, daemon, as_found):
    def connect(*more):
        done = command(daemon.running, "connect", "-d", rig.media, "imx219", *more)
        assert done.status == 0, done
        return next(x for x in rig.sinks if rig.node(x) == done.output.strip())

    first = connect("--size", "720p30")
    picture = watch(rig, "imx219 *", first)
    assert (picture.size, round(picture.fps), picture.order) == ((1280, 720), 30, None)
    with rig.streaming(first):
        assert connect("--size", "640x360") != first


@pytest.mark.boards("am62-two-cameras", "imx8mp-isi", "salvator-x", "db410c", "rk3399")
def test_all_that_are_said_to_run_at_once_do(rig, mediad, as_found):
    found = mediad.call("pipeline.connect_all")
    cameras = {x["name"]: x for x in listed(mediad).values()}
    assert sorted(x["camera"] for x in (*found["connected"], *found["left_out"])) == sorted(cameras)
    assert len(found["connected"]) == AT_ONCE[rig.board.name][rig.streams_api], found["left_out"]
    with ExitStack() as streams:
        for one in found["connected"]:
            streams.enter_context(rig.streaming(one["path"][-1]))
        running = {cameras[x["camera"]]["source"] for x in found["connected"]}
        for chip in rig.cameras:
            assert chip.streaming() in (None, chip.entity in running), chip.entity
    again = mediad.call("pipeline.connect_all")["connected"]
    assert [x["applied"]["changed"] for x in again] == [False] * len(found["connected"])


@on_some
@stock
def test_the_self_test_puts_all_back(rig, mediad, as_found):
    camera, sink = camera_pairs(rig, mediad)[0]
    soil(rig, camera["source"], sink, Random(rig.board.name))
    before = rig.state()
    found = mediad.call("camera.selftest", frames=2, timeout=0.2)
    after, unrestored = rig.state(), [x for x in found["cameras"] if not x["restored"]]
    if rig.board.name == "imx6" and unrestored:  # Its nodes take no size but their pad's.
        named = {f"{x}: Format" for x in rig.sinks if f'"{x}" (width' in unrestored[0]["message"]}
        before, after = ([x for x in y if not x.startswith((*named,))] for y in (before, after))
    else:
        assert unrestored == []
    assert_same(before, after, "after the self-test")
    assert [x.entity for x in rig.cameras if x.streaming()] == []
    for test in found["cameras"]:
        assert (test["outcome"] == "passed") == (test["frames"] == 2), test
    assert any(x["format"] for x in found["cameras"]), found


@pytest.mark.boards("pios-pi5-imx708", "pios-pi4-mc-imx477", "pios-pi4-legacy-imx219", "webcam")
@stock
def test_the_self_test_passes_and_skips_a_camera_in_use(rig, mediad, daemon):
    def selftest(*more):
        done = command(daemon.running, "selftest", "-d", rig.media, "--json", *more)
        print(done.output)  # For the messages, if this fails.
        return done.status, [x["outcome"] for x in done.json["cameras"]]

    (camera,) = listed(mediad).values()
    assert selftest("--expect", camera["name"]) == (0, ["passed"])
    assert selftest("--expect", "ov9999") == (1, ["passed", "missing"])
    with rig.streaming(mediad.call("pipeline.connect")["path"][-1]):
        assert selftest() == (0, ["skipped"])
        assert all(x.streaming() for x in rig.cameras)
