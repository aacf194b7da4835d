"""Over each transport, v4l-utils confirm what mediad sets, and mediad sees what they set."""

import re

import pytest

from tests.contract.values import edid
from tests.guest import kernel
from tests.guest.knobs import DRIVER, HdmiSource
from tests.guest.witness import Witness
from tests.support.daemon import DaemonThread

SENSOR, LENS = "sensor-a 4-0010", "lens-a 4-000c"
HDMI, DECODER = "hdmi 4-000f", "decoder 4-0021"


@pytest.fixture
def daemon(system):
    with DaemonThread(system, http="127.0.0.1:0") as running:
        yield running


@pytest.fixture(params=["unix", "http"])
def connect(request, daemon):
    return daemon.connect if request.param == "unix" else daemon.http


@pytest.fixture
def board(connect):
    return connect(device=DRIVER)


@pytest.fixture
def vimc(connect):
    return connect(device="vimc")


def pad(entity, index):
    return {"entity": entity, "pad": index}


def rect(left, top, width, height):
    return {"left": left, "top": top, "width": width, "height": height}


def test_each_setter_is_confirmed(board, knobs, tmp_path):
    witness = Witness(DRIVER)

    def confirm(look, expected, method, **params):
        assert expected not in look(), "this would prove nothing"
        board.call(method, **params)
        assert expected in look()

    def graph(entity):
        return lambda: " ".join(witness.media_ctl("-p", "-e", entity).split())

    def node(entity, option):
        return lambda: " ".join(witness.v4l2_ctl(entity, option).split())

    link = {"source": pad("mux", 3), "sink": pad("scaler", 0)}
    confirm(graph("scaler"), '<- "mux":3 [ENABLED]', "link.set", **link, enabled=True)
    confirm(graph("capture-1"), '<- "mux":4 []', "link.reset")

    routes = [{"sink_pad": 2, "sink_stream": 5, "source_pad": 4, "source_stream": 7}]
    confirm(graph("mux"), "2/5 -> 4/7 [ACTIVE]", "routing.set", entity="mux", routes=routes)
    wanted = {"code": "SGBRG8_1X8", "width": 800, "height": 600, "field": "interlaced"}
    wanted |= {"colorspace": "rec709", "xfer_func": "709", "ycbcr_enc": "601"}
    printed = (
        "stream:5 fmt:SGBRG8_1X8/800x600 field:interlaced colorspace:rec709 xfer:709 ycbcr:601"
    )
    confirm(graph("mux"), printed, "format.set", **pad("mux", 2), stream=5, format=wanted)

    scaler, sink, source = graph("scaler"), pad("scaler", 0), pad("scaler", 1)
    confirm(scaler, "crop:(2,4)/400x300", "selection.set", **sink, rect=rect(2, 4, 400, 300))
    compose = {"target": "compose", "flags": ["ge"], "rect": rect(0, 0, 199, 99)}
    confirm(scaler, "compose:(0,0)/200x100", "selection.set", **sink, **compose)
    converted = {"quantization": "full_range"}  # Only with SET_CSC.
    confirm(scaler, "quantization:full-range", "format.set", **source, format=converted)

    interval = {"numerator": 1, "denominator": 15}
    confirm(graph(SENSOR), "@1/15", "interval.set", **pad(SENSOR, 0), interval=interval)
    focus, controls = node(LENS, "--get-ctrl=focus_absolute"), {"focus_absolute": 77}
    confirm(focus, "focus_absolute: 77", "control.set", entity=LENS, controls=controls)

    standard = node(DECODER, "--get-standard")
    confirm(standard, "0x0000b000", "standard.set", entity=DECODER, standard="NTSC")
    knobs.plug_analog(0x10000)
    confirm(standard, "0x00010000", "standard.set", entity=DECODER, standard="detected")

    timings, size = node(HDMI, "--get-dv-timings"), {"width": 720, "height": 480}
    confirm(timings, "Pixelclock: 27000000", "timings.set", entity=HDMI, timings=size)
    knobs.plug_hdmi(HdmiSource.P1080)
    confirm(timings, "Pixelclock: 148500000", "timings.set", entity=HDMI, timings="detected")

    file = tmp_path / "edid"
    board.call("edid.set", entity=HDMI, edid=edid(4))
    error = board.fails("rejected", "edid.set", entity=HDMI, edid=edid(5))
    assert (error.data["errno"], error.data["max_blocks"]) == ("E2BIG", 4)
    witness.v4l2_ctl(HDMI, f"--get-edid=format=raw,file={file}")
    assert file.read_bytes().hex() == edid(4)
    board.call("edid.set", entity=HDMI, edid="")
    assert "00 ff ff ff" not in node(HDMI, "--get-edid")()

    for entity, fourcc in {"capture-0": "RG10", "capture-scaled": "NM12"}.items():
        video = {"entity": entity, "format": {"pixelformat": fourcc, "width": 96, "height": 64}}
        printed = f"96/64 Pixel Format : '{fourcc}'"
        confirm(node(entity, "--get-fmt-video"), printed, "video.set", **video)


