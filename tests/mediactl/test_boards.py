"""Dumps as boards: the real ones, and what the generic drivers let people do."""

from contextlib import contextmanager

import pytest

from mediad.mediactl.dump import read_dump
from mediad.sim.dumps import load_boards
from mediad.sim.system import Simulator
from tests.bench.graph import read_graph
from tests.support.ctl import dump_of, mediad_ctl, state_of
from tests.support.daemon import DaemonThread
from tests.support.dumps import DUMPS, OURS, at_hand

COUNTS = {
    "imx6s-riotboard-ov2640": (13, 14),
    "imx8mp-isi-crossbar-ap1302-boson": (11, 10),
    "ipu3-cio2-surface-book": (11, 7),
    "ipu3-imgu-surface-book": (12, 10),
    "omap3isp-2013-mail-quoted": (16, 16),
    "qcom-camss-fairphone5-quoted-printable": (44, 127),
    "renesas-rcar-draak-adv7180": (2, 1),
    "rpi4-unicam-imx219-prerelease-routes": (4, 3),
    "rpi5-rp1-cfe-tc358743": (11, 12),
    "rpi5-rp1-cfe-upstream-gmsl-streams": (15, 17),
    "uvc-webcam-duplicate-names": (6, 4),
    "vimc": (11, 8),
    "xilinx-zynq7020-ov5640": (3, 2),
}
MISMATCHES = {
    "rpi5-rp1-cfe-tc358743": {("tc358743 4-000f", "csi2", 0): {"code"}},
    "vimc": {("Sensor A", "Debayer A", 0): {"code"}, ("Sensor B", "Debayer B", 0): {"code"}},
    "xilinx-zynq7020-ov5640": {
        ("ov5640 0-003c", "83c10000.v_demosaic", 0): {"code", "width", "height"}
    },
}


def mismatches_in(graph):
    """Compare the two ends of each enabled link of one of the bench's dumps."""
    formats, found = {x[:3]: x for x in graph.formats}, {}
    for link in (x for x in graph.links if x.enabled):
        sent = formats.get((link.source, link.source_pad, 0))
        taken = formats.get((link.sink, link.sink_pad, 0))
        for field in ("code", "width", "height") if sent and taken else ():
            if getattr(sent, field) != getattr(taken, field):
                found.setdefault((link.source, link.sink, link.sink_pad), set()).add(field)
    return found


for path in sorted(OURS.glob("*.txt")):
    text = path.read_text()
    COUNTS[path.stem] = text.count("\n- entity "), text.count('\t-> "')
    if found := mismatches_in(read_graph(text)):
        MISMATCHES[path.stem] = found


@contextmanager
def serving(path):
    with DaemonThread(Simulator(load_boards(path))) as daemon:
        yield daemon.connect()


def mismatches(wire, severities=("error", "warning")):
    return {
        (x["source"]["entity"], x["sink"]["entity"], x["sink"]["pad"]): set(x["fields"])
        for x in wire.call("pipeline.check")["problems"]
        if x["kind"] == "format_mismatch" and x["severity"] in severities
    }


@pytest.mark.parametrize("name", at_hand(COUNTS))
def test_a_real_board_loads_and_is_checked(name):
    with serving(DUMPS[name]) as wire:
        topology = wire.call("device.topology")
        assert (len(topology["entities"]), len(topology["links"])) == COUNTS[name]
        assert mismatches(wire) == MISMATCHES.get(name, {})
        assert not wire.call("pipeline.apply", config=wire.call("pipeline.snapshot")["config"])[
            "changed"
        ]


@pytest.mark.parametrize("name", at_hand(COUNTS))
def test_the_simulator_shows_all_that_a_real_dump_says(name):
    path = DUMPS[name]
    (read,), (board,) = read_dump(path.read_bytes()).devices, load_boards(path)
    assert dump_of(state_of(board)) == dump_of(read)


@pytest.mark.parametrize("name", at_hand(MISMATCHES))
def test_the_fixes_mend_a_real_board(name):
    with serving(DUMPS[name]) as wire:
        for _ in range(4):  # A fix may move the mismatch downstream.
            if fixes := [x["fix"] for x in wire.call("pipeline.check")["problems"] if x.get("fix")]:
                wire.call("pipeline.apply", config=fixes[0])
        assert mismatches(wire, ["error"]) == {}  # A link that no source reaches needs no fix.


MISSING = {
    "renesas-salvator-adv748x-TRUNCATED": ["header", '"rcar_csi2 feaa0000.csi2" is missing'],
    "ti-am62a-imx219-TRUNCATED": ['csi-bridge" is missing', 'context 5" is missing', "line 33"],
    "pi-imx219": ['"unicam-embedded" is missing'],
}


