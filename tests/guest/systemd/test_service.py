"""The shipped units, unmodified, under systemd. A start takes long, so each test shows much."""

import json
import os
import re
import shutil
import signal
import subprocess
from contextlib import closing, contextmanager
from pathlib import Path

from mediad.uapi.videodev import VIDIOC
from tests.guest import kernel
from tests.guest.knobs import DRIVER, MODULE, HdmiSource, Knobs
from tests.guest.witness import Witness
from tests.support.web_wire import HttpWire, WebSocketWire
from tests.support.wire import eventually

NOBODY = 65534
HDMI_PROFILE = """
version = 1
device = "mediad-test"
auto = true
follow = true

[plan]
source = "hdmi *"
sink = "capture-scaled"
"""


def start_by(service, connect):
    """Connect while only the sockets are there, and return the connection once it is answered."""
    if service.show("ActiveState") != "inactive":
        service.systemctl("stop")
    wire = connect()
    assert wire.call("server.info")["listeners"] == [f"unix:{service.socket}", service.url]
    eventually(lambda: service.show("ActiveState") == "active")
    return wire


def test_the_units_are_as_shipped_valid_and_hardened(service):
    for shipped in (*Path("systemd").glob("*.service"), *Path("systemd").glob("*.socket")):
        assert Path("/usr/lib/systemd/system", shipped.name).read_text() == shipped.read_text()
    assert service.systemctl("is-enabled") == "enabled\n"
    verify = ["systemd-analyze", "verify", "--man=no", "--recursive-errors=no", "mediad.service"]
    kernel.run(*verify, "mediad.socket", "mediad-http.socket")
    report = kernel.run("systemd-analyze", "security", "mediad.service")
    score = re.search(r"Overall exposure level for mediad.service: ([\d.]+)", report)[1]
    assert float(score) <= 2.0


def test_either_socket_starts_it_and_a_reload_revokes_a_token(service):
    info = start_by(service, service.connect).call("server.info")
    assert (info["hotplug"], info["simulated"]) == ("udev", False)
    assert kernel.run("ps", "-o", "user=", service.show("MainPID")) == "mediad\n"

    token_file = service.state_dir / "token"
    assert kernel.run("stat", "--format=%U %a", token_file) == "mediad 600\n"
    token = token_file.read_text().strip()
    with closing(start_by(service, lambda: WebSocketWire(service.url, token))) as websocket:
        pid = service.show("MainPID")
        token_file.write_text("0123456789abcdef name=new\n")
        service.reload()
        assert (websocket.receive(), websocket.close_code) == (None, 1008)
    with closing(HttpWire(service.url, token)) as old:
        assert old.fetch("GET", "/metrics").status == 401
    with closing(HttpWire(service.url, "0123456789abcdef")) as new:
        assert new.call("server.info")["client"] == "token new (from 127.0.0.1)"
    assert service.show("MainPID") == pid
    assert not service.logged(token)


def test_only_members_of_video_get_in_and_the_journal_names_them(service):
    def set_width(groups):
        request = service.connect().request("format.set", entity="Sensor A", pad=0)
        request["params"]["format"] = {"width": 320}
        return subprocess.run(
            ["socat", "-t", "60", "-", f"UNIX-CONNECT:{service.socket}"],
            input=json.dumps(request),
            capture_output=True,
            text=True,
            user=NOBODY,
            group=NOBODY,
            extra_groups=groups,
        )

    client = service.connect()
    client.call("events.subscribe", types=["device_added"])
    with kernel.loaded("vimc"):
        client.event(type="device_added")
        assert "Permission denied" in set_width([]).stderr
        assert client.call("format.get", entity="Sensor A", pad=0)["format"]["width"] == 640
        assert '"width":320' in set_width(["video"]).stdout
        assert "320x480" in Witness("vimc").media_ctl("--get-v4l2", '"Sensor A":0')
        client.fails("not_found", "format.set", entity="x\n<0>forged", pad=0, format={})
    assert eventually(lambda: service.logged(f"nobody (uid {NOBODY}, pid "))[0]["PRIORITY"] == "6"
    (entry,) = eventually(lambda: service.logged("forged"))
    assert entry["MESSAGE"].startswith("root (uid 0, pid ")


@contextmanager
def profile(service, name, content):
    path = service.config_dir / "profiles" / f"{name}.toml"
    path.write_text(content)
    service.reload()
    try:
        yield
    finally:
        path.unlink()
        service.reload()


@contextmanager
def plugged():
    """Load the test driver, and unplug its board afterwards: following keeps a receiver open."""
    with kernel.loaded(MODULE):
        try:
            yield Witness(DRIVER), Knobs()
        finally:
            Knobs().unbind()


def status_of(client, name):
    return client.call("profile.status", name=name)["profiles"][0]


