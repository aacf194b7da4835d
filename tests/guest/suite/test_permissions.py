"""A daemon that is not root, and nodes that it may not open."""

import itertools
import os
import pwd

from tests.guest import kernel
from tests.guest.knobs import DRIVER, MODULE
from tests.guest.witness import Witness
from tests.support.daemon import DaemonProcess
from tests.support.wire import eventually

SENSOR = {"entity": "sensor-a 4-0010", "pad": 0}


def test_nodes_are_used_once_they_become_readable():
    nobody = pwd.getpwnam("nobody")
    daemon = DaemonProcess(user=nobody.pw_uid, group=nobody.pw_gid, extra_groups=[])
    os.chown(daemon.folder, nobody.pw_uid, nobody.pw_gid)
    with kernel.loaded(MODULE), daemon:
        witness, client = Witness(DRIVER), daemon.connect()
        assert client.call("events.subscribe", types=["device_added"])["devices"] == []
        (problem,) = client.call("device.list")["problems"]
        assert f"cannot open {witness.media}" in problem and "group" in problem
        assert problem in client.fails("not_found", "format.get", **SENSOR).message
        eventually(lambda: problem in daemon.log())

        witness.media.chmod(0o666)
        client.event(type="device_added")
        assert client.call("device.list")["problems"] == []
        assert daemon.log().count(problem) == 1
        sensor = witness.node(SENSOR["entity"])
        assert str(sensor) in client.fails("forbidden", "format.get", **SENSOR).message

        client.call("events.subscribe", types=["control_change"])
        sensor.chmod(0o666)
        client.call("format.set", **SENSOR, format={"width": 640, "height": 480})
        assert "640x480" in witness.media_ctl("--get-v4l2", '"sensor-a 4-0010":0')

        exposures = itertools.cycle([8, 9])

        def hears_a_change():
            witness.v4l2_ctl(SENSOR["entity"], f"--set-ctrl=exposure={next(exposures)}")
            client.call("device.list")
            return any(event.get("control") == "exposure" for event in client.events)

        eventually(hears_a_change)

        client.call("events.unsubscribe")
        kernel.unload(MODULE)
        eventually(lambda: not client.call("device.list")["devices"])
        assert daemon.stop() == 0
