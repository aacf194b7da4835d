"""Plans for kinds of driver that the bench lacks, each modelled on the driver that is named."""

import errno

import pytest

from mediad.kernel.video import VideoNode
from mediad.model.errors import Rejected
from mediad.model.pipeline.diagnosis import Plan
from mediad.pipeline.apply.configs import apply
from mediad.pipeline.plan.connect import plan
from mediad.pipeline.plan.fixes import check
from mediad.sim.core.base import failure
from mediad.sim.core.controls import Integer
from mediad.sim.core.graph import ENABLED, FIXED, SINK, SOURCE
from mediad.sim.core.images import Format, Interval
from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.pixel_formats import V4L2_PIX_FMT as PIXEL
from mediad.uapi.videodev import V4L2_CAP
from tests.pipeline.boards import connect, linked
from tests.pipeline.lookalikes import RAW, YUV, Camera, Node, Relay
from tests.pipeline.plan.test_picture import RawSensor
from tests.support.application import verdict

SENSOR_DATA = 0x7002


@pytest.mark.parametrize(("flags", "pattern"), [(FIXED, 0), (ENABLED, 1)])
def test_the_later_part_of_a_sensor_sends_its_picture_and_no_test_pattern(flags, pattern):
    """As mt9m114's image processor, against a decoder of camss, whose input can be unlinked."""
    part = Relay("part")
    control = Integer(part, 0x9F0903, "Test Pattern", 0, 3, 0)
    device = linked(
        (Camera("array", 800, 600), 0, part, 0, flags), (part, 1, Node("capture"), 0, FIXED)
    )
    planned = connect(device, "part", "capture")
    assert control.value == pattern
    assert planned.remarks == ['"part" sends a test pattern, in place of its input'] * pattern


class Sun6iCapture(Node):
    """Cannot say what goes with a code, and stores bytes only in the order that they come."""

    STORES = (
        (CODE.UYVY8_2X8, PIXEL.UYVY),
        (CODE.YUYV8_2X8, PIXEL.YUYV),
        (CODE.RGB565_2X8_LE, PIXEL.RGB565),
        (CODE.RGB565_2X8_BE, PIXEL.RGB565X),
    )

    def pixel_formats(self, code):
        return [pixel for _, pixel in self.STORES]

    def validate(self, link):
        if (link.source.entity.active.formats[0, 0].code, self.format.code) not in self.STORES:
            raise failure(errno.EINVAL)


class ManyCodes(Relay):
    def __init__(self, first):
        self._first = Format(800, 600, first)
        super().__init__("camera", [SOURCE])

    def init_state(self, state):
        state.formats = {(0, 0): self._first}

    def codes(self, at):
        return [code for code, _ in Sun6iCapture.STORES]

    def set_format(self, at, wish):
        at.state.formats[0, 0] = self._first._replace(code=wish.code)
        return self.get_format(at)


@pytest.mark.parametrize(
    ("wish", "stored"),
    [({}, "YUYV"), ({"pixelformat": "UYVY"}, "UYVY"), ({"pixelformat": "RGB565X"}, "RGB565X")],
)
def test_bytes_keep_their_order_where_a_node_lists_no_formats_by_code(wish, stored, monkeypatch):
    capabilities = VideoNode.capabilities
    monkeypatch.setattr(VideoNode, "capabilities", lambda x: capabilities(x) & ~V4L2_CAP.IO_MC)
    device = linked((ManyCodes(CODE.YUYV8_2X8), 0, Sun6iCapture("capture"), 0, FIXED))
    assert connect(device, "camera", "capture", output=wish).output.pixelformat == stored


class SilentSink(Relay):
    def get_format(self, at):
        if at.pad == 0:
            raise failure(errno.EINVAL)
        return super().get_format(at)

    def set_format(self, at, wish):
        at.state.formats[at.pad, 0] = wish
        return self.get_format(at)


def test_a_size_gets_past_a_sink_that_tells_no_format():
    bridge = SilentSink("bridge")
    device = linked(
        (Camera("camera", 640, 480), 0, bridge, 0, FIXED), (bridge, 1, Node("capture"), 0, FIXED)
    )
    planned = plan(device, Plan(source="camera", sink="capture"))
    assert str(planned.output) == "UYVY/640x480"


class Blank(Relay):
    """Like adv748x's transmitters, starts with formats of all zeros."""

    def init_state(self, state):
        state.formats = {(pad.index, 0): Format(0, 0, 0) for pad in self.pads}


