"""A report gives its reader the devices as they were."""

from mediad.sim.dumps import load_boards
from mediad.sim.system import Simulator
from tests.support.cli import mediad
from tests.support.daemon import DaemonThread


def formats(wire):
    entities = wire.call("device.state")["entities"]
    return {
        x["entity"]: ([y["format"] for y in x["streams"]], [y | {"node": ""} for y in x["video"]])
        for x in entities
    }


def errors(wire):
    problems = wire.call("pipeline.check")["problems"]
    return [(x["source"], x["sink"], x["fields"]) for x in problems if x["severity"] == "error"]


def test_a_simulation_of_a_report_has_its_formats_and_its_faults(daemon, vimc, board, tmp_path):
    assert mediad(daemon, "connect", "Sensor B", "RGB/YUV Capture").status == 0
    vimc.call("video.set", entity="RGB/YUV Capture", format={"width": 322, "height": 200})
    report = tmp_path / "report.txt"
    report.write_text(mediad(daemon, "report").output)

    with DaemonThread(Simulator(load_boards(report))) as twin:
        for name, real in {"vimc": vimc, "mediad-test": board}.items():
            assert formats(twin.connect(device=name)) == formats(real)
            assert errors(twin.connect(device=name)) == errors(real) != []
    checked = mediad(None, "check", report, "--sink", "RGB/YUV Capture")
    assert (checked.status, "322x200" in checked.output) == (1, True)
