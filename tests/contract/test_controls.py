"""control.*"""

import pytest


@pytest.fixture
def sensor(daemon, board):
    """A connection whose calls go to the sensor that has a control of each type."""
    return daemon.connect(device="mediad-test", entity="sensor-b*")


def values(sensor, *names):
    return list(sensor.call("control.get", controls=names)["controls"].values())


def time(lines):
    """The sensor starts with 30 frames a second, each of 480 lines and 100 blank ones."""
    seconds = {"value": lines, "minimum": 1, "maximum": 480}
    return pytest.approx({"unit": "s"} | {key: x / 30 / 580 for key, x in seconds.items()})


def gain(factor):
    return {"unit": "x", "value": factor, "minimum": 1, "maximum": 16}


def test_controls_are_listed_with_their_ranges_and_menus(board, sensor):
    def listed():
        return {control["name"]: control for control in sensor.call("control.list")["controls"]}

    controls = listed()
    assert controls["analogue_gain"] == {
        "id": 0x009E0903,
        "name": "analogue_gain",
        "label": "Analogue Gain",
        "type": "integer",
        "minimum": 16,
        "maximum": 256,
        "step": 2,
        "default": 16,
        "flags": [],
        "dimensions": [],
        "menu": [],
        "value": 16,
        "real": gain(1),
    }
    patterns = {item["index"]: item["name"] for item in controls["test_pattern"]["menu"]}
    assert patterns == {0: "Disabled", 1: "Color Bars", 3: "Noise"}
    assert [item["value"] for item in controls["link_frequency"]["menu"]] == [
        456_000_000,
        228_000_000,
    ]
    assert controls["pixel_rate"]["flags"] == ["read_only"]
    assert controls["test_u16_matrix"]["dimensions"] == [2, 3]
    readable = {name: one["value"] for name, one in controls.items() if name != "test_button"}
    real = {"exposure": time(200), "analogue_gain": gain(1)}
    assert sensor.call("control.get") == {"controls": readable, "real": real}
    assert board.call("control.list", entity="scaler") == {"controls": []}

    sensor.call("format.set", pad=0, format={"width": 1280, "height": 960})
    controls = listed()
    assert (controls["exposure"]["maximum"], controls["pixel_rate"]["value"]) == (960, 182_400_000)


def test_each_type_is_set_and_read_back(sensor):
    wanted = {
        "exposure": 400,
        "horizontal_flip": True,
        "test_pattern": 3,
        "test_bitmask": 0x80000002,
        "test_integer64": -(2**40),
        "test_string": "é" + "x" * 13,
        "test_u8_array": [0, 1, 254, 255],
        "test_u16_matrix": [1, 2, 3, 4, 5, 4095],
        "test_u32_array": [0, 2**32 - 1],
        "test_area": "1000000020000000",
    }
    expected = {"controls": wanted, "real": {"exposure": time(400)}}
    assert sensor.call("control.set", controls=wanted) == expected | {"adjusted": []}
    assert sensor.call("control.get", controls=list(wanted)) == expected

    spelled = {"Test Pattern": "color bars", "0x980911": 7, "test_u16_matrix": [[6] * 3, [7] * 3]}
    sensor.call("control.set", controls=spelled)
    assert values(sensor, "test_pattern", 0x980911, "test_u16_matrix") == [1, 7, [6, 6, 6, 7, 7, 7]]

    for _ in range(2):
        sensor.call("control.set", controls={"test_button": None})
    assert values(sensor, "test_button_presses") == [2]
    sensor.fails("unsupported", "control.get", controls=["test_button"])


def test_a_time_and_a_gain_are_set(sensor):
    sensor.call("control.set", controls={"exposure": "1/60s", "analogue_gain": "6dB"}, strict=True)
    sensor.fails("rejected", "control.set", controls={"analogue_gain": "4x", "exposure": "40ms"})
    assert values(sensor, "exposure", "analogue_gain") == [290, 32]


def test_adjustments_are_named_and_strict_or_try_change_nothing(sensor):
    wish = {"exposure": 9999, "analogue_gain": 19, "test_bitmask": 0xFF, "test_fussy": 5}
    chosen = {"exposure": 480, "analogue_gain": 20, "test_bitmask": 0x0F, "test_fussy": 5}
    expected = {"controls": chosen, "adjusted": ["exposure", "analogue_gain", "test_bitmask"]}
    expected["real"] = {"exposure": time(480), "analogue_gain": gain(1.25)}
    before = sensor.call("control.get")

    assert sensor.call("control.set", controls=wish, which="try") == expected
    sensor.fails("adjusted", "control.set", controls=wish, strict=True)
    assert sensor.call("control.get") == before

    assert sensor.call("control.set", controls=wish) == expected
    assert values(sensor, *chosen) == list(chosen.values())


def test_the_error_names_the_control_at_fault_and_none_is_changed(sensor):
    before = sensor.call("control.get")
    for kind, name, value in (
        ("rejected", "test_pattern", 2),
        ("rejected", "test_pattern", 4),
        ("rejected", "test_area", "00" * 8),
        ("rejected", "test_fussy", 13),
        ("device_error", "test_fussy", 66),
        ("read_only", "pixel_rate", 5),
    ):
        error = sensor.fails(kind, "control.set", controls={"exposure": 9, name: value})
        assert error.data["control"] == name
        assert sensor.call("control.get") == before
    assert "exposure" in sensor.fails("not_found", "control.get", controls=["exposur"]).data["near"]
