"""Changing a device from the sidebar. A second connection checks what really happened."""

import re

from playwright.sync_api import expect

from tests.support.application import streaming, verdict
from tests.support.wire import eventually
from tests.web.browser import button


def test_a_link_is_switched_and_a_refusal_shows_on_it(screen, board, system):
    link = "sensor-b 4-0036:0 → mux:1"
    screen.page.mouse.click(*screen.point_on(link))
    with streaming(system, board.call("video.get", entity="capture-1")["node"]):
        button(screen.panel, f"Disable {link}").click()
        expect(screen.panel.locator(".outcome.error")).to_contain_text("stream")
        expect(screen.marks).to_have_text(["busy"])

    button(screen.panel, f"Disable {link}").click()
    expect(screen.item(link)).to_have_accessible_name(re.compile("disabled link"))
    expect(screen.marks).to_have_count(0)


def test_a_pad_offers_its_formats_and_shows_adjustments_and_errors(screen, board):
    screen.inspect("sensor-a 4-0010:0")
    form = screen.section("Format")
    expect(form.get_by_role("option")).to_have_text(["SRGGB10_1X10", "SRGGB8_1X8"])
    form.get_by_label("Code").select_option("SRGGB8_1X8")
    form.get_by_role("button", name=re.compile("1280.720")).click()
    button(form, "Set format").click()
    expect(screen.item("sensor-a 4-0010:0")).to_contain_text(re.compile("SRGGB8_1X8.*1280.720"))

    interval = screen.section("Frame interval")
    interval.get_by_label("Seconds").select_option("1/15 (15 fps)")
    button(interval, "Set interval").click()
    expect(interval.locator(".outcome")).to_have_text("Set.")
    assert board.call("interval.get", entity="sensor-a*", pad=0)["interval"]["denominator"] == 15

    form.get_by_label("Width").fill("-1")
    screen.press("Enter")
    expect(form.locator(".outcome.error")).to_contain_text("format.width")
    expect(form.locator(".field.error").get_by_role("textbox")).to_have_value("-1")

    screen.inspect("scaler:0")
    crop = screen.section("Crop")
    crop.get_by_label("Width").fill("321")
    screen.press("Enter")
    expect(crop.locator(".outcome")).to_have_text("The driver chose width 320 (not 321).")
    expect(crop.get_by_label("Width")).to_have_value("320")
    expect(screen.cards.filter(has_text="scaler").locator(".mark")).to_have_text("width adjusted")
    assert board.call("selection.get", entity="scaler", pad=0)["rect"]["width"] == 320


def test_an_entity_has_routes_timings_a_standard_or_a_pixel_format(screen, board, knobs):
    screen.inspect("mux")
    screen.panel.get_by_label("Route 1: remove").click()
    button(screen.panel, "Add a route").click()
    screen.panel.get_by_label("Route 2: sink pad").select_option("2")
    screen.panel.get_by_label("Route 2: source stream").fill("5")
    button(screen.panel, "Set routes").click()
    expect(screen.item("mux:3")).to_contain_text("s5")
    routes = board.call("routing.get", entity="mux")["routes"]
    assert [tuple(route.values()) for route in routes] == [(1, 0, 4, 0, True), (2, 0, 3, 5, True)]

    screen.inspect("hdmi 4-000f")
    timings = screen.section("Timings")
    knobs.write(hdmi_source=4)
    expect(timings.get_by_role("definition")).to_contain_text("1080p60")
    button(timings, "Use detected").click()
    expect(screen.item("hdmi 4-000f")).to_contain_text("1080p60")
    expect(timings.get_by_role("option")).to_have_count(4)
    timings.get_by_label("Set to").select_option(index=0)
    button(timings, "Set timings").click()
    expect(screen.item("hdmi 4-000f:0")).to_contain_text(re.compile("720.480"))

    screen.inspect("decoder 4-0021")
    screen.panel.get_by_label("Set to").select_option("NTSC")
    button(screen.panel, "Set standard").click()
    expect(screen.item("decoder 4-0021:0")).to_contain_text(re.compile("720.480"))

    screen.inspect("capture-0")
    screen.panel.get_by_label("Pixel format").select_option("RGB24 (RGB3)")
    button(screen.panel, "Set format").click()
    expect(screen.item("capture-0:0")).to_contain_text("RGB24")


def test_controls_of_each_type_are_set(screen, board):
    def field(label):
        return screen.section("Controls").get_by_label(label, exact=True)

    screen.inspect("sensor-b 4-0036")
    for label, text in [
        ("Test Bitmask", "0x80000002"),
        ("Test String", "<b>"),
        ("Test U8 Array [4]", "1, 2,3, 4"),
        ("Test Integer64", "-1099511627776"),
        ("Test Fussy", "13"),
    ]:
        field(label).fill(text)
        screen.press("Enter")
    expect(screen.panel.locator(".outcome.error")).to_contain_text("test_fussy")
    field("Horizontal Flip").check()
    field("Analogue Gain, slider").press("End")
    screen.panel.get_by_label("Test Pattern").select_option("Noise")
    button(screen.panel, "Test Button").click()
    expect(field("Test Button Presses")).to_have_value("1")
    expect(field("Test Button Presses")).to_be_disabled()

    wanted = {
        "test_bitmask": 0x80000002,
        "test_string": "<b>",
        "test_u8_array": [1, 2, 3, 4],
        "test_integer64": -(2**40),
        "test_fussy": 0,
        "horizontal_flip": True,
        "analogue_gain": 256,
        "test_pattern": 3,
    }
    assert board.call("control.get", entity="sensor-b*", controls=[*wanted])["controls"] == wanted

    field("Test Integer64").fill(str(2**62 + 1))  # A JavaScript number would round it.
    screen.press("Enter")
    expect(screen.panel.locator(".outcome.warning")).to_contain_text(f"{2**40} (not {2**62 + 1})")


