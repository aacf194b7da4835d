"""Kernels and drivers that lack something, as the test driver imitates them."""

import re
from contextlib import contextmanager

import pytest

from mediad.kernel.linux import Linux
from mediad.uapi.media import MEDIA_IOC
from mediad.uapi.subdev import V4L2_SUBDEV_CLIENT_CAP, VIDIOC_SUBDEV, VIDIOC_SUBDEV_6_3
from mediad.uapi.videodev import VIDIOC
from tests.guest import kernel
from tests.guest.knobs import DRIVER, MODULE, Knobs
from tests.guest.witness import Witness
from tests.support.daemon import DaemonThread

SENSOR = {"entity": "sensor-a 4-0010", "pad": 0}
SCALER = {"entity": "scaler", "pad": 0}
MUX = {"entity": "mux", "pad": 0}
SLOW = {"numerator": 1, "denominator": 15}
CLIENT_CAP = (VIDIOC_SUBDEV.S_CLIENT_CAP, VIDIOC_SUBDEV.G_CLIENT_CAP)


@contextmanager
def fresh_daemon():
    """Connect to a daemon that has learnt nothing about the kernel yet."""
    with DaemonThread(Linux()) as daemon:
        yield daemon.connect()


def outline(topology):
    """What both ways of reading a graph must agree on."""
    entities = [(x["id"], x["name"], x["pads"], x["node"]) for x in topology["entities"]]
    return entities, sorted(topology["links"], key=str)


@pytest.mark.parametrize("kernel_has", ["no G_TOPOLOGY", "no pad indexes"])
def test_the_graph_is_enumerated(board, knobs, kernel_has):
    expected = outline(board.call("device.topology"))
    old = {
        "no G_TOPOLOGY": knobs.refusing(MEDIA_IOC.G_TOPOLOGY),
        "no pad indexes": knobs.media_version(4, 14),
    }
    with old[kernel_has], fresh_daemon() as client:
        assert outline(client.call("device.topology")) == expected
        client.call("link.set", source={"entity": "mux", "pad": 4}, sink=SCALER, enabled=True)
        assert client.call("format.get", **SENSOR)["format"]["width"] == 1920
        assert client.call("video.get", entity="capture-0")["format"]["pixelformat"] == "UYVY"
        after = outline(client.call("device.topology"))
    assert '<- "mux":4 [ENABLED]' in Witness(DRIVER).media_ctl("-p", "-e", "scaler")
    assert expected != after == outline(board.call("device.topology"))


def test_crop_works_without_selections(board, knobs):
    rect = {"left": 10, "top": 20, "width": 320, "height": 240}
    with knobs.refusing(VIDIOC_SUBDEV.G_SELECTION, VIDIOC_SUBDEV.S_SELECTION):
        board.call("selection.set", **SCALER, which="try", rect=rect)
        assert board.call("selection.get", **SCALER)["rect"]["width"] == 640
        assert board.call("selection.set", **SCALER, rect=rect)["rect"] == rect
        listed = board.call("selection.list", **SCALER)["selections"]
        assert listed == [{"target": "crop", "rect": rect}]
        board.fails("unsupported", "selection.set", **SCALER, target="compose", rect=rect)
        board.fails("unsupported", "selection.set", **SCALER, flags=["ge"], rect=rect)
    assert "crop:(10,20)/320x240" in Witness(DRIVER).media_ctl("--get-v4l2", '"scaler":0')


def test_without_querycap_the_kernel_is_asked_by_trying(board, knobs):
    with knobs.refusing(VIDIOC_SUBDEV.QUERYCAP):
        mux = board.call("subdev.capabilities", entity="mux")
        assert (mux["version"], mux["streams"]) == (None, True)
        assert not board.call("subdev.capabilities", entity="scaler")["streams"]
        assert len(board.call("routing.get", entity="mux")["routes"]) == 2
        board.fails("read_only", "format.set", entity="bridge", pad=0, format={"width": 320})


@pytest.mark.parametrize("kernel_has", ["streams off", "no CLIENT_CAP", "streams not granted"])
def test_another_stream_is_refused_and_never_becomes_stream_0(board, knobs, kernel_has):
    routes = [
        {"sink_pad": 0, "source_pad": 3, "sink_stream": n, "source_stream": n} for n in (0, 1)
    ]
    board.call("routing.set", entity="mux", routes=routes)
    old = {
        "streams off": kernel.streams(False),
        "no CLIENT_CAP": knobs.refusing(*CLIENT_CAP),
        "streams not granted": knobs.granting(V4L2_SUBDEV_CLIENT_CAP.INTERVAL_USES_WHICH),
    }
    calls = {
        "format.get": {},
        "format.set": {"format": {"width": 320}},
        "format.codes": {},
        "format.sizes": {"code": "UYVY8_1X16"},
        "selection.get": {},
        "selection.set": {"rect": {"width": 320}},
        "selection.list": {},
        "interval.get": {},
        "interval.set": {"interval": SLOW},
        "interval.list": {},
    }
    knobs.reset_counters()
    with old[kernel_has], fresh_daemon() as client:
        for method, params in calls.items():
            error = client.fails("unsupported", method, **MUX, stream=1, **params)
            assert "v4l2_subdev_enable_streams_api" in error.message
        assert knobs.read("sets") == 0
        client.call("format.set", **MUX, format={"width": 800})
    seen = Witness(DRIVER).media_ctl("-p", "-e", "mux")
    assert re.findall(r"stream:(\d) fmt:\w+/(\d+)x", seen)[:2] == [("0", "800"), ("1", "640")]


