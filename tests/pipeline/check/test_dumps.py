"""Checks and plans on made-up dumps, each with one kind of fault that real ones have."""

import re
from contextlib import contextmanager
from pathlib import Path

import pytest

from mediad.sim.dumps import load_boards
from mediad.sim.system import Simulator
from tests.support.cli import mediad
from tests.support.daemon import DaemonThread

DUMPS = Path(__file__).with_name("dumps")


def checked(name, *arguments):
    return mediad(None, "check", DUMPS / f"{name}.txt", *arguments)


def fix_of(outcome):
    return [line.removeprefix("fix ") for line in outcome.lines if line.startswith(("fix", "set"))]


@contextmanager
def served(name):
    with DaemonThread(Simulator(load_boards(DUMPS / f"{name}.txt"))) as daemon:
        yield daemon


def test_a_fix_follows_a_crossbars_default_route():
    outcome = checked("crossbar-fix-stops-short")
    pads = ['"crossbar":0', '"crossbar":3', '"mxc_isi.0":0', '"mxc_isi.0":1']
    assert [line.split()[1] for line in fix_of(outcome)] == pads
    assert all(line.endswith("/1280x720") for line in fix_of(outcome))
    assert "usually needs 1280x720" in outcome.output


def test_a_crossbars_unused_input_is_no_error():
    assert checked("crossbar-without-routes", "--sink", "mxc_isi.0.capture").status == 0
    with served("crossbar-without-routes") as daemon:
        assert mediad(daemon, "connect", "camera*", "mxc_isi.0.capture").status == 0


def test_a_fix_shows_the_field_that_it_is_for():
    assert [line.split()[-1] for line in fix_of(checked("field-fix-not-shown"))] == [
        "field=none"
    ] * 2


def test_a_fix_changes_the_end_that_gives_way():
    fix = fix_of(checked("fix-only-downstream"))
    assert 'set "csi2":4 to Y16_1X16/640x400' in fix
    assert not any("pisp-fe" in line for line in fix)


def test_a_memory_input_is_not_linked_in_a_cameras_place():
    with served("fix-links-memory-input") as daemon:
        outcome = mediad(daemon, "check", "--sink", "mainpath", "--fix", "--json")
        assert (outcome.status, outcome.json["devices"][0]["applied"]) == (1, [])
        for words in ('"raw-readback", an output node', "not bound"):
            assert words in outcome.json["problems"][0]["message"]
        assert "No errors found" not in mediad(daemon, "check").output
        assert mediad(daemon, "connect", "raw-readback", "mainpath").status == 0
        assert mediad(daemon, "check", "--sink", "mainpath").status == 0


@pytest.mark.parametrize(
    ("name", "words"),
    [("half-built-graph", '"camera 1-0010" has no link'), ("no-sensor", "no source")],
)
def test_a_graph_that_can_never_capture_says_so(name, words):
    outcome = checked(name)
    assert outcome.status == 1
    assert outcome.lines[-1].startswith("Nothing can be captured")
    assert words in outcome.output
    assert "the camera is not in this graph" in outcome.output
    assert "enable links" not in outcome.output


def test_a_node_that_follows_its_route_is_checked_on_that_stream():
    outcome = checked("node-takes-routed-stream", "--json")
    assert [(x["kind"], x["source"]["stream"]) for x in outcome.json["problems"]] == [
        ("unknown_format", 0),
        ("unknown_format", 1),
    ]


def test_parameters_are_no_source():
    outcome = checked("parameters-node-as-source", "--sink", "mainpath")
    assert (outcome.status, fix_of(outcome)) == (1, ['enable "camera 1-0010":0 -> "isp":0'])
    with served("parameters-node-as-source") as daemon:
        refused = mediad(daemon, "connect", "isp-params", "mainpath")
    assert refused.status == 5
    assert "gives parameters" in refused.errors


def test_like_remarks_are_said_once():
    assert checked("repeated-unknowns").output.count("unknown  ") == 1
    assert '11 links from "receiver"' in checked("repeated-unknowns").output
    assert len(checked("repeated-unknowns", "--json").json["problems"]) == 11


def test_a_code_that_the_dump_cannot_name_is_never_set():
    outcome = checked("unnamed-code-shown-as-zero")
    assert (outcome.status, fix_of(outcome)) == (1, [])
    assert "sends an unknown code" in outcome.output
    assert "0x0000" not in outcome.output


def test_a_dump_says_what_its_video_node_needs():
    outcome = checked("dump-silent-on-video-node")
    assert outcome.status == 0
    for words in ("1920x1080", "SGRBG10 (fourcc BA10) or SGRBG10P (fourcc pgAA)", "libcamera"):
        assert words in outcome.output
    assert checked("dump-with-video-node").status == 1


def test_embedded_data_keeps_its_own_size():
    with served("embedded-data-size") as daemon:
        assert mediad(daemon, "connect", "camera*", "*ch0", "--size", "1536x864").status == 0
        sizes = [mediad(daemon, "format", pad).output for pad in ("camera*:1", "csi2:1", "csi2:4")]
        assert [x.split()[0].partition("/")[2] for x in sizes] == ["28800x1", "28800x1", "1536x864"]
        assert mediad(daemon, "check").status == 0


def test_a_pad_without_a_format_has_no_route_and_its_node_is_not_waited_for(tmp_path):
    shown = (DUMPS.parents[2] / "boards/pi-hdmi.txt").read_text()
    hidden = re.sub(r"\troutes:\n.*\n", "", shown).replace("1 route)", "0 routes)")
    assert hidden != shown
    (tmp_path / "dump").write_text(hidden)
    kinds = [x["kind"] for x in mediad(None, "check", tmp_path / "dump", "--json").json["problems"]]
    assert "unknown_format" in kinds
    assert "waits_for_node" not in kinds


def test_a_sink_that_is_all_zeros_was_never_set(tmp_path):
    text = (DUMPS / "receiver-without-formats.txt").read_text()
    (tmp_path / "dump").write_text(text.replace("Sink\n", "Sink\n\t\t[fmt:unknown/0x0]\n", 1))
    assert "has not been set yet" in mediad(None, "check", tmp_path / "dump").output


def test_a_dump_of_a_device_that_works_from_memory_is_no_all_clear(tmp_path):
    text = (DUMPS / "receiver-without-formats.txt").read_text()
    text = text.replace("V4L2 subdev subtype Sensor", "Node subtype V4L")
    text = re.sub(r".*fmt:.*\n", "", text.replace("v4l-subdev1", "video1"))
    (tmp_path / "dump").write_text(text.replace("camera 1-0010", "input"))
    outcome = mediad(None, "check", tmp_path / "dump")
    assert outcome.status == 0
    assert outcome.lines[-1].startswith("Nothing can be captured")


def test_a_receiver_that_shows_no_format_passes_on_the_cameras():
    assert "usually needs 1280x720, in SRGGB10 " in checked("receiver-without-formats").output


def test_a_dumps_node_is_not_promised_a_pixel_format_of_another_kind():
    with served("dump-silent-on-video-node") as daemon:
        connect = ("connect", "camera*", "capture", "--pixelformat")
        assert "pixelformat UYVY" in mediad(daemon, *connect, "UYVY").errors.split("turned into")[1]
        assert mediad(daemon, *connect, "SGRBG10P").status == 0
