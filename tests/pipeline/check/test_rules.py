"""The check as a pure function, on states that the virtual drivers cannot be brought into."""

from dataclasses import replace

import pytest

from mediad.drivers.catalogue import Catalogue
from mediad.kernel.media import MediaDevice
from mediad.model.device.state import DeviceState
from mediad.model.settings.selections import Rect
from mediad.model.settings.video import PixelFormat, PixelFormatList
from mediad.pipeline.check.verdicts import judge
from mediad.pipeline.state.flow import End, Flow
from mediad.pipeline.state.reading import read_state
from mediad.sim.drivers.vimc.board import Vimc
from mediad.sim.system import Simulator


class Draft:
    """The state of a camera that streams, as JSON that a test may edit."""

    def __init__(self):
        self.pixelformats, self.sizes = [], {}
        """What the video nodes say of themselves. None has IO_MC."""
        system = Simulator([Vimc()])
        self.state = read_state(MediaDevice(system, system.discover()[0])).model_dump()
        self.state["device"]["driver"] = "any"
        for side, capture in (("A", "Raw Capture 0"), ("B", "Raw Capture 1")):
            self.pad(f"Sensor {side}", 0)["code"] = "SRGGB8_1X8"
            self.queue(capture)["format"]["pixelformat"] = "SRGGB8"

    def entity(self, name):
        """Return an entity's place in the topology, and its state."""
        pairs = zip(self.state["topology"]["entities"], self.state["entities"], strict=True)
        return next(pair for pair in pairs if pair[0]["name"] == name)

    def pad(self, name, index):
        return self.entity(name)[1]["streams"][index]["format"]

    def queue(self, name):
        return self.entity(name)[1]["video"][0]

    def unlink(self, sink):
        for link in self.state["topology"]["links"]:
            link["enabled"] &= link["sink"]["entity"] != sink

    def problems(self, sink=None):
        state = DeviceState.model_validate(self.state)
        names = frozenset(entity.name for entity in state.topology.entities)
        flow = Flow.of(state, Catalogue().of(state.device, names))
        rest = {"fourcc": "", "description": "", "flags": [], "sizes": []}
        formats = [PixelFormat(pixelformat=name, **rest) for name in self.pixelformats]
        offered = PixelFormatList(type="video_capture", formats=formats, by_code=False)
        by_code = {image.code: offered for image in flow.formats.values()}
        rects = {k: Rect(left=0, top=0, width=x, height=480) for k, x in self.sizes.items()}
        flow = replace(
            flow,
            nodes={k: x._replace(offered=by_code) for k, x in flow.nodes.items()},
            rects={**flow.rects, End(flow.graph.entity("Raw Capture 0").id, 0): rects},
        )
        verdicts = judge(flow, sink and flow.graph.entity(sink))
        return sorted((x.kind, x.severity, *x.fields) for each in verdicts for x in each.problems)


@pytest.fixture
def draft():
    made = Draft()
    assert made.problems() == []
    return made


@pytest.mark.parametrize(
    ("sent", "expected", "problems"),
    [
        ("interlaced", "none", []),
        ("interlaced", "interlaced", []),
        ("none", "interlaced", [("format_mismatch", "error", "field")]),
    ],
)
def test_a_sink_with_field_none_takes_any_field(draft, sent, expected, problems):
    draft.pad("Debayer A", 1)["field"], draft.pad("Scaler", 0)["field"] = sent, expected
    assert draft.problems() == problems


def test_only_vimc_minds_colorimetry_at_a_video_node(draft):
    draft.queue("Raw Capture 0")["format"]["colorspace"] = "raw"
    assert draft.problems() == []
    draft.state["device"]["driver"] = "vimc"
    assert draft.problems() == [("video_mismatch", "error", "colorspace")]


def test_without_the_drivers_word_a_conversion_is_only_a_warning(draft):
    draft.queue("RGB/YUV Capture")["format"]["pixelformat"] = "NV12"
    draft.queue("Raw Capture 0")["format"]["pixelformat"] = "SBGGR8"
    assert draft.problems() == [
        ("video_mismatch", "error", "pixelformat"),
        ("video_mismatch", "warning", "pixelformat"),
    ]


