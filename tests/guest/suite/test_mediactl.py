"""mediad-ctl, dumps, import and export against the real media-ctl, on the real kernel."""

import os
import subprocess
from contextlib import contextmanager

import pytest

from mediad.kernel.linux import Linux
from mediad.mediactl.exporting import LEFT_OUT, export_script
from mediad.mediactl.importing import import_script
from mediad.model.device.state import DeviceState
from mediad.model.settings.config import Config
from mediad.sim.dumps import load_boards
from mediad.sim.system import Simulator
from tests.guest import kernel
from tests.guest.knobs import HdmiSource
from tests.support.command_lines import CommandLines
from tests.support.ctl import Outcome, mediad_ctl, text_of
from tests.support.daemon import DaemonThread

BOARD = ("-d", "platform:mediad-test.0")


def run(*argv, stdin="", **environment):
    done = subprocess.run(
        argv, input=stdin.encode(), capture_output=True, timeout=120, env=os.environ | environment
    )
    return Outcome(done.returncode, text_of(done.stdout), text_of(done.stderr))


def dump(*device):
    return run("media-ctl", *device, "-p").output


@contextmanager
def fresh(module, streams=True, **parameters):
    with (
        kernel.streams(streams),
        kernel.loaded(module, **parameters),
        DaemonThread(Linux()) as daemon,
    ):
        yield daemon


def agree(daemon, *arguments, stdin=""):
    """Run a line that leaves the same state however often it is run, with both programs."""
    ours = mediad_ctl(daemon, *arguments, stdin=stdin)
    theirs = run("media-ctl", *arguments, stdin=stdin)
    assert ours[:2] == theirs[:2], (arguments, ours.errors)
    return ours


@pytest.mark.parametrize(
    ("module", "streams", "count"),
    [("vimc", True, 70), ("mediad_test", True, 130), ("mediad_test", False, 20)],
)
def test_generated_command_lines_do_the_same(module, streams, count):
    with fresh(module, streams) as daemon:
        generator = CommandLines(daemon.connect().call("device.state"), seed=count)
        lines = [generator.line() for _ in range(count)]
        states = [dump()]
        ours = []
        for line in lines:
            ours.append(mediad_ctl(daemon, *line))
            states.append(dump())

    with fresh(module, streams) as daemon:
        wire = daemon.connect()
        for line, outcome, before, after in zip(lines, ours, states, states[1:], strict=False):
            if not outcome.status:
                assert outcome[:2] == run("media-ctl", *line)[:2], (line, outcome.errors)
                assert after == dump(), line
                continue
            # Here media-ctl stops half-way, and with -v it tells how far it came.
            assert after == before, line
            saved = wire.call("pipeline.snapshot")
            theirs = run("media-ctl", *line)
            assert theirs.status == outcome.status, (line, outcome.errors)
            if not {"-v", "--verb"} & {*line}:
                assert theirs.output == outcome.output, (line, outcome.errors)
            if dump() != before:
                wire.call("pipeline.apply", **saved)

    accepted = [outcome for outcome in ours if not outcome.status]
    assert count * 0.7 <= len(accepted) < count
    assert len(set(states)) > count / 4


def test_oddities_are_the_same(daemon, board, knobs):
    for line in [
        ["--known-mbus-fmts"],
        ["-e", "nope", "-p"],
        ["-e", "8"],
        ["-e", "mux", "stray"],
        ["-e", "mux", "--print-dot", "-p"],
        ["-d", "7", "-p"],
        ["-d", "nothing", "-p"],
        ["-W", "bogus"],
        ["-W", "try", "-p"],
        ["-vp"],
        ["--get-v4l2", '"mux":9', "-r"],
        ["--get-v4l2", '"scaler"'],
        ["--get-v4l2", '"scaler": junk'],
        ["--get-v4l2", '"capture-0":0'],
        ["--get-v4l2", '"mux":0/70'],
        ["--get-dv", '"scaler":0'],
        ["--set-dv", '"scaler":0', "-p"],
        ["--set-dv", '"nope":0'],
        ["-l", '"mux":3->"scaler":0[]'],
        ["-l", '"mux":3->"scaler":0[3]'],
        ["-l", '"mux":3->"bridge":0[1]'],
        ["-R", '"mux"[0/0->3/0[2]]'],
        ["-R", '"scaler"[0/0->1/0[1]]'],
        ["-vR", '"mux"[0/0->3/0[1],1/0->4/0[1]], "scaler"[]'],
        ["-vV", "'scaler\":0[field:interlaced fmt:UYVY/-1x+64 crop:(-1,0)/64x64]"],
        ["-vV", '"scaler":0[colorspace:raw]'],
        ["-V", '"capture-0":0[fmt:UYVY/64x64]'],
        ["-V", '"bridge":0[fmt:UYVY/64x64]'],
        ["-V", '"scaler":0[fmt:UYVY/64x64 quantization:bad]'],
        ["-vl", '"scaler":1->"bridge":0[5]', "-V", '"scaler":1[fmt:UYVY/64x64]'],
    ]:
        agree(daemon, *line)
    agree(daemon, "-i", stdin="8:3->14:0[1]\nbad\n8:3->14:0[0] junk\n\n8:3->14:0[1]\n")
    for source in HdmiSource:
        knobs.plug_hdmi(source)
        mediad_ctl(daemon, "--set-dv", '"hdmi 4-000f":0')
        agree(daemon, "--get-dv", "4:0", "--set-dv", "4:0", "-p", "-e", "hdmi 4-000f")


