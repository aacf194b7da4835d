"""The units that the manual shows, taken from its pages, beside the shipped service."""

import os
import re
from contextlib import contextmanager
from pathlib import Path

from tests.guest import kernel
from tests.guest.knobs import DRIVER, MODULE
from tests.guest.witness import Witness
from tests.support.wire import eventually

UNITS = Path("/run/systemd/system")
LINK = Path("/run/mediad/video/camera")
CAMERA = {"source": "sensor-a *", "sink": "capture-0"}


def shown(word):
    pages = "".join(page.read_text() for page in Path("docs").glob("*.md"))
    (block,) = [x for x in re.findall(r"```ini\n(.*?)```", pages, re.DOTALL) if word in x]
    return block


@contextmanager
def units(files):
    for name, content in files.items():
        (UNITS / name).parent.mkdir(exist_ok=True)
        (UNITS / name).write_text(content)
    kernel.run("systemctl", "daemon-reload")
    try:
        yield
    finally:
        for name in files:
            (UNITS / name).unlink()
        kernel.run("systemctl", "daemon-reload")


def test_a_unit_starts_on_the_link_and_again_after_a_replug(service, tmp_path):
    seen = tmp_path / "seen"
    seen.touch()
    # In place of an application, which ends when its camera goes.
    script = tmp_path / "stream"
    script.write_text(
        f'v4l2-ctl -d "$1" --stream-mmap --stream-count=1 && readlink "$1" >> {seen}\n'
        'while [ -e "$1" ]; do sleep 0.2; done\n'
    )
    stream = shown(f"/usr/local/bin/stream {LINK}").replace("/usr/local/bin/stream", f"sh {script}")
    client, nodes = service.connect(), []
    client.call("profile.save", name="camera", device=DRIVER, auto=True, plan=CAMERA)

    def plug():
        with kernel.loaded(MODULE):
            nodes.append(str(Witness(DRIVER).node("capture-0")))
            eventually(lambda: seen.read_text().split() == nodes)
        eventually(lambda: not os.path.lexists(LINK))
        eventually(lambda: "running" not in kernel.run("systemctl", "show", "-PSubState", "stream"))

    with units({"stream.path": shown("PathExists="), "stream.service": stream}):
        kernel.run("systemctl", "start", "stream.path")
        plug()
        with kernel.loaded("vimc"):
            plug()
        kernel.run("systemctl", "stop", "stream.path")
    client.call("profile.delete", name="camera")
    assert nodes[0] != nodes[1]
    assert kernel.run("stat", "--format=%a", LINK.parent, LINK.parent.parent).split() == ["755"] * 2


def test_the_kernels_log_is_read_only_after_opting_in(service):
    def probe():
        client = service.connect(device="vimc")
        eventually(lambda: client.call("device.list")["devices"])
        kernel.settle()
        return client.call("device.log"), client.call("pipeline.probe", sink="RGB/YUV Capture")

    # vimc cannot stream as it is loaded, and this has the kernel say why.
    debug = Path("/proc/dynamic_debug/control")
    debug.write_text('file mc-entity.c format "failed validation" +p')
    with kernel.loaded("vimc"):
        log, probed = probe()
        assert log == {"readable": False, "lines": []}
        assert (probed["errno"], "vimc vimc.0" in probed["message"]) == ("EPIPE", False)
        with units({"mediad.service.d/log.conf": shown("CAP_SYSLOG")}):
            service.systemctl("restart")
            log, probed = probe()
            assert "failed validation" in log["lines"][-1]
            assert f"The kernel's log says: {log['lines'][-1]}" in probed["message"]
        service.systemctl("stop")
    debug.write_text("file mc-entity.c -p")