class BlankCamera(Blank):
    def set_format(self, at, wish):
        at.state.formats[0, 0] = Format(640, 480, YUV)
        return self.get_format(at)


def behind_a_blank_bridge(camera, sources=1):
    bridge = Blank("bridge", [SINK] + [SOURCE] * sources)
    return linked((camera, 0, bridge, 0, FIXED), (bridge, 1, Node("capture"), 0, FIXED))


@pytest.mark.parametrize("sources", [1, 2])
@pytest.mark.parametrize("wish", [{}, {"width": 640, "height": 480}])
def test_pads_that_start_blank_are_given_the_picture(sources, wish):
    for camera in (Camera("camera", 640, 480), BlankCamera("camera", [SOURCE])):
        planned = connect(behind_a_blank_bridge(camera, sources), "camera", "capture", output=wish)
        assert str(planned.output) == "UYVY/640x480"


def test_a_fix_fills_blank_pads():
    device = behind_a_blank_bridge(Camera("camera", 640, 480))
    apply(device, check(device).fix)
    assert check(device).problems == []


class Ov5693(RawSensor):
    """Tells an interval, which cannot be set."""

    def codes(self, at):
        return [RAW]

    def get_interval(self, at):
        return Interval(1, 30)

    def set_interval(self, at, wish):
        raise failure(errno.ENOTTY)


@pytest.mark.parametrize(("fps", "vblank"), [(30, 333), (20, 1000), (100, 167)])
def test_a_raw_sensor_runs_by_its_blanking_whatever_its_interval_says(fps, vblank):
    sensor = Ov5693()
    device = linked((sensor, 0, Node("capture"), 0, FIXED))
    connect(device, "camera", "capture", fps=fps)
    assert sensor.vblank.value == vblank
    assert (connect(device, "camera", "capture").fps, sensor.vblank.value) == (20, 1000)


class Ov9282(RawSensor):
    """Reads 8 bits faster than 10."""

    def codes(self, at):
        return [RAW, CODE.SRGGB8_1X8]

    def set_format(self, at, wish):
        at.state.formats[0, 0] = taken = super().set_format(at, wish)._replace(code=wish.code)
        if at.state.active:
            self.controls[0x9F0902].value = 10**8 * (1 if wish.code == RAW else 2)
        return taken


def test_fewer_bits_are_tried_for_a_rate_that_more_cannot_reach():
    node = Node("capture")
    node.pixel_formats = lambda code: [PIXEL.SRGGB10 if code == RAW else PIXEL.SRGGB8]
    device = linked((Ov9282(), 0, node, 0, FIXED))
    wish = {"source": "camera", "sink": "capture", "output": "2000x1000"}
    assert str(plan(device, Plan(**wish, fps=30)).output) == "SRGGB10/2000x1000"
    assert str(plan(device, Plan(**wish, fps=60)).output) == "SRGGB8/2000x1000"
    with pytest.raises(Rejected, match="2000x1000 at up to 72"):
        plan(device, Plan(**wish, fps=90))


def test_lines_are_aligned_or_refused_where_only_the_node_has_a_format():
    unit = SilentSink("unit", [SOURCE])
    device = linked((unit, 0, Node("capture"), 0, FIXED))
    with pytest.raises(Rejected, match="cannot align its lines of 1600 bytes to 256"):
        plan(device, Plan(source="unit", sink="capture", align=256))


class Imx708(Relay):
    def init_state(self, state):
        state.formats = {(0, 0): Format(800, 600, YUV), (1, 0): Format(28800, 1, SENSOR_DATA)}


class VendorCsi2(Relay):
    """As in Raspberry Pi's kernels: each sink feeds one source, which looks like hidden routes."""

    def init_state(self, state):
        super().init_state(state)
        state.formats[1, 0] = state.formats[3, 0] = Format(16384, 1, SENSOR_DATA)

    def followers(self, at):
        return [at.pad + 2]


def test_embedded_data_of_another_size_breaks_the_picture_with_the_streams_api_off():
    camera, csi = Imx708("camera", [SOURCE] * 2), VendorCsi2("csi2", [SINK, SINK, SOURCE, SOURCE])
    device = linked(
        *((camera, n, csi, n, FIXED) for n in (0, 1)),
        (csi, 2, Node("capture"), 0, FIXED),
        streams_api=False,
    )
    node = device.graph.entity("capture")
    findings = check(device, node)
    assert (findings.ok, verdict(device.system, node.node)) == (False, "EPIPE")
    apply(device, findings.fix)
    assert verdict(device.system, node.node) == "ok"
