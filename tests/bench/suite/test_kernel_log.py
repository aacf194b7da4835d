"""A failure carries the cause that only the kernel's log has."""

from pathlib import Path

import pytest

from tests.bench.judging import connect
from tests.bench.rig import kernel_log


@pytest.mark.boards("am62-fpdlink")
@pytest.mark.streams(True)
def test_a_failed_probe_says_what_the_driver_logged(rig, mediad):
    sink = rig.sinks[0]
    connect(mediad, rig.cameras[0].entity, sink)
    assert rig.start(sink)[0] == "ENOTTY"
    probed = mediad.call("pipeline.probe", sink=sink)
    said = probed["message"].partition("The kernel's log says: ")[2]
    lines = said.removesuffix(". The check finds no cause").split(" | ")
    assert lines[0].startswith("ds90ub953 ") and "frame desc" in lines[0]
    assert all(line in kernel_log(20) for line in lines)


@pytest.mark.boards("am62-fpdlink")
@pytest.mark.streams(True)
def test_a_devices_log_has_its_chips_and_no_others(rig, mediad):
    Path("/dev/kmsg").write_text(f"{rig.cameras[0].entity}: written by a program\n")
    found = mediad.call("device.log")
    assert found["readable"]
    assert any(line.startswith("ds90ub953 ") for line in found["lines"])
    assert not [x for x in found["lines"] if "by a program" in x or "unicam" in x or "virtio" in x]