def test_a_time_and_a_gain_are_typed_and_shown_with_their_units(screen, board):
    def enter(label, text):
        field = screen.section("Controls").get_by_label(label, exact=True)
        field.fill(text)
        screen.press("Enter")
        return screen.section("Controls").locator("form").filter(has_text=label)

    screen.inspect("sensor-a 4-0010")
    expect(screen.section("Controls")).to_contain_text("5.65ms, of 28.25us to 30.51ms")
    form = enter("Exposure", "1/60s")
    expect(form.locator(".outcome.ok")).to_have_text("Set to 590, which is 16.67ms.")
    expect(form.get_by_label("Exposure", exact=True)).to_have_value("590")
    form = enter("Analogue Gain", "7dB")
    expect(form.locator(".outcome.ok")).to_have_text("Set to 36, which is 2.25x (7dB).")
    expect(form).to_contain_text("2.25x (7dB), of 1x to 16x")

    form = enter("Exposure", "40ms")
    expect(form.locator(".outcome.error")).to_contain_text("The longest that fits is 30.51ms")
    expect(form.get_by_label("Exposure, slider")).to_have_value("590")
    expect(enter("Vertical Blanking", "2x").locator(".outcome.error")).to_contain_text("no unit")
    found = board.call("control.get", entity="sensor-a*", controls=["exposure", "analogue_gain"])
    assert found["controls"] == {"exposure": 590, "analogue_gain": 36}


def test_nodes_are_held_for_control_events_only_while_controls_show(screen, board, system):
    usual = system.open_files()
    screen.inspect("lens-a 4-000c")
    focus = screen.panel.get_by_label("Focus, Absolute", exact=True)
    expect(focus).to_have_value("0")
    eventually(lambda: system.open_files() > usual)
    board.call("control.set", entity="lens*", controls={"focus_absolute": 77})
    expect(focus).to_have_value("77")
    screen.open_tab("Check")
    eventually(lambda: system.open_files() <= usual)


def test_a_source_is_connected_probed_and_saved(screen, board, system, daemon):
    screen.open_tab("Connect")
    screen.panel.get_by_label("Video node").select_option("capture-0")
    button(screen.panel, "Capture a few frames").click()
    expect(screen.section("2. Probe").locator(".outcome.error")).to_be_visible()
    expect(screen.marks).to_have_text(["EPIPE"])

    screen.panel.get_by_role("combobox", name="Code").select_option("SRGGB8_1X8")
    screen.panel.get_by_label("Size").fill("1280x720")
    button(screen.panel, "Connect").click()
    expect(screen.section("1. Connect")).to_contain_text("sensor-a 4-0010 → mux → capture-0")
    expect(screen.item("capture-0:0")).to_contain_text(re.compile("SRGGB8.*1280.720"))
    assert verdict(system, board.call("video.get", entity="capture-0")["node"]) == "ok"

    button(screen.panel, "Capture a few frames").click()
    expect(screen.section("2. Probe").locator(".outcome.ok")).to_contain_text("5 frames")

    screen.panel.get_by_label("Name").fill("front")
    screen.panel.get_by_label("whenever the device appears").check()
    button(screen.panel, "Save").click()
    expect(screen.panel).to_contain_text("Saved as")
    profile = daemon.connect().call("profile.get", name="front")["profile"]
    assert profile["auto"]
    assert profile["plan"] == {
        "source": "sensor-a 4-0010",
        "sink": "capture-0",
        "format": {"code": "SRGGB8_1X8"},
        "output": {"width": 1280, "height": 720},
    }

    screen.panel.get_by_label("Name").fill("front")
    screen.panel.get_by_label("Settings").select_option("The whole device, as it is now")
    button(screen.panel, "Replace").click()
    eventually(lambda: "config" in daemon.connect().call("profile.get", name="front")["profile"])
    replaced = daemon.connect().call("profile.get", name="front")["profile"]
    assert (replaced["auto"], replaced["plan"]) == (True, profile["plan"])

    def stored_config():
        return daemon.connect().call("profile.get", name="front")["profile"]["config"]

    expect(screen.panel.get_by_label("Name")).to_have_value("")
    screen.panel.get_by_label("Name").fill("front")
    screen.panel.get_by_label("Settings").select_option("sensor-a 4-0010 → capture-0")
    button(screen.panel, "Replace").click()
    eventually(lambda: not stored_config().get("formats"))
    assert stored_config()["controls"] == replaced["config"]["controls"]

    screen.panel.get_by_role("combobox", name="Source").select_option("decoder 4-0021")
    screen.panel.get_by_label("Video node").select_option("capture-scaled")
    button(screen.panel, "Connect").click()
    expect(screen.section("1. Connect").locator(".warning")).to_contain_text("lost its source")
    expect(screen.panel.get_by_label("Follow changes of the signal")).to_be_visible()
