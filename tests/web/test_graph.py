"""What the canvas shows, and moving about on it."""

import re
from itertools import combinations

import pytest
from playwright.sync_api import expect

from mediad.sim.dumps import load_boards
from mediad.sim.system import Simulator
from mediad.uapi.subdev import VIDIOC_SUBDEV
from mediad.uapi.videodev import VIDIOC
from tests.support.daemon import DaemonThread
from tests.support.dumps import DUMPS, at_hand
from tests.web.browser import button
from tests.web.hostile import NAMES, hostile_board

FAULTY = "sensor-a 4-0010:0 → mux:0"


def boxes(locator):
    return locator.evaluate_all("all => all.map(e => e.getBoundingClientRect().toJSON())")


def overlap(a, b):
    across = a["left"] < b["right"] and b["left"] < a["right"]
    return across and a["top"] < b["bottom"] and b["top"] < a["bottom"]


def assert_tidy(screen):
    """Every card and callout is in view, clear of the others, and holds its text."""
    (frame,) = boxes(screen.graph)
    drawn = boxes(screen.page.locator(".card, .callout"))
    assert all(frame["left"] <= box["left"] and box["right"] <= frame["right"] for box in drawn)
    assert all(frame["top"] <= box["top"] and box["bottom"] <= frame["bottom"] for box in drawn)
    assert not [pair for pair in combinations(drawn, 2) if overlap(*pair)]
    spilt = screen.page.locator(".title, .format, .callout").evaluate_all(
        """all => all
            .filter(e => e.scrollWidth > e.clientWidth || e.scrollHeight > e.clientHeight + 1)
            .map(e => e.textContent)"""
    )
    assert spilt == []


def test_it_draws_entities_formats_routes_and_links_left_to_right(screen, board):
    topology = board.call("device.topology")
    expect(screen.cards).to_have_count(len(topology["entities"]))
    expect(screen.links).to_have_count(len(topology["links"]))
    expect(screen.item("sensor-a 4-0010:0")).to_contain_text(re.compile("SRGGB10_1X10.*1920.1080"))
    expect(screen.item("capture-0:0")).to_contain_text("UYVY")
    expect(screen.cards.filter(has_text="mux").locator(".route")).to_have_count(2)
    assert_tidy(screen)
    for link in topology["links"]:
        source, sink = (f"{link[end]['entity']}:{link[end]['pad']}" for end in ("source", "sink"))
        assert boxes(screen.item(source))[0]["right"] < boxes(screen.item(sink))[0]["left"]

    def pattern(label):
        return screen.item(label).evaluate(
            """link => [
                getComputedStyle(link.querySelector(".line")).strokeDasharray !== "none",
                link.querySelector(".core") !== null,
            ]"""
        )

    assert pattern("mux:3 → capture-0:0") == [False, False]
    assert pattern("mux:3 → scaler:0") == [True, False]
    assert pattern(FAULTY) == [False, True]


def test_a_problem_shows_both_values_on_its_link_and_its_button_fixes_it(screen, board):
    callout = screen.callouts.filter(has_text="SRGGB10_1X10")
    expect(callout).to_contain_text(re.compile("SRGGB10_1X10.*1920.1080.*UYVY8_1X16.*640.480"))
    expect(screen.item(FAULTY)).to_have_accessible_name(re.compile("error: format mismatch"))
    before = boxes(screen.cards)

    callout.get_by_role("button").click()
    expect(screen.item(FAULTY)).not_to_have_accessible_name(re.compile("error"))
    assert board.call("format.get", entity="mux", pad=0)["format"]["code"] == "SRGGB10_1X10"
    assert boxes(screen.cards) == before


def test_fix_all_says_where_it_failed_or_leaves_no_errors(screen, board, knobs):
    with knobs.refusing(VIDIOC_SUBDEV.S_FMT):
        button(screen.panel, "Fix all").click()
        expect(screen.panel.locator(".outcome.error")).to_contain_text("No fix was found")
    with knobs.refusing(VIDIOC.S_FMT):
        button(screen.panel, "Fix all").click()
        expect(screen.panel.locator(".outcome.error")).to_contain_text("Nothing was changed")
    expect(screen.cards.locator(".mark")).to_have_text(["unsupported"])
    assert not board.call("pipeline.check")["ok"]

    button(screen.page, "Refresh").click()
    button(screen.panel, "Fix all").click()
    expect(screen.panel.get_by_role("heading", name="No errors")).to_be_visible()
    assert board.call("pipeline.check")["ok"]

    # A problem that comes later is brought into view, wherever its callout finds room.
    knobs.write(hdmi_source=4)
    expect(screen.callouts).to_contain_text([re.compile("1080p60.*720p60")])
    assert_tidy(screen)


def test_pan_zoom_fit_and_active_paths(screen):
    fitted, (before,) = screen.view(), boxes(screen.item("mux"))
    mouse = screen.page.mouse
    mouse.move(before["x"] + 20, before["y"] + 10)
    mouse.down()
    mouse.move(before["x"] + 120, before["y"] + 60, steps=3)
    mouse.up()
    (dragged,) = boxes(screen.item("mux"))
    assert (round(dragged["x"] - before["x"]), round(dragged["y"] - before["y"])) == (100, 50)
    expect(screen.item("mux")).to_have_attribute("aria-current", "false")

    mouse.wheel(0, -400)
    expect(screen.page.locator(".scene")).not_to_have_attribute(
        "style", re.compile(re.escape(fitted.partition("scale")[2]))
    )
    assert boxes(screen.item("mux"))[0]["width"] > 1.5 * before["width"]
    button(screen.page, "Fit to the window").click()
    assert screen.view() == fitted

    screen.page.get_by_label("Active paths only").check()
    expect(screen.links).to_have_count(6)
    for idle in ("decoder 4-0021", "bridge", "capture-fixed"):
        expect(screen.item(idle)).to_have_count(0)
    assert_tidy(screen)


