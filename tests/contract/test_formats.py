"""format.* and interval.*"""

from mediad.uapi.subdev import V4L2_SUBDEV_CLIENT_CAP
from tests.contract.values import SENSOR_A, SENSOR_B, at, brief, image, node_of, per_second, sizes
from tests.support.application import streaming

SINK, SOURCE = at("scaler", 0), at("scaler", 1)


def test_a_format_is_adjusted_and_keeps_what_was_left_out(vimc):
    sensor = at("Sensor A", 0)
    first = image("RGB888_1X24", 640, 480, field="none", colorspace="srgb")
    first |= dict.fromkeys(("ycbcr_enc", "quantization", "xfer_func"), "default")
    assert vimc.call("format.get", **sensor) == {"format": first}

    chosen = vimc.call("format.set", **sensor, format=image("SBGGR8_1X8", 99999, 481))
    assert chosen["format"] == first | image("SBGGR8_1X8", 4096, 480)
    assert sorted(chosen["adjusted"]) == ["height", "width"]

    color = {
        "colorspace": "rec709",
        "ycbcr_enc": "709",
        "quantization": "lim_range",
        "xfer_func": "srgb",
    }
    colored = vimc.call("format.set", **sensor, format=color)
    assert colored == {"format": chosen["format"] | color, "adjusted": []}
    assert vimc.call("format.get", **sensor)["format"] == colored["format"]

    for spelling in ("srggb10_1x10", "MEDIA_BUS_FMT_SRGGB10_1X10", 0x300F):
        chosen = vimc.call("format.set", **sensor, format={"code": spelling})
        assert (chosen["format"]["code"], chosen["adjusted"]) == ("SRGGB10_1X10", [])
    assert vimc.call("format.set", **sensor, format={"code": 0x7777})["adjusted"] == ["code"]
    assert vimc.call("format.set", **sensor, format={"field": 77})["format"]["field"] == 77

    vimc.call("format.set", **at("Debayer A", 0), format={"width": 320})
    assert brief(vimc.call("format.get", **at("Debayer A", 1))) == "RGB888_1X24/320x480"
    vimc.fails("unsupported", "interval.get", **sensor)


def test_codes_and_sizes_are_listed(board):
    def codes(**pad):
        return {c["code"]: c["flags"] for c in board.call("format.codes", **pad)["codes"]}

    assert codes(**SENSOR_A) == {"SRGGB10_1X10": [], "SRGGB8_1X8": []}
    assert codes(**SOURCE) == {
        "UYVY8_1X16": ["csc_colorspace", "csc_xfer_func", "csc_ycbcr_enc", "csc_quantization"],
        "RGB888_1X24": ["csc_colorspace", "csc_xfer_func", "csc_quantization"],
    }
    modes = [sizes(1920, 1080), sizes(1280, 720), sizes(640, 480)]
    assert board.call("format.sizes", **SENSOR_A) == {"code": "SRGGB10_1X10", "sizes": modes}
    assert board.call("format.sizes", **SINK)["sizes"] == [sizes(32, 32, 4096, 4096)]
    assert board.call("format.sizes", **SENSOR_A, code="UYVY8_1X16")["sizes"] == []
    board.fails("unsupported", "format.sizes", **at("decoder*", 0))

    board.call("control.set", entity="sensor-a*", controls={"horizontal_flip": True})
    assert list(codes(**SENSOR_A)) == ["SGRBG10_1X10", "SGRBG8_1X8"]


def test_a_source_converts_colorimetry_when_asked(board):
    wish = {"colorspace": "rec709", "quantization": "lim_range"}
    assert board.call("format.set", **SOURCE, format=wish)["adjusted"] == []
    assert wish.items() <= board.call("format.get", **SOURCE)["format"].items()

    kept = board.call("format.set", **SOURCE, format={"width": 640})
    assert (kept["format"]["colorspace"], kept["adjusted"]) == ("rec709", [])
    recoded = board.call("format.set", **SOURCE, format={"code": "RGB888_1X24"})
    assert (wish | {"code": "RGB888_1X24"}).items() <= recoded["format"].items()

    unflagged = board.call("format.set", **SOURCE, format=wish | {"flags": []})
    assert sorted(unflagged["adjusted"]) == ["colorspace", "quantization"]