@pytest.mark.parametrize("name", at_hand(MISSING))
def test_a_truncated_dump_names_what_is_missing(tmp_path, name):
    text = DUMPS[name].read_bytes()
    whole = "TRUNCATED" not in name
    (tmp_path / "cut.txt").write_bytes(text.rpartition(b"- entity")[0] if whole else text)
    with pytest.raises(ValueError, match=r"cut\.txt: the dump is truncated") as caught:
        load_boards(tmp_path / "cut.txt")
    assert [part for part in MISSING[name] if part not in str(caught.value)] == []


def test_a_webcams_name_means_its_video_node_and_not_its_metadata():
    with serving(DUMPS["webcam"]) as wire:
        planned = wire.call("pipeline.plan", source="Camera 1", sink="Webcam")
    assert planned["node"] == read_graph(DUMPS["webcam"].read_text()).nodes["Webcam"]


def test_a_file_that_cannot_be_read(tmp_path):
    with pytest.raises(ValueError, match="nothing: No such file"):
        load_boards(tmp_path / "nothing")


def test_devices_of_one_file_get_ids_of_their_own(tmp_path, vimc_dump):
    (tmp_path / "lab.txt").write_text(vimc_dump + vimc_dump.replace("/video", "/video1"))
    with serving(tmp_path / "lab.txt") as wire:
        assert [x["id"] for x in wire.call("device.list")["devices"]] == ["vimc@lab", "vimc@lab.2"]


def test_a_video_nodes_format_is_unknown_until_all_of_it_is_set(tmp_path, vimc_dump):
    (tmp_path / "dump").write_text(vimc_dump)
    node, whole = {"entity": "Raw Capture 0"}, {"pixelformat": "RGB24", "width": 8, "height": 6}
    with serving(tmp_path / "dump") as wire:
        wire.fails("unsupported", "video.set", **node, format={"width": 8})
        assert "not known" in wire.fails("unsupported", "video.get", **node).message
        assert wire.call("pipeline.apply", config={"video": [node | {"format": whole}]})["changed"]
        assert whole.items() <= wire.call("video.get", **node)["format"].items()
        assert "video_mismatch" in [x["kind"] for x in wire.call("pipeline.check")["problems"]]


def test_two_entities_may_share_a_node(tmp_path, vimc_dump):
    (tmp_path / "m2m").write_text(shared := vimc_dump.replace("/dev/video1", "/dev/video0"))
    assert dump_of(state_of(*load_boards(tmp_path / "m2m"))) == shared != vimc_dump


@pytest.fixture
def system(tmp_path, board_dump):
    """The test driver's dump, with generic drivers in place of its own."""
    detecting = board_dump.replace(
        "detect:BT.656/1120 1280x720p60 (1650x750)", "detect:BT.656/1120 1920x1080p30 (2200x1125)"
    )
    (tmp_path / "board.txt").write_text(detecting)
    return Simulator(load_boards(tmp_path / "board.txt"))


def shown(daemon, pad):
    return " ".join(mediad_ctl(daemon, "--get-v4l2", pad).output.split())


def test_a_sink_passes_on_what_it_passed_in_the_dump(daemon):
    before = mediad_ctl(daemon, "-p")
    mediad_ctl(daemon, "-V", '"scaler":0 [fmt:Y8/800x600 crop:(0,0)/400x300]')
    assert "crop.bounds:(0,0)/800x600 crop:(0,0)/400x300" in shown(daemon, '"scaler":0')
    assert "fmt:Y8_1X8/400x300" in shown(daemon, '"scaler":1')
    mediad_ctl(daemon, "-V", '"scaler":0 [fmt:UYVY/640x480 colorspace:srgb]')
    assert mediad_ctl(daemon, "-p") == before


def test_routes_carry_formats(daemon):
    mediad_ctl(daemon, "-R", '"mux" [2/5 -> 4/1 [1]]', "-V", '"mux":2/5 [fmt:Y8/64x48]')
    assert "stream:1 fmt:Y8_1X8/64x48" in shown(daemon, '"mux":4/1')
    assert shown(daemon, '"mux":3') == ""


def test_the_format_follows_the_timings(daemon):
    assert mediad_ctl(daemon, "--set-dv", "4:0").status == 0
    assert "RGB888_1X24/1920x1080" in shown(daemon, "4:0")


def test_what_the_dump_lacks_is_unknown(board):
    board.fails("unsupported", "video.get", entity="capture-0")
    board.fails("unsupported", "format.codes", entity="scaler", pad=0)
    board.fails("unsupported", "interval.get", entity="scaler", pad=0)