def test_a_node_with_no_raw_format_may_convert_raw(draft):
    draft.pixelformats = ["NV12", "RGB24"]
    draft.queue("Raw Capture 1")["format"]["pixelformat"] = "NV12"
    assert draft.problems("Raw Capture 1") == [("video_mismatch", "warning", "pixelformat")]


@pytest.mark.parametrize(("pixelformat", "severity"), [("SBGGR8", "warning"), ("UYVY", "error")])
def test_imx7_only_tells_yuv_from_the_rest(draft, pixelformat, severity):
    draft.state["device"]["driver"] = "imx7-csi"
    draft.queue("Raw Capture 0")["format"]["pixelformat"] = pixelformat
    assert draft.problems() == [("video_mismatch", severity, "pixelformat")]


@pytest.mark.parametrize(
    ("driver", "widths", "found"),
    [
        ("any", {}, "video_mismatch"),
        ("any", {"crop": 640, "compose": 320}, "distortion"),
        ("any", {"crop": 320}, None),
        ("any", {"crop": 320, "compose": 320}, None),
        ("any", {"crop": 640}, "video_mismatch"),
        ("any", {"crop": 800, "compose": 320}, "video_mismatch"),
        ("any", {"compose": 640}, None),
        ("any", {"compose": 320}, "video_mismatch"),
        ("rcar_vin", {"crop": 320, "compose": 320}, "video_mismatch"),
        ("rcar_vin", {"crop": 322, "compose": 320}, None),
    ],
)
def test_a_nodes_own_rectangles_may_account_for_its_size(draft, driver, widths, found):
    draft.state["device"]["driver"], draft.sizes = driver, widths
    draft.queue("Raw Capture 0")["format"]["width"] = 320
    assert [kind for kind, *_ in draft.problems()] == [found] * bool(found)


def test_a_receiver_is_a_source_though_it_has_a_pad_for_its_connector(draft):
    entity, state = draft.entity("Sensor A")
    entity.update(function="io_dtv", pads=[*entity["pads"], {"index": 1, "flags": ["sink"]}])
    assert draft.problems("Raw Capture 0") == [("no_path", "error")]
    state["receiver"] = dict.fromkeys(["timings", "detected", "signal", "capabilities"])
    assert draft.problems("Raw Capture 0") == []


def test_fixed_has_only_a_size_and_metadata_not_even_that(draft):
    draft.pad("Scaler", 1).update(code="FIXED", width=32, height=24)
    assert draft.problems() == [("video_mismatch", "error", "width", "height")]
    draft.queue("RGB/YUV Capture")["type"] = "meta_capture"
    assert draft.problems() == []


def test_an_output_node_is_compared_with_the_pad_that_it_feeds(draft):
    entity, state = draft.entity("Sensor A")
    entity.update(interface="v4l_video", function="io_v4l")
    queue = draft.queue("Raw Capture 1") | {"type": "video_output"}
    state.update(subdev=False, streams=[], video=[queue])
    draft.unlink("Raw Capture 0")
    assert draft.problems() == []
    draft.pad("Debayer A", 0)["height"] = 32
    assert draft.problems() == [("video_mismatch", "error", "height")]


def test_a_mismatch_is_found_where_no_video_node_is_reached(draft):
    draft.pad("Debayer B", 0)["width"] = 32
    draft.unlink("Raw Capture 1")
    assert draft.problems() == [("format_mismatch", "error", "width")]


def test_what_no_source_reaches_is_not_in_use(draft):
    draft.unlink("Debayer A")
    draft.queue("RGB/YUV Capture")["format"]["width"] = 32
    draft.pad("Scaler", 0)["height"] = 32
    assert draft.problems() == [("format_mismatch", "warning", "height")]


def test_sub_devices_with_no_node_are_a_half_built_graph_except_on_uvc(draft):
    for name in ("Debayer A", "Scaler"):
        entity, state = draft.entity(name)
        entity.update(interface=None, node=None)
        state["streams"] = []
    assert draft.problems() == [("incomplete_graph", "unknown")]
    draft.state["device"]["driver"] = "uvcvideo"
    assert draft.problems() == []