def test_a_change_by_another_program_shows_in_the_next_read(board):
    witness = Witness(DRIVER)

    def follows(read, change, expected):
        assert read() != expected
        change()
        assert read() == expected

    def reading(method, *keys, **params):
        def read():
            value = board.call(method, **params)
            for key in keys:
                value = value[key]
            return value

        return read

    def media_ctl(*arguments):
        return lambda: witness.media_ctl(*arguments)

    def v4l2_ctl(*arguments):
        return lambda: witness.v4l2_ctl(*arguments)

    def enabled_links():
        return sum(link["enabled"] for link in board.call("device.topology")["links"])

    follows(enabled_links, media_ctl("--reset"), 3)
    read = reading("format.get", "format", "height", **pad(SENSOR, 0))
    follows(read, media_ctl("-V", f'"{SENSOR}":0[fmt:SRGGB8_1X8/1280x720]'), 720)
    read = reading("selection.get", "rect", **pad("scaler", 0))
    follows(read, media_ctl("-V", '"scaler":0[crop:(2,4)/64x48]'), rect(2, 4, 64, 48))
    read = reading("routing.get", "routes", 0, "source_stream", entity="mux")
    follows(read, media_ctl("-R", '"mux"[0/0->3/9[1]]'), 9)
    read = reading("control.get", "controls", "focus_absolute", entity=LENS)
    follows(read, v4l2_ctl(LENS, "--set-ctrl=focus_absolute=9"), 9)
    read = reading("video.get", "format", "width", entity="capture-0")
    follows(read, v4l2_ctl("capture-0", "--set-fmt-video=width=128"), 128)


def test_a_routed_pipeline_that_only_mediad_set_up_streams(board):
    witness = Witness(DRIVER)
    assert "Broken pipe" in witness.capture("capture-scaled")
    board.call("link.reset")
    board.call("link.set", source=pad("mux", 4), sink=pad("scaler", 0), enabled=True)
    board.call("routing.set", entity="mux", routes=[{"sink_pad": 0, "source_pad": 4}])
    mode = {"code": "SRGGB10_1X10", "width": 1280, "height": 720}
    for where in (pad(SENSOR, 0), pad("mux", 0), pad("scaler", 0)):
        board.call("format.set", **where, format=mode, strict=True)
    board.call("selection.set", **pad("scaler", 0), target="compose", rect=rect(0, 0, 320, 180))
    board.call("format.set", **pad("scaler", 1), format={"code": "RGB888_1X24"})
    output = {"pixelformat": "RGB24", "width": 320, "height": 180}
    board.call("video.set", entity="capture-scaled", format=output)
    assert witness.streams("capture-scaled")


def test_vimc_set_up_only_by_mediad_gives_pictures(vimc, tmp_path):
    witness, frames = Witness("vimc"), tmp_path / "frames"
    assert "Broken pipe" in witness.capture("RGB/YUV Capture")
    size = {"width": 64, "height": 48}
    for where in (pad("Sensor A", 0), pad("Debayer A", 0)):
        vimc.call("format.set", **where, format={"code": "SBGGR8_1X8", **size})
    vimc.call("format.set", **pad("Scaler", 0), format={"code": "RGB888_1X24", **size})
    vimc.call("format.set", **pad("Scaler", 1), format=size)
    for entity, pixelformat in {"Raw Capture 0": "SBGGR8", "RGB/YUV Capture": "RGB24"}.items():
        vimc.call("video.set", entity=entity, format={"pixelformat": pixelformat, **size})
    node = vimc.call("video.get", entity="RGB/YUV Capture")["node"]
    kernel.v4l2_ctl(node, "--stream-mmap", "--stream-count=3", f"--stream-to={frames}")
    assert len(frames.read_bytes()) == 3 * 64 * 48 * 3
    assert len(set(frames.read_bytes())) > 1


@pytest.mark.parametrize("connect", ["unix"], indirect=True)
def test_every_kind_of_link_is_read(board):
    topology = board.call("device.topology")
    printed = Witness(DRIVER).media_ctl("-p")

    entities = re.findall(r"(?s)- entity (\d+): (.+?) \(.*?node name (\S+)(.*?)\n\n", printed)
    assert len(entities) == 12
    interfaces = {interface["id"]: interface["path"] for interface in topology["interfaces"]}
    assert sorted(
        (link["entity_id"], link["entity"], interfaces[link["interface_id"]])
        for link in topology["interface_links"]
    ) == [(int(id_), name, node) for id_, name, node, _ in entities]

    assert {
        (x["source"]["entity"], x["sink"]["entity"], x["sink"]["pad"], x["enabled"], x["dynamic"])
        for x in topology["links"]
    } == {
        (name, sink, int(index), "ENABLED" in flags, "DYNAMIC" in flags)
        for _, name, _, pads in entities
        for sink, index, flags in re.findall(r'-> "(.+)":(\d+) \[(.*)\]', pads)
    }

    (ancillary,) = topology["ancillary_links"]
    assert (ancillary["primary"]["entity"], ancillary["ancillary"]["entity"]) == (SENSOR, LENS)
