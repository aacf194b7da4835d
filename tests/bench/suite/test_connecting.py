"""Every source connects to every kind of node that it can reach, and is then really started."""

import pytest

from tests.bench.judging import errors, report, sizes_of, why_no_frames
from tests.bench.rig import kernel_log
from tests.guest import kernel
from tests.support.pipelines import connect
from tests.support.wire import CallFailed


def test_every_source_connects_and_starts(rig, mediad):
    faults = []
    for source, sink in rig.pairs():
        refusal = rig.refusal(source, sink)
        for wish in [{}] if refusal else sizes_of(rig, source):
            try:
                if refusal:
                    assert_refused(rig, mediad, source, sink, refusal)
                else:
                    assert_connects(rig, mediad, source, sink, wish)
            except (AssertionError, CallFailed, OSError) as error:
                log = f" ({kernel_log()!r})" if isinstance(error, OSError) else ""
                faults.append(f"{source} -> {sink} {wish}: {error}{log}")
    report(faults)


def assert_connects(rig, mediad, source, sink, wish):
    connect(mediad, source, sink, **wish)
    assert errors(mediad.call("pipeline.check", sink=sink)) == []
    if wish:
        assert rig.video_format(sink)[:2] == tuple(wish["output"].values())
    with rig.streaming(sink):
        for camera in (x for x in rig.cameras if x.entity == source):
            assert camera.streaming() is not False, "STREAMON did not start the sensor"
            if camera.chip.size:
                pads = [(x.width, x.height) for x in rig.graph().formats if x.entity == source]
                assert camera.size() in pads


def assert_refused(rig, mediad, source, sink, refusal):
    try:
        connect(mediad, source, sink)
    except CallFailed as error:
        assert error.kind in ("not_found", "rejected", "unsupported"), error
        return
    ready = mediad.call("pipeline.check", sink=sink)["ok"]
    assert why_no_frames(rig, sink), f"it streams, so this is untrue: {refusal.reason}"
    assert not (ready and refusal.foreseen), f"the check says ready, but: {refusal.reason}"


def test_no_picture_goes_to_a_node_that_takes_none(rig, mediad):
    graph, faults = rig.graph(), []
    others = {x for x, node in rig.nodes.items() if "/video" in (node or "")} - set(rig.sinks)
    statistics = {(x.entity, x.pad) for x in graph.formats if x.code in ("FIXED", "unknown")}
    others -= {x.sink for x in graph.links if (x.source, x.source_pad) in statistics}
    for source in dict(rig.pairs()):
        for sink in sorted(others & graph.downstream(source)):
            try:
                planned = mediad.call("pipeline.plan", source=source, sink=sink)
            except CallFailed as error:
                assert error.kind != "internal", error
            else:
                faults.append(f"{source} -> {sink} is planned, as {planned['output']}")
    report(faults)


@pytest.mark.boards("pi5-imx219")
@pytest.mark.parametrize("earlier", ["csi2-ch2", "fe-image0"])
def test_the_command_starts_a_pi_5_whatever_was_linked(rig, daemon, earlier):
    camera = rig.camera("imx219 *")
    links = [x for x in rig.graph().links if x.sink in (f"rp1-cfe-{earlier}", "pisp-fe")]
    for x in links:
        if not x.immutable and x.source_pad in (0, 2, 3):
            rig.media_ctl("-l", f'"{x.source}":{x.source_pad}->"{x.sink}":{x.sink_pad}[1]')
    command = ["mediad", "connect", "-d", rig.media, "imx219*", "rp1-cfe-csi2-ch0"]
    kernel.run("env", f"MEDIAD_SOCKET={daemon.running.socket}", *command, "--size", "1920x1080")
    with rig.streaming("rp1-cfe-csi2-ch0"):
        assert (camera.streaming(), camera.size()) == (True, (1920, 1080))
