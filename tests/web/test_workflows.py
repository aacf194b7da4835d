"""From a broken pipeline to a picture, a command and a profile; EDIDs; and a pasted dump."""

import base64
import re

import pytest
from playwright.sync_api import expect

from mediad.model.device.state import DeviceState
from mediad.sim.demo import demo_boards, lifelike
from mediad.sim.system import Simulator
from mediad.text.ready_edids import ready_made
from mediad.uapi.videodev import VIDIOC
from tests.support.ctl import dump_of
from tests.support.daemon import DaemonThread
from tests.support.pictures import Pixels
from tests.support.pipelines import SENSOR_A, SENSOR_B, snapshot
from tests.support.tracing import traced
from tests.support.wire import eventually
from tests.web.browser import button


@pytest.fixture
def system():
    return Simulator(lifelike(demo_boards()))


def shown(screen):
    source = screen.picture.get_by_role("img").get_attribute("src")
    return Pixels.of_png(base64.b64decode(source.partition(",")[2]))


def test_the_picture_is_taken_on_request_and_after_a_control_changes(screen, knobs):
    screen.inspect(SENSOR_B)
    expect(screen.panel.get_by_label("Exposure", exact=True)).to_be_visible()
    assert VIDIOC.STREAMON not in knobs.succeeded()
    button(screen.panel, "Show the picture").click()
    expect(screen.picture).to_contain_text("30 fps, of 30 expected")
    expect(screen.picture.get_by_role("img")).to_have_js_property("naturalWidth", 640)
    first = shown(screen)

    screen.panel.get_by_label("Exposure", exact=True).fill("20")
    screen.press("Enter")
    eventually(lambda: shown(screen).brightness() < first.brightness() / 2)

    with knobs.failing(ioctl=VIDIOC.STREAMON, forever=True):
        button(screen.picture, "Take again").click()
        expect(screen.picture.locator(".outcome.error")).to_contain_text("VIDIOC_STREAMON")
        expect(screen.picture.get_by_role("img")).to_have_count(0)

    screen.picture.get_by_label("Picture from").select_option("capture-0")
    button(screen.picture, "Fix").click()
    expect(screen.picture).to_contain_text("preview of raw Bayer")
    button(screen.picture, "Close the picture").click()
    expect(screen.picture).to_have_count(0)


def test_a_token_without_the_grant_gets_the_probe_but_no_picture(system, visit, tmp_path):
    (tokens := tmp_path / "tokens").write_text("0123456789abcdef\n")
    with DaemonThread(system, http="127.0.0.1:0", token_file=tokens) as daemon:
        screen = visit(daemon)
        screen.page.get_by_label("Token").fill("0123456789abcdef")
        screen.press("Enter")
        button(screen.page, "Picture").click()
        expect(screen.picture.locator(".outcome.ok")).to_contain_text("5 frames")
        expect(screen.picture).to_contain_text("picture=yes")
        expect(screen.picture.get_by_role("img")).to_have_count(0)


def test_connect_gives_the_size_and_rate_and_a_command_to_copy(screen, board):
    screen.page.context.grant_permissions(["clipboard-read"])
    screen.open_tab("Connect")
    screen.panel.get_by_label("Video node").select_option("capture-scaled")
    screen.panel.get_by_label("Size").fill("four hundred")
    button(screen.panel, "Connect").click()
    expect(screen.section("1. Connect").locator(".outcome.error")).to_be_visible()

    screen.panel.get_by_label("Size").fill(" 400 \N{MULTIPLICATION SIGN} 300")
    screen.panel.get_by_label("Rate").fill("15")
    wish = {"source": SENSOR_A, "sink": "capture-scaled", "output": "400x300", "fps": 15}
    remarks = board.call("pipeline.plan", **wish)["remarks"]
    button(screen.panel, "Connect").click()
    expect(screen.section("1. Connect")).to_contain_text(re.compile("400.300 at 15 fps"))
    expect(screen.section("1. Connect")).to_contain_text(remarks[0])
    expect(screen.item(SENSOR_A)).to_contain_text("15 fps")

    capture = screen.section("4. Capture")
    button(capture, "ffmpeg").click()
    expect(capture).to_contain_text("-video_size 400x300")
    button(capture, "Copy").click()
    expect(button(capture, "Copied")).to_be_visible()
    command = board.call("pipeline.command", sink="capture-scaled", tool="ffmpeg")["command"]
    assert screen.page.evaluate("navigator.clipboard.readText()") == command


def test_reading_the_device_asks_for_no_fix(daemon, visit):
    with traced(daemon.system) as calls:
        screen = visit(daemon)
        expect(button(screen.panel, "Fix all")).to_be_visible()
        assert calls == []
        button(screen.panel, "Show the fixes").click()
        expect(screen.panel.get_by_label("The fix changes").first).to_be_visible()
    assert calls