def test_the_installed_program_does_the_same(daemon, vimc):
    for line, status in [
        (["-V", '"Sensor A":0[fmt:SBGGR8/320x240]', "-v"], 0),
        (["-p"], 0),
        (["-l", '"Sensor A":0->"Debayer A":0[0]'], 1),
    ]:
        ours = run("mediad-ctl", *line, MEDIAD_SOCKET=str(daemon.socket))
        assert ours[:2] == (status, run("media-ctl", *line).output)


@pytest.mark.parametrize(
    ("module", "parameters"),
    [("vimc", {}), ("mediad_test", {}), ("vivid", {"n_devs": 1})],
)
def test_a_real_dump_is_printed_and_reproduced(module, parameters, tmp_path):
    with fresh(module, **parameters) as daemon:
        real = [agree(daemon, option).output for option in ("-p", "--print-dot")]
    (tmp_path / "dump").write_text(real[0])
    with DaemonThread(Simulator(load_boards(tmp_path / "dump"))) as daemon:
        assert [mediad_ctl(daemon, option).output for option in ("-p", "--print-dot")] == real


def test_a_name_that_is_not_utf8_stays_as_it_is():
    with fresh("mediad_test", odd_names=1) as daemon:
        assert "d\udce9codeur" in agree(daemon, "-p", "-e", "d\udce9codeur 4-0021").output


SCRIPT = r"""
D=platform:mediad-test.0
media-ctl -d $D -r
media-ctl -d $D -l '"sensor-b 4-0036":0 -> "mux":1 [1], "mux":3 -> "scaler":0 [1]' \
    -R '"mux" [1/0 -> 3/0 [1], 0/0 -> 4/1 [1]]'
media-ctl -d $D -V '"sensor-b 4-0036":0 [fmt:UYVY/1280x960 field:none colorspace:srgb @1/10]'
media-ctl -d $D -V "'mux':3 [fmt:UYVY/1280x960 field:none]"
media-ctl -d $D -V '"scaler":0 [crop:(8,8)/800x600 compose:(0,0)/400x300]'
v4l2-ctl -d "$(media-ctl -d $D -e capture-scaled)" --set-fmt-video=width=400,height=300
v4l2-ctl -d "$(media-ctl -d $D -e 'sensor-a 4-0010')" -c horizontal_flip=1,exposure=77
"""


def test_an_imported_and_an_exported_script_leave_the_same_state():
    with fresh("mediad_test") as daemon:
        wire = daemon.connect()
        first = DeviceState.model_validate(wire.call("device.state"))
        assert run("sh", "-ec", SCRIPT).status == 0
        wanted = wire.call("pipeline.snapshot")["config"]
        wire.call("edid.set", entity="hdmi*", edid="00ffffffffffff00" + "00" * 119 + "06")
        wire.call("timings.set", entity="hdmi*", timings={"width": 1920, "height": 1080})
        wire.call("standard.set", entity="decoder*", standard="NTSC")
        fuller = wire.call("pipeline.snapshot")["config"]

    with fresh("mediad_test") as daemon:
        imported = import_script(SCRIPT, lambda device: first.topology)
        assert imported.problems == []
        wire = daemon.connect()
        wire.call("pipeline.apply", config=imported.config.model_dump())
        assert wire.call("pipeline.snapshot")["config"] == wanted

    with fresh("mediad_test") as daemon:
        script = export_script(Config.model_validate(fuller), BOARD[1], first)
        left_out = [x for x in script.splitlines() if LEFT_OUT in x]
        assert all("the control test_" in x or "flags of the timings" in x for x in left_out)
        done = run("sh", "-c", script)
        assert (done.status, done.errors) == (0, "")
        left = daemon.connect().call("pipeline.diff", config=fuller)["differences"]
        assert {field for x in left for field in x["fields"]} <= {
            "flags",
            "cea861_vic",
            "standards",
        }
