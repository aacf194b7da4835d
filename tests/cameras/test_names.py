"""Cameras' names and ids, on boards that are made from dumps."""

import re
from pathlib import Path

import pytest

from mediad.sim.dumps import boards_in
from mediad.sim.system import Simulator
from mediad.text import cameras
from tests.support import cli
from tests.support.daemon import DaemonThread
from tests.support.profiles import status, write

BOARDS = Path(__file__).parents[1] / "boards"


def boards(name, place="here", edit=lambda text: text):
    return boards_in(edit((BOARDS / f"{name}.txt").read_text()).encode(), name, place)


def listed(*found):
    with DaemonThread(Simulator([x for group in found for x in group])) as daemon:
        return daemon.connect().call("camera.list")["cameras"]


@pytest.mark.parametrize(
    ("entity", "chip"),
    [
        ("imx219 10-0010", "imx219"),
        ("imx708_wide_noir", "imx708_wide_noir"),
        ("m01_f_ov13855 7-0010", "ov13855"),
        ("mt9m114 pixel array 3-0048", "mt9m114"),
        ("jt8ev1 pixel_array 2-0010", "jt8ev1"),
        ("adv748x 4-0070 hdmi", "adv748x_hdmi"),
        ("ap1302.3-003c", "ap1302"),
        ("gs1662 spi0.1", "gs1662"),
        ("Camera 1", "hd_pro_webcam_c920"),
        ("\x1b[2J; rm -rf é/@", "2j_rm_-rf"),
        ("カメラ", "camera"),
    ],
)
def test_a_name_is_the_chip_and_needs_no_quotes(entity, chip):
    id_ = cameras.id_of(entity, "HD Pro Webcam C920: HD Pro Webc", "fe801000.csi", [])
    assert cameras.name_among(id_, [id_]) == chip
    assert cameras.means(f" {chip.upper()} ", id_)


def test_only_the_places_that_differ_are_in_a_name():
    ids = ["a@x/0010/mux.0", "a@x/0010/mux.1", "a@y/0010/mux.0", "b@x/0010/mux.2"]
    names = [cameras.name_among(x, ids) for x in ids]
    assert names == ["a@x/mux.0", "a@x/mux.1", "a@y", "b"]
    assert [[x for x in ids if cameras.means(name, x)] for name in names] == [[x] for x in ids]


def test_a_variant_goes_by_its_chip_too():
    wide, plain = ids = ["imx708_wide@x/csi2.0", "imx708@y/csi2.0"]
    assert (cameras.means("imx708", wide), cameras.means("imx70", plain)) == (True, False)
    assert [cameras.name_among(x, ids) for x in ids] == ["imx708_wide", "imx708@y"]


@pytest.mark.parametrize(
    ("board", "names"),
    [
        ("pi5-imx219", ["imx219"]),
        ("pi-hdmi", ["tc358743"]),
        ("rk3399", ["imx219", "ov5640"]),
        ("salvator-x", ["adv748x_afe", "adv748x_hdmi"]),
        ("sama7g5", ["mt9m114"]),
        ("mali-c55", []),
        ("am62-two-cameras", ["vd56g3@ds90ub953-0044.0", "vd56g3@ds90ub953-0045.0"]),
    ],
)
def test_only_cameras_are_listed(board, names):
    assert [x["name"] for x in listed(boards(board))] == names


def renumbered(text):
    return re.sub(r" (\d+)-00", lambda found: f" {99 - int(found[1])}-00", text)


def test_an_id_survives_new_bus_numbers():
    old, new = (listed(boards("am62-two-cameras", edit=x)) for x in (str, renumbered))
    assert [x["id"] for x in old] == [x["id"] for x in new]
    assert {x["source"] for x in old}.isdisjoint(x["source"] for x in new)


