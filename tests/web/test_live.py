"""Following the daemon: events, hotplug, restarts and tokens."""

import re

from playwright.sync_api import expect

from tests.support.daemon import DaemonThread
from tests.support.wire import eventually
from tests.web.browser import button

FULL_TOKEN = "full-access/token+with=punctuation"
READING_TOKEN = "token-that-only-reads"


def test_a_change_by_another_client_keeps_the_view_the_focus_and_what_is_typed(screen, board):
    screen.inspect("scaler:0")
    button(screen.page, "Zoom out").click()
    view = screen.view()
    form = screen.section("Format")
    form.get_by_label("Width").fill("80")
    screen.press("ArrowLeft")

    board.call("format.set", entity="scaler", pad=0, format={"width": 1280, "height": 720})
    board.call("routing.set", entity="mux", routes=[])  # This changes the layout, too.
    expect(screen.page.locator(".route")).to_have_count(0)
    expect(screen.item("scaler:0")).to_contain_text(re.compile("1280.720"))
    expect(form.get_by_label("Height")).to_have_value("720")
    expect(screen.page.get_by_role("contentinfo")).to_contain_text("routing.set by")
    screen.press("2")
    expect(form.get_by_label("Width")).to_have_value("820")
    assert screen.view() == view

    button(form, "Discard").click()
    expect(form.get_by_label("Width")).to_have_value("1280")


def test_devices_come_and_go_and_a_stuck_one_holds_up_no_other(screen, system, knobs):
    test_board = system.boards[1]
    screen.inspect("mux")
    system.unplug(test_board)
    expect(screen.page.get_by_role("alert")).to_contain_text("is not present")
    expect(screen.cards).to_have_count(0)
    system.plug(test_board)
    expect(screen.panel.get_by_role("heading", level=2)).to_have_text("mux")

    with knobs.delaying(10 * 60 * 1000):
        button(screen.page, "Refresh").click()
        eventually(lambda: knobs.read("in_flight"))
        screen.page.get_by_label("Device", exact=True).select_option("vimc@vimc.0")
        expect(screen.item("Debayer A")).to_be_visible()
    screen.page.go_back()
    expect(screen.item("mux")).to_be_visible()


def test_it_is_inert_while_the_daemon_is_away_and_follows_the_next_one(screen, daemon, system):
    screen.inspect("scaler:0")
    screen.section("Crop").get_by_label("Left").fill("12")
    daemon.stop()
    expect(screen.page.get_by_role("banner")).to_contain_text("Reconnecting")
    expect(button(screen.panel, "Set crop")).to_be_disabled()

    with DaemonThread(system, http=daemon.url.removeprefix("http://").rstrip("/")) as second:
        expect(button(screen.panel, "Set crop")).to_be_enabled()
        expect(screen.section("Crop").get_by_label("Left")).to_have_value("12")
        board = second.connect(device="mediad-test")
        board.call("format.set", entity="scaler", pad=0, format={"width": 800, "height": 600})
        expect(screen.item("scaler:0")).to_contain_text(re.compile("800.600"))


def test_it_asks_for_a_token_and_is_inert_with_a_read_only_one(system, visit, tmp_path):
    tokens = tmp_path / "tokens"
    tokens.write_text(f"{FULL_TOKEN}\n{READING_TOKEN} access=read-only\n")
    tokens.chmod(0o600)
    with DaemonThread(system, http="127.0.0.1:0", token_file=tokens) as daemon:
        screen = visit(daemon)

        def enter(token):
            expect(screen.page.get_by_label("Token")).to_be_focused()
            screen.page.keyboard.type(f"{token}\n")

        enter("wrong ☃")
        expect(screen.page.get_by_role("alert")).to_have_text("That token was not accepted.")
        enter(READING_TOKEN)
        expect(screen.page.get_by_role("banner")).to_contain_text("Read-only")
        expect(screen.callouts.get_by_role("button").first).to_be_disabled()
        usable = screen.page.locator("aside :is(input, select, button):enabled, .fix:enabled")
        changing = usable.and_(screen.page.locator(":not(.reference, [role=tab])"))
        for label in ("scaler:0", "mux", "hdmi 4-000f", "capture-0", "sensor-b 4-0036"):
            screen.inspect(label)
            expect(screen.panel.locator("fieldset").first).to_be_visible()
            expect(changing.filter(has_not_text="Show the fixes")).to_have_count(0)
        for tab in ("Connect", "Check"):
            screen.open_tab(tab)
            expect(changing.filter(has_not_text="Show the fixes")).to_have_count(0)

        tokens.write_text(f"{FULL_TOKEN}\n")
        daemon.reload()
        enter(FULL_TOKEN)
        expect(screen.callouts.get_by_role("button").first).to_be_enabled()
        screen.page.reload()
        expect(screen.callouts.get_by_role("button").first).to_be_enabled()
