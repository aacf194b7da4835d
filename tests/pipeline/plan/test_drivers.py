"""Checks, plans and dry runs, against the habits of real drivers."""

import pytest

from mediad.kernel.receiver import Receiver
from mediad.model.errors import NotFound
from mediad.model.pipeline.diagnosis import Plan
from mediad.model.settings.config import Config
from mediad.pipeline.apply.configs import apply, rehearse
from mediad.pipeline.plan.connect import plan
from mediad.pipeline.plan.fixes import check
from mediad.sim.core.graph import ENABLED, FIXED
from mediad.sim.drivers.testboard.board import TestBoard as Twin
from mediad.uapi.buffers import V4L2_BUF_TYPE
from tests.contract.values import HDMI, at, per_second, route
from tests.pipeline.boards import connect, linked, opened
from tests.pipeline.lookalikes import (
    RAW,
    Camera,
    Cio2,
    Crossbar,
    Node,
    Relay,
    RkispIsp,
    RkispResizer,
    Tc358743,
    VideoMux,
)
from tests.support.application import verdict


def problems(device, sink):
    return [(x.kind, x.severity) for x in check(device, device.graph.entity(sink)).problems]


def crop(device, entity, pad):
    return str(device.subdev(device.graph.entity(entity)).get_selection(pad, 0, "crop"))


@pytest.fixture
def rkisp1():
    isp, resizer = RkispIsp("isp"), RkispResizer("resizer")
    return linked(
        (Node("params", V4L2_BUF_TYPE.META_OUTPUT), 0, isp, 1, FIXED),
        (isp, 3, Node("stats", V4L2_BUF_TYPE.META_CAPTURE), 0, FIXED),
        (Camera("camera", 1640, 1232, RAW), 0, isp, 0, ENABLED),
        (isp, 2, resizer, 0, ENABLED),
        (resizer, 1, Node("main"), 0, FIXED),
    )


@pytest.mark.parametrize(
    ("output", "stored"),
    [
        ({}, "UYVY/1640x1232"),
        ({"width": 1280, "height": 960}, "UYVY/1280x960"),
        ({"pixelformat": "SRGGB10"}, "SRGGB10/1640x1232"),
    ],
)
def test_a_plan_takes_the_whole_picture_where_crops_do_not_reset(rkisp1, output, stored):
    assert str(connect(rkisp1, "camera", "main", output=output).output) == stored
    crops = {crop(rkisp1, *pad) for pad in (("isp", 0), ("isp", 2), ("resizer", 0))}
    assert crops == {"(0,0)/1640x1232"}


def test_a_fix_follows_the_picture_and_not_the_parameters(rkisp1):
    apply(rkisp1, check(rkisp1).fix, strict=True)
    assert problems(rkisp1, "main") == []
    assert crop(rkisp1, "isp", 2) == "(0,0)/1640x1232"


def test_a_plan_goes_through_a_multiplexer_that_links_switch():
    mux = VideoMux("mux")
    device = linked(
        (Camera("a", 640, 480), 0, mux, 0, 0),
        (Camera("b", 1280, 720, RAW), 0, mux, 1, 0),
        (mux, 2, Node("capture"), 0, FIXED),
    )
    assert str(connect(device, "a", "capture").output) == "UYVY/640x480"
    assert str(connect(device, "b", "capture").output) == "SRGGB10/1280x720"


def test_a_plan_goes_through_a_source_that_follows_only_in_active_state():
    csi = Cio2("csi")
    device = linked((Camera("a", 640, 480, RAW), 0, csi, 0, 0), (csi, 1, Node("capture"), 0, FIXED))
    for _ in ("from its defaults", "when it is set already"):
        assert str(connect(device, "a", "capture").output) == "SRGGB10/640x480"


@pytest.mark.parametrize(("driver", "displaced"), [("built", []), ("qcom-camss", ["first"])])
def test_a_source_pad_of_camss_gives_up_its_link_for_another(driver, displaced):
    csid = Relay("csid")
    device = linked(
        (Camera("a", 640, 480), 0, csid, 0, FIXED),
        (csid, 1, Node("first"), 0, ENABLED),
        (csid, 1, Node("second"), 0, 0),
        driver=driver,
    )
    assert connect(device, "a", "second").displaced == displaced