def test_twins_on_two_devices_go_by_their_place_and_a_bare_name_lists_them():
    twins = [*boards("pi5-imx219", "left.csi"), *boards("pi5-imx219", "right.csi")]
    names = ["imx219@left.csi", "imx219@right.csi"]
    with DaemonThread(Simulator(twins)) as daemon:
        wire = daemon.connect()
        assert [x["name"] for x in wire.call("camera.list")["cameras"]] == names
        for method in ("pipeline.connect", "pipeline.plan", "camera.modes"):
            for params in ({}, {"source": "imx219"}):
                assert wire.fails("ambiguous", method, **params).data["candidates"] == names
        assert wire.call("pipeline.connect", source=names[1])["device"].endswith("@right.csi")
        assert wire.call("pipeline.connect", device="*left*")["device"].endswith("@left.csi")
        done = cli.mediad(daemon, "format", "imx219:0")
        assert (done.status, all(x in done.errors for x in names)) == (4, True)
        assert cli.mediad(daemon, "format", f"{names[0]}:0").status == 0
        assert (
            names[0]
            in wire.fails("not_found", "pipeline.connect", source="imx218@left.csi").message
        )
    with DaemonThread(Simulator(twins[1:])) as daemon:  # The name outlasts the twin.
        assert daemon.connect().call("pipeline.connect", source=names[1])["path"]


def test_twins_on_one_device_are_listed_by_an_ambiguous_name():
    with DaemonThread(Simulator(boards("am62-two-cameras"))) as daemon:
        error = daemon.connect().fails("ambiguous", "format.get", entity="vd56g3", pad=0)
    assert "vd56g3@ds90ub953-0045.0" in error.message


class WithFirmware(Simulator):
    def firmware_path(self, path):
        return f"mux/i2c@{path[-1]}/camera@36"


@pytest.mark.parametrize(
    ("system", "place"), [(Simulator, r"no\d"), (WithFirmware, r"mux_i2c_\d.*")]
)
def test_twins_that_the_graph_cannot_tell_apart_get_names_too(system, place):
    twins = boards("rk3399-raw", edit=lambda text: text.replace("ov5693", "ov5647"))
    with DaemonThread(system(twins)) as daemon:
        wire = daemon.connect()
        _, *cameras = wire.call("camera.list")["cameras"]
        for camera in cameras:
            assert re.fullmatch(f"ov5647@{place}", camera["name"])
            assert (
                wire.call("pipeline.connect", source=camera["name"])["path"][0] == camera["source"]
            )
        assert len(cameras) == len(wire.call("pipeline.connect_all")["left_out"]) == 2


def test_a_saved_twin_is_found_under_new_bus_numbers(tmp_path):
    with DaemonThread(Simulator(boards("am62-two-cameras")), state_dir=tmp_path) as daemon:
        wire = daemon.connect()
        second = wire.call("camera.list")["cameras"][1]
        wire.call("pipeline.connect", source=second["source"], save="second")
    moved = Simulator(boards("am62-two-cameras", edit=renumbered))
    with DaemonThread(moved, state_dir=tmp_path) as daemon:
        status(wire := daemon.connect(), "second", "applied")
        assert wire.call("camera.list")["cameras"][1]["outputs"]


def test_a_profile_with_neither_source_nor_sink_takes_the_only_camera(tmp_path):
    write(tmp_path, "any", {"plan": {}}, device="*")
    with DaemonThread(Simulator(boards("pi-imx219")), profile_dir=tmp_path) as daemon:
        status(daemon.connect(), "any", "applied")
    with DaemonThread(Simulator(boards("rk3399")), profile_dir=tmp_path) as daemon:
        assert '"imx219", "ov5640"' in status(daemon.connect(), "any", "failed")["message"]
    with DaemonThread(Simulator(boards("mali-c55")), profile_dir=tmp_path) as daemon:
        status(daemon.connect(), "any", "waiting", "entity")
        daemon.connect().fails("not_found", "pipeline.connect")


def test_a_camera_with_no_link_says_so():
    dump = "- entity 1: imx219 1-0010 (1 pad, 0 link)\n"
    dump += " type V4L2 subdev subtype Sensor flags 0\n pad0: Source\n"
    (camera,) = listed(boards_in(dump.encode(), "dump", "here"))
    assert camera["sinks"] == []
    assert "has no link yet" in camera["problem"]


def test_a_webcams_name_means_its_node_where_a_node_is_needed():
    def renamed(text):
        return re.sub(r"(?m)^(model +).*", r"\1Sharp Eye: Sharp Eye", text)

    with DaemonThread(Simulator(boards("webcam", edit=renamed))) as daemon:
        (camera,) = daemon.connect().call("camera.list")["cameras"]
        assert (camera["name"], camera["kind"]) == ("sharp_eye", "webcam")
        assert daemon.connect().call("control.list", entity="sharp_eye") == {"controls": []}