def test_routing_on_a_stock_kernel_is_refused_with_the_reason(board, knobs):
    with kernel.streams(False):
        assert not board.call("subdev.capabilities", entity="mux")["streams"]
        routes = [{"sink_pad": 1, "source_pad": 3}]
        for method, params in {"routing.get": {}, "routing.set": {"routes": routes}}.items():
            error = board.fails("unsupported", method, entity="mux", **params)
            assert "v4l2_subdev_enable_streams_api" in error.message
        assert knobs.read("sets") == 0
        assert not any(entity["errors"] for entity in board.call("device.state")["entities"])
        config = board.call("pipeline.snapshot")["config"]
        assert not board.call("pipeline.apply", config=config)["changed"]


@pytest.mark.parametrize("kernel_has", ["no CLIENT_CAP", "no INTERVAL_USES_WHICH"])
def test_a_tried_interval_is_never_made_real(board, knobs, kernel_has):
    witness = Witness(DRIVER)
    old = {
        "no CLIENT_CAP": knobs.refusing(*CLIENT_CAP),
        "no INTERVAL_USES_WHICH": knobs.granting(V4L2_SUBDEV_CLIENT_CAP.STREAMS),
    }
    with old[kernel_has]:
        error = board.fails("unsupported", "interval.set", **SENSOR, which="try", interval=SLOW)
        assert "6.8" in error.message
        board.fails("unsupported", "interval.get", **SENSOR, which="try")
        config = {"version": 1, "intervals": [SENSOR | {"interval": SLOW}]}
        board.call("pipeline.apply", config=config, dry_run=True)
        assert knobs.read("sets") == 0
        assert "@1/30" in witness.media_ctl("--get-v4l2", '"sensor-a 4-0010":0')
        board.call("interval.set", **SENSOR, interval=SLOW)
    assert "@1/15" in witness.media_ctl("--get-v4l2", '"sensor-a 4-0010":0')


@pytest.mark.parametrize("layout", [VIDIOC_SUBDEV, VIDIOC_SUBDEV_6_3], ids=["new", "old"])
def test_routing_tables_of_any_length_in_either_layout(board, knobs, layout):
    route = {"sink_pad": 0, "source_pad": 3, "active": True}
    with knobs.holding(old_routing=layout is VIDIOC_SUBDEV_6_3):
        for count in (0, 1, 8, 9, 16):  # The first array that is offered holds 8.
            routes = [route | {"sink_stream": n, "source_stream": 63 - n} for n in range(count)]
            assert board.call("routing.set", entity="mux", routes=routes)["routes"] == routes
        tried = board.call("routing.set", entity="mux", which="try", routes=routes[:1])
        assert tried["routes"] == routes[:1]
        assert board.call("routing.get", entity="mux")["routes"] == routes
        board.fails(
            "rejected", "routing.set", entity="mux", routes=[*routes, route | {"sink_pad": 1}]
        )
    routing = {*VIDIOC_SUBDEV_6_3, VIDIOC_SUBDEV.G_ROUTING, VIDIOC_SUBDEV.S_ROUTING}
    assert knobs.succeeded() & routing == {layout.G_ROUTING, layout.S_ROUTING}
    assert "0/15 -> 3/48 [ACTIVE]" in Witness(DRIVER).media_ctl("-p", "-e", "mux")


def test_an_enumeration_that_never_ends_is_cut_off(board, knobs, monkeypatch):
    monkeypatch.setattr("mediad.kernel.node.MAX_ENUMERATED", 64)  # Thousands take long here.
    enumerations = [
        (VIDIOC_SUBDEV.ENUM_MBUS_CODE, "format.codes", SENSOR),
        (VIDIOC_SUBDEV.ENUM_FRAME_SIZE, "format.sizes", SENSOR),
        (VIDIOC_SUBDEV.ENUM_FRAME_INTERVAL, "interval.list", SENSOR),
        (VIDIOC_SUBDEV.ENUM_DV_TIMINGS, "timings.list", {"entity": "hdmi*"}),
        (VIDIOC_SUBDEV.ENUMSTD, "standard.list", {"entity": "decoder*"}),
        (VIDIOC.QUERY_EXT_CTRL, "control.list", {"entity": "lens*"}),
        (VIDIOC.ENUM_FMT, "video.list", {"entity": "capture-0"}),
        (MEDIA_IOC.ENUM_ENTITIES, "device.topology", {}),
    ]
    with knobs.refusing(MEDIA_IOC.G_TOPOLOGY):
        for ioctl, method, params in enumerations:
            with knobs.endless(ioctl):
                assert board.fails("device_error", method, **params).data["ioctl"] == str(ioctl)
            board.call(method, **params)


@pytest.mark.parametrize(("refused", "field"), [((), 64), ((MEDIA_IOC.G_TOPOLOGY,), 32)])
def test_odd_names_do_no_harm(refused, field):
    lens, decoder = "lens-".ljust(field, "x"), r"d\xe9codeur 4-0021"
    with (
        kernel.loaded(MODULE, odd_names=True),
        Knobs().refusing(*refused),
        fresh_daemon() as client,
    ):
        assert {lens, decoder} <= {x["name"] for x in client.call("device.topology")["entities"]}
        config = client.call("pipeline.snapshot")["config"]
        client.call("standard.set", entity=decoder, standard="NTSC")
        client.call("control.set", entity=lens, controls={"focus_absolute": 7})
        assert (
            decoder in client.fails("not_found", "format.get", entity=decoder, pad=9).data.values()
        )
        client.call("pipeline.apply", config=config)
        assert client.call("standard.get", entity="d*codeur*")["standard"] == "PAL"
        assert client.call("control.get", entity=lens)["controls"] == {"focus_absolute": 0}