def test_the_keyboard_alone_walks_the_graph_and_makes_a_change(screen, board):
    screen.page.get_by_role("button", name="Zoom in").focus()
    for key, reached in [
        ("Tab", "sensor-a 4-0010"),
        ("ArrowRight", "sensor-a 4-0010:0"),
        ("ArrowRight", FAULTY),
        ("ArrowRight", "mux:0"),
        ("ArrowRight", "mux"),
        ("ArrowRight", "mux:3"),
        ("ArrowRight", "mux:3 → capture-0:0"),
        ("ArrowDown", "mux:3 → scaler:0"),
    ]:
        screen.press(key)
        expect(screen.item(reached)).to_be_focused()

    screen.press("Enter", "Tab", "Enter")
    expect(button(screen.panel, "Disable mux:3 → scaler:0")).to_be_focused()
    assert sum(link["enabled"] for link in board.call("device.topology")["links"]) == 8
    screen.press("Escape")
    expect(screen.item("mux:3 → scaler:0")).to_be_focused()

    screen.press("/")
    screen.page.keyboard.type("BRIDGE\n")
    expect(screen.item("bridge")).to_be_focused()
    visited = set()
    for _ in range(screen.cards.count()):
        screen.press("ArrowDown")
        (focused,) = boxes(screen.page.locator(":focus"))
        assert overlap(focused, boxes(screen.graph)[0])
        visited.add(screen.page.locator(":focus").inner_text())
    assert len(visited) == screen.cards.count()


def test_names_stay_text_and_the_policy_holds(visit):
    with DaemonThread(Simulator([hostile_board()]), http="127.0.0.1:0") as daemon:
        screen = visit(daemon, device=None, color_scheme="dark")
        for name in NAMES:
            screen.inspect(name)
            expect(screen.panel.get_by_role("heading", level=2)).to_have_text(name)
        screen.open_tab("Check")
        expect(screen.panel).to_contain_text(NAMES[0])
        screen.open_tab("Connect")
        button(screen.panel, "Connect").click()
        expect(screen.panel.locator(".outcome.ok")).to_contain_text(" → ".join(NAMES))
        expect(screen.page.locator("body :is(script, b, img[src=x])")).to_have_count(0)
        assert screen.faults == []

        # The policy is in force, and a violation of it would have been noticed.
        with pytest.raises(Exception, match="TrustedHTML"):
            screen.page.evaluate("document.body.innerHTML = '<b>markup</b>'")
        with screen.page.expect_console_message(lambda message: "inline style" in message.text):
            screen.page.evaluate("document.body.setAttribute('style', 'color: red')")
        assert screen.faults
        screen.faults.clear()


def test_real_boards_are_tidy_and_the_largest_can_be_read(visit):
    names = ["db410c", "webcam", "qcom-camss-fairphone5-quoted-printable"]
    names += ["rpi5-rp1-cfe-upstream-gmsl-streams", "uvc-webcam-duplicate-names"]
    boards = [board for name in at_hand(names) for board in load_boards(DUMPS[name])]
    with DaemonThread(Simulator(boards), http="127.0.0.1:0") as daemon:
        screen = visit(daemon, device=None)
        choice = screen.page.get_by_label("Device", exact=True)
        for device in daemon.connect().call("device.list")["devices"]:
            topology = daemon.connect().call("device.topology", device=device["id"])
            choice.select_option(device["id"])
            expect(screen.cards).to_have_count(len(topology["entities"]))
            expect(screen.links).to_have_count(len(topology["links"]))
            assert_tidy(screen)
            scale = float(re.search(r"scale\((.*)\)", screen.view())[1])
            assert 15 * scale > 7.5, f"the names on {device['id']} are too small to read"


def test_a_dump_says_what_it_lacks(visit, tmp_path):
    (tmp_path / "dump").write_text(
        "- entity 1: capture (1 pad, 1 link)\n"
        "    type Node subtype V4L flags 0\n"
        "    device node name /dev/video0\n"
        "  pad0: Sink\n"
        '    <- "sensor":0 []\n'
        "- entity 2: sensor (1 pad, 1 link)\n"
        "    type V4L2 subdev subtype Sensor flags 0\n"
        "    device node name /dev/v4l-subdev0\n"
        "  pad0: Source\n"
        "    [fmt:unknown/64x48]\n"
        '    -> "capture":0 []\n'
    )
    with DaemonThread(Simulator(load_boards(tmp_path / "dump")), http="127.0.0.1:0") as daemon:
        screen = visit(daemon, device=None)
        expect(screen.item("capture:0")).to_contain_text("format unknown")
        expect(screen.item("sensor:0")).to_contain_text("0x0000")
        expect(screen.panel.locator("code")).to_have_text("mediad connect")