def test_a_fix_shows_what_it_will_change_and_can_be_undone(screen, board):
    before = snapshot(board)
    button(screen.panel, "Show the fixes").click()
    changes = screen.panel.get_by_label("The fix changes").first
    expect(changes).to_contain_text(
        re.compile("mux.*UYVY8_1X16 640.480.* → SRGGB10_1X10 1920.1080")
    )
    button(screen.panel, "Fix all").click()
    expect(screen.panel.get_by_role("heading", name="No errors")).to_be_visible()

    board.call("control.set", entity=SENSOR_B, controls={"exposure": 77})
    button(screen.page, "Undo").click()
    expect(screen.panel.get_by_role("heading", name="2 errors")).to_be_visible()
    expect(button(screen.page, "Undo")).to_have_count(0)
    assert board.call("control.get", entity=SENSOR_B)["controls"]["exposure"] == 77
    assert snapshot(board) | {"controls": []} == before | {"controls": []}


def test_profiles_are_listed_applied_replaced_and_deleted(screen, board, daemon):
    wire, plan = daemon.connect(), {"source": SENSOR_A, "sink": "capture-0"}
    kept = {"device": "mediad-t*", "plan": plan, "description": "<b>door", "hold": ["lens*"]}
    wire.call("profile.save", name="front", **kept)
    daemon.profile_dir.mkdir(exist_ok=True)
    (daemon.profile_dir / "broken.toml").write_text("version = ")
    screen.open_tab("Profiles")
    button(screen.panel, "Read the files again").click()
    front, broken = (screen.panel.get_by_label(x, exact=True) for x in ("front", "broken"))
    expect(broken).to_contain_text("invalid")
    expect(broken.get_by_role("button")).to_have_count(0)
    expect(front).to_contain_text("<b>door")
    button(front, "Apply").click()
    expect(front.locator(".badge")).to_have_text("applied")
    assert board.call("pipeline.check", sink="capture-0")["ok"]

    screen.open_tab("Connect")
    screen.panel.get_by_label("Name").fill("front")
    expect(screen.panel).to_contain_text("stays as it is")
    button(screen.panel, "Replace").click()
    expect(screen.panel).to_contain_text("Saved as")
    replaced = wire.call("profile.get", name="front")["profile"]
    assert replaced.items() >= kept.items() and replaced["config"]

    screen.open_tab("Profiles")
    button(front, "Delete").click()
    assert wire.call("profile.get", name="front")
    button(front, "Delete for good").click()
    expect(front).to_have_count(0)
    wire.fails("not_found", "profile.get", name="front")


def test_an_edid_is_loaded_by_name_or_from_a_file(screen, board):
    def upload(content):
        file = {"name": "edid", "mimeType": "application/octet-stream", "buffer": content}
        edid.get_by_label("from a file").set_input_files(file)

    def loaded():
        return bytes.fromhex(board.call("edid.get", entity="hdmi*")["edid"])

    screen.inspect("hdmi 4-000f")
    edid = screen.section("EDID")
    preferred = edid.get_by_label("Modes").get_by_role("listitem").first
    edid.get_by_label("Ready-made").select_option("720p60")
    button(edid, "Load").click()
    expect(preferred).to_have_text("1280x720p60")

    upload(ready_made("1080p50"))
    expect(preferred).to_have_text("1920x1080p50")
    upload(ready_made("1080p30").hex(" ").encode("utf-16"))
    expect(preferred).to_have_text("1920x1080p30")
    upload(b"")
    expect(edid.locator(".outcome.error")).to_contain_text("0 bytes")
    sound = ready_made("1080p60")
    upload(damaged := sound[:-1] + bytes([sound[-1] ^ 1]))
    expect(edid.locator(".outcome.error")).to_contain_text("checksum")
    assert loaded() == ready_made("1080p30")
    edid.get_by_label("Mend its checksums").check()
    upload(damaged)
    expect(preferred).to_have_text("1920x1080p60")
    assert loaded() == sound
    button(edid, "Clear").click()
    expect(edid).to_contain_text("None is loaded")


def test_a_pasted_dump_is_drawn_and_checked_even_with_no_device(vimc, visit):
    state = DeviceState.model_validate(vimc.call("device.state"))
    with DaemonThread(Simulator(), http="127.0.0.1:0") as empty:
        screen = visit(empty, device=None)
        button(screen.page, "Paste a dump").click()
        screen.page.get_by_label("What media-ctl -p printed").fill("no dump")
        button(screen.page, "Show and check").click()
        expect(screen.page.get_by_role("alert")).to_contain_text("media-ctl")

        screen.page.get_by_label("What media-ctl -p printed").fill(dump_of(state))
        button(screen.page, "Show and check").click()
        expect(screen.cards).to_have_count(len(state.entities))
        expect(screen.panel).to_contain_text('"Debayer A":0 expects SRGGB8_1X8')
        expect(screen.panel.get_by_label("The fix changes").first).to_contain_text("Debayer A")
        expect(screen.page.locator(".fix:enabled")).to_have_count(0)
        for label in ("Scaler:0", "Sensor A", "Raw Capture 0"):
            screen.inspect(label)
            expect(
                screen.panel.get_by_role("heading", name=label.partition(":")[0])
            ).to_be_visible()

        screen.page.reload()
        expect(screen.page.get_by_role("alert")).to_contain_text("There are no media devices")