def test_strict_puts_back_the_format_and_all_that_it_reset(board):
    board.call("interval.set", **SENSOR_A, interval=per_second(15))
    board.call("control.set", entity="sensor-a*", controls={"exposure": 1000})
    board.call("selection.set", **SINK, rect={"left": 20, "width": 300})
    board.call("format.set", **SOURCE, format={"code": "RGB888_1X24", "colorspace": "rec709"})
    before = board.call("pipeline.snapshot")

    error = board.fails(
        "adjusted", "format.set", **SENSOR_A, format=image("SRGGB8_1X8", 641, 480), strict=True
    )
    assert (error.data["adjusted"], error.data["chosen"]["width"]) == (["width"], 640)
    board.fails("adjusted", "format.set", **SINK, format={"width": 801}, strict=True)
    board.fails("adjusted", "interval.set", **SENSOR_A, interval=per_second(29), strict=True)
    assert board.call("pipeline.snapshot") == before

    exact = board.call("format.set", **SINK, format={"width": 800}, strict=True)
    assert (brief(exact), exact["adjusted"]) == ("UYVY8_1X16/800x480", [])


def test_try_state_belongs_to_one_client(daemon, board, knobs):
    def width(wire, pad, which):
        return wire.call("format.get", **pad, which=which)["format"]["width"]

    other = daemon.connect(device="mediad-test")
    knobs.reset_counters()
    board.call("format.set", **SINK, which="try", format={"width": 1000})
    assert [width(board, SOURCE, "try"), width(other, SOURCE, "try")] == [1000, 640]
    other.call("format.set", **SINK, which="try", format={"width": 200})
    assert [width(board, SINK, "try"), width(board, SINK, "active")] == [1000, 640]

    board.fails("adjusted", "format.set", **SINK, which="try", format={"width": 3}, strict=True)
    assert width(board, SOURCE, "try") == 1000

    board.call("interval.set", **SENSOR_A, which="try", interval=per_second(15))
    rates = [wire.call("interval.get", **SENSOR_A, which="try") for wire in (board, other)]
    assert [rate["interval"] for rate in rates] == [per_second(15), per_second(30)]
    assert knobs.read("sets") == 0


def test_a_streaming_or_read_only_pad_can_only_be_tried(system, board):
    small = {"format": {"width": 320, "height": 240}}
    with streaming(system, node_of(board, "capture-1")):
        assert board.fails("busy", "format.set", **SENSOR_B, **small).data["errno"] == "EBUSY"
        board.fails("busy", "interval.set", **SENSOR_B, interval=per_second(15))
        board.fails("busy", "routing.set", entity="mux", routes=[])
        board.fails("busy", "video.set", entity="capture-1", **small)
        flip = board.fails("busy", "control.set", entity="sensor-b*", controls={"vertical_flip": 1})
        assert flip.data["control"] == "vertical_flip"
        board.call("format.set", **SENSOR_B, **small, which="try")
        board.call("format.set", **SENSOR_A, **small)
    assert brief(board.call("format.set", **SENSOR_B, **small)) == "UYVY8_1X16/320x240"

    board.fails("read_only", "format.set", **at("bridge", 0), **small)
    tried = board.call("format.set", **at("bridge", 0), **small, which="try")
    assert brief(tried) == "UYVY8_1X16/640x480"


def test_intervals(board, knobs):
    def listed(**mode):
        return [
            i["denominator"] for i in board.call("interval.list", **SENSOR_A, **mode)["intervals"]
        ]

    assert board.call("interval.get", **SENSOR_A) == {"interval": per_second(30)}
    assert listed() == [30, 15]
    assert listed(width=640, height=480) == [90, 60, 30]
    assert listed(width=100) == []

    same = board.call("interval.set", **SENSOR_A, interval={"numerator": 2, "denominator": 30})
    assert same == {"interval": per_second(15), "adjusted": []}
    near = board.call("interval.set", **SENSOR_A, interval=per_second(25))
    assert near == {"interval": per_second(30), "adjusted": ["interval"]}

    with knobs.granting(V4L2_SUBDEV_CLIENT_CAP.STREAMS):
        board.fails("unsupported", "interval.set", **SENSOR_B, which="try", interval=per_second(15))
    assert board.call("interval.get", **SENSOR_B) == {"interval": per_second(30)}