def captured_size(witness):
    """Stream, and return the size of the frames."""
    assert witness.streams("capture-scaled")
    return video_size(witness)


def video_size(witness):
    printed = witness.v4l2_ctl("capture-scaled", "--get-fmt-video")
    return re.search(r"Width/Height *: (\S+)", printed)[1]


def test_a_profile_waits_for_its_driver_follows_its_source_and_survives_a_replug(service):
    client = service.connect()
    client.call("events.subscribe", types=["profile_status"])
    with profile(service, "hdmi", HDMI_PROFILE):
        assert status_of(client, "hdmi")["waiting_for"] == "device"
        as_a_member = [f"--uid={NOBODY}", "--gid=video", "--property=Type=oneshot", "--no-block"]
        waiter = ["--unit=waiter", "--remain-after-exit", shutil.which("mediad"), "wait", "hdmi"]
        kernel.run("systemd-run", *as_a_member, *waiter, "--timeout=300")

        def waiter_state():
            return kernel.run("systemctl", "show", "--value", "--property=ActiveState", "waiter")

        with closing(HttpWire(service.url, first_token(service))) as http:
            eventually(lambda: b"mediad_subscriptions 2.0" in http.fetch("GET", "/metrics").body)
        assert waiter_state() == "activating\n"

        with plugged() as (witness, knobs):
            first_node = witness.media
            knobs.plug_hdmi(HdmiSource.P720)
            client.event(profile="hdmi", state="applied")
            eventually(lambda: waiter_state() == "active\n")
            assert captured_size(witness) == "1280/720"

            knobs.plug_hdmi(HdmiSource.P1080)
            eventually(lambda: video_size(witness) == "1920/1080")
            assert captured_size(witness) == "1920/1080"

        with kernel.loaded("vimc"), plugged() as (witness, knobs):
            assert witness.media != first_node
            knobs.plug_hdmi(HdmiSource.P1080)
            eventually(lambda: video_size(witness) == "1920/1080")
            assert captured_size(witness) == "1920/1080"


def first_token(service):
    return (service.state_dir / "token").read_text().split()[0]


def sensor_size(witness):
    return re.search(r"\d+x\d+", witness.media_ctl("--get-v4l2", '"sensor-a 4-0010":0'))[0]


def kill_during_an_apply(service, knobs, witness):
    """Leave sensor-a changed from 1280x720 to 640x480, and the undo record on the disk."""
    client = service.connect(device=DRIVER)
    eventually(lambda: client.call("device.list")["devices"])
    kernel.settle()
    sensor = {"entity": "sensor-a*", "pad": 0}
    client.call("format.set", **sensor, format={"width": 1280, "height": 720})
    config = {
        "formats": [sensor | {"format": {"width": 640, "height": 480}}],
        "video": [{"entity": "capture-0", "format": {"width": 320, "height": 240}}],
    }
    pid = int(service.show("MainPID"))
    with knobs.delaying(120_000, VIDIOC.S_FMT):
        client.send(client.request("pipeline.apply", config=config))
        eventually(lambda: sensor_size(witness) == "640x480")
        os.kill(pid, signal.SIGKILL)
    assert client.receive() is None
    assert len(list((service.state_dir / "undo").glob("*.json"))) == 1


def test_an_apply_that_was_killed_is_undone_but_not_after_a_replug(service):
    def wait_for_recovery():
        service.connect(device=DRIVER).call("device.topology")
        assert not list((service.state_dir / "undo").iterdir())

    with kernel.loaded(MODULE):
        witness, knobs = Witness(DRIVER), Knobs()
        kill_during_an_apply(service, knobs, witness)
        assert sensor_size(witness) == "640x480"
        wait_for_recovery()
        assert sensor_size(witness) == "1280x720"
        assert len(eventually(lambda: service.logged("undid a transaction"))) == 1

        kill_during_an_apply(service, knobs, witness)
        knobs.unbind()
        knobs.bind()
        kernel.settle()
        wait_for_recovery()
        assert (sensor_size(Witness(DRIVER)), knobs.read("sets")) == ("1920x1080", 0)


def test_the_watchdog_is_fed_and_ends_a_daemon_that_hangs(service):
    service.connect().call("server.info")
    eventually(lambda: service.show("ActiveState") == "active")
    fed_at = service.show("WatchdogTimestampMonotonic")
    eventually(lambda: service.show("WatchdogTimestampMonotonic") != fed_at)
    pid = service.show("MainPID")
    os.kill(int(pid), signal.SIGSTOP)
    eventually(lambda: service.show("MainPID") != pid)
    assert "Watchdog timeout" in kernel.run("journalctl", "--unit=mediad.service")
    assert service.connect().call("server.info")["name"] == "mediad"
