import os

import pytest

from mediad.daemon.errors import CannotStart
from mediad.sim.system import Simulator
from tests.support.daemon import DaemonThread


def test_a_second_daemon_is_refused_and_told_of_the_first(daemon, vimc):
    second = DaemonThread(Simulator(), state_dir=daemon.state_dir)
    with pytest.raises(CannotStart, match=f"pid {os.getpid()}, on {daemon.socket}"), second:
        pass
    vimc.call("profile.save", name="x")
    daemon.stop()
    with DaemonThread(Simulator(), state_dir=daemon.state_dir) as successor:
        assert successor.connect().call("profile.get", name="x")["origin"] == "state"


def test_simulated_daemons_that_were_given_no_folder_each_take_their_own(system, tmp_path):
    with (
        DaemonThread(Simulator(), state_dir=tmp_path / "simulated"),
        DaemonThread(system, state_dir=tmp_path / "simulated") as second,
    ):
        second.connect().call("profile.save", name="x", device="vimc")
    assert [x.parts[-3] for x in tmp_path.glob("*/profiles/x.*")] == ["simulated-2"]


def test_a_folder_that_cannot_be_made_stops_nothing(system, tmp_path):
    (tmp_path / "file").touch()
    with DaemonThread(system, state_dir=tmp_path / "file/state") as daemon:
        assert daemon.connect().call("device.list")["devices"]
