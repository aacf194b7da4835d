"""What can be seen to be wrong is refused before the driver is asked to set anything."""

from tests.contract.values import DECODER, HDMI, SENSOR_A, SENSOR_B, at, edid, link, route

MUX, CONTROLS = {"entity": "mux"}, {"entity": SENSOR_B["entity"]}

BAD_FIELDS = [
    ("format.width", "format.set", SENSOR_A | {"format": {"width": -1}}),
    ("format.width", "format.set", SENSOR_A | {"format": {"width": 2**32}}),
    ("format.width", "format.set", SENSOR_A | {"format": {"width": "640"}}),
    ("format.widht", "format.set", SENSOR_A | {"format": {"widht": 640}}),
    ("format.code", "format.set", SENSOR_A | {"format": {"code": "SRGGB11_1X11"}}),
    ("format.ycbcr_enc", "format.set", SENSOR_A | {"format": {"ycbcr_enc": 2**16 + 1}}),
    ("which", "format.set", SENSOR_A | {"format": {}, "which": "maybe"}),
    ("stream", "format.set", at("mux", 0, stream=64, format={})),
    ("rect.left", "selection.set", at("scaler", 0, rect={"left": 2**31})),
    ("target", "selection.set", at("scaler", 0, rect={}, target="frame")),
    ("interval.denominator", "interval.set", SENSOR_A | {"interval": {"numerator": 1}}),
    ("routes[0].sink_stream", "routing.set", MUX | {"routes": [route(0, 64, 3, 0)]}),
    ("enabled", "link.set", link("mux", 3, "scaler", 0, "yes")),
    ("standard", "standard.set", {"entity": DECODER, "standard": "PAL_Z"}),
    ("timings", "timings.set", {"entity": HDMI, "timings": "full hd"}),
    ("edid", "edid.set", {"entity": HDMI, "edid": edid(1)[:-2]}),
    ("edid", "edid.set", {"entity": HDMI, "edid": edid(1)[:-2] + "00"}),
    ("edid", "edid.set", {"entity": HDMI, "edid": edid(2)[:256]}),
    ("controls.exposure", "control.set", CONTROLS | {"controls": {"exposure": 1.5}}),
    (
        "format.pixelformat",
        "video.set",
        {"entity": "capture-0", "format": {"pixelformat": "NOSUCH"}},
    ),
]
REFUSED = [
    ("not_found", "format.set", at("scaler", 2, format={})),
    ("not_found", "format.set", at("mux", 2, format={})),
    ("not_found", "selection.set", at("scaler", 7, rect={})),
    ("not_found", "link.set", link("mux", 3, "capture-1", 0, True)),
    ("rejected", "link.set", link("sensor-a*", 0, "mux", 0, False)),
    ("not_found", "routing.set", MUX | {"routes": [route(0, 0, 5, 0)]}),
    ("rejected", "routing.set", MUX | {"routes": [route(3, 0, 0, 0)]}),
    ("rejected", "routing.set", MUX | {"routes": [route(0, 0, 3, 0)] * 2}),
    ("unsupported", "format.set", at("capture-0", 0, format={})),
    ("unsupported", "video.set", {"entity": "scaler", "format": {}}),
    ("not_found", "control.set", CONTROLS | {"controls": {"exposure": 9, "exposur": 9}}),
    ("ambiguous", "control.set", CONTROLS | {"controls": {"exposure": 9, "0x980911": 8}}),
    ("rejected", "control.set", CONTROLS | {"controls": {"exposure": 2**31}}),
    ("rejected", "control.set", CONTROLS | {"controls": {"test_string": "x" * 16}}),
    ("rejected", "control.set", CONTROLS | {"controls": {"test_u8_array": [1, 2, 3]}}),
    ("rejected", "control.set", CONTROLS | {"controls": {"test_pattern": "Plaid"}}),
]


def test_no_setting_ioctl_is_made_for_a_bad_request(board, knobs):
    knobs.reset_counters()
    for path, method, params in BAD_FIELDS:
        error = board.fails("invalid_params", method, **params)
        assert (error.code, [bad["path"] for bad in error.data["errors"]]) == (-32602, [path])
    for kind, method, params in REFUSED:
        board.fails(kind, method, **params)
    assert knobs.read("sets") == 0

    board.call("format.set", **SENSOR_A, format={})
    assert knobs.read("sets") == 1