def test_a_plan_starts_at_an_output_node():
    resizer = RkispResizer("resizer")
    memory = Node("memory", V4L2_BUF_TYPE.VIDEO_OUTPUT)
    device = linked((memory, 0, resizer, 0, 0), (resizer, 1, Node("capture"), 0, FIXED))
    read = {"code": "SRGGB10_1X10", "width": 1920, "height": 1080}
    planned = connect(device, "memory", "capture", format=read, output={"width": 320})
    assert str(planned.output) == "SRGGB10/320x180"
    written = device.video(device.graph.entity("memory")).get_format().format
    assert str(written) == "SRGGB10/1920x1080"


def test_with_the_streams_api_off_a_sink_with_no_route_need_not_be_connected():
    crossbar = Crossbar("crossbar", sinks=2, sources=1)
    device = linked(
        (Camera("a", 800, 600), 0, crossbar, 0, FIXED),
        (crossbar, 2, Node("capture"), 0, FIXED),
        streams_api=False,
    )
    assert verdict(device.system, device.graph.entity("capture").node) == "ok"
    assert check(device, device.graph.entity("capture")).ok
    connect(device, "a", "capture")


def test_with_the_streams_api_off_a_source_with_no_route_leads_nowhere():
    csi = Crossbar("csi", sinks=1, sources=3)
    device = linked(
        (Camera("a", 640, 480), 0, csi, 0, FIXED),
        (csi, 1, Node("image"), 0, FIXED),
        (csi, 2, Node("embedded", V4L2_BUF_TYPE.META_CAPTURE), 0, FIXED),
        (csi, 3, Node("other"), 0, 0),
        streams_api=False,
    )
    connect(device, "a", "image")
    assert problems(device, "image") == []
    with pytest.raises(NotFound, match="streams API is off"):
        plan(device, Plan(source="a", sink="other"))


@pytest.mark.parametrize(
    ("driver", "found"),
    [
        ("unicam", [("missing_stream", "error")]),
        ("built", [("missing_stream", "warning")]),
        ("intel-ipu6", []),
        ("intel-ipu7", []),
    ],
)
def test_a_node_of_ipu6_takes_whichever_stream_is_routed_to_it(driver, found):
    csi = Crossbar("csi", sinks=1, sources=1)
    links = (Camera("a", 800, 600), 0, csi, 0, FIXED), (csi, 1, Node("capture"), 0, FIXED)
    device = linked(*links, driver=driver)
    apply(device, Config(routing=[{"entity": "csi", "routes": [route(0, 0, 1, 1)]}]))
    assert problems(device, "capture") == found
    (table,) = connect(device, "a", "capture").config.routing
    assert len(table.routes) == 1


def test_a_dry_run_believes_a_try_that_the_driver_does_not_keep():
    device = linked((Tc358743("hdmi", 640, 480), 0, Node("capture"), 0, FIXED))
    config = Config(formats=[at("hdmi", 0, format={"code": "RGB888_1X24"})])
    (step,) = rehearse(device, config, strict=True).steps
    assert (step.outcome, step.value["code"]) == ("tried", "RGB888_1X24")


def test_a_dry_run_leaves_out_an_interval_that_the_driver_cannot_try():
    device = linked((Camera("a", 640, 480), 0, Node("capture"), 0, FIXED))
    (step,) = rehearse(device, Config(intervals=[at("a", 0, interval=per_second(15))])).steps
    assert step.outcome == "untried"


def test_timings_that_are_measured_only_in_sum_are_the_same_signal():
    device = opened(Twin())
    listed = Receiver(device.node(device.graph.entity(HDMI))).get_timings()
    porches = dict.fromkeys(["hfrontporch", "hbackporch", "vfrontporch", "vbackporch"], 0)
    lumped = listed.model_copy(update=porches | {"hsync": 370, "vsync": 30})
    assert listed.differences(lumped) == lumped.differences(listed) == []
    assert "hsync" in listed.differences(lumped.model_copy(update={"hsync": 700}))
