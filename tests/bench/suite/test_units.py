"""Times and gains, judged by the registers of each sensor, on one board that has it."""

from contextlib import contextmanager

import pytest

from tests.bench.board import Registers
from tests.bench.judging import working_pairs
from tests.bench.vendors.rockchip.witness import STREAM, pairs
from tests.support.profiles import status
from tests.support.wire import eventually

pytestmark = pytest.mark.streams(False)
SENSORS = {
    "pi-imx219": ["imx219"],
    "imx8mp-isi": ["ov5640", "imx290"],
    "rk3399-raw": ["ov5647", "ov5693", "imx258"],
    "rk3568": ["imx335"],
    "am654": ["imx296"],
    "sama7g5": ["mt9m114"],
    "am62-two-cameras": ["vd66gy"],
    "pios-pi5-imx708": ["imx708"],
    "pios-pi5-imx477": ["imx477"],
    "pios-pi5-imx296": ["imx296"],
    "pios-pi5-ov5647": ["ov5647"],
    "pios-pi4-legacy-imx219": ["imx219"],
    "rockchip-bsp": ["imx415"],
}
MANUAL = {"auto_exposure": 1, "gain_automatic": 0}


class Sensor:
    """A sensor with a node that it can stream to."""

    def __init__(self, rig, wire, name):
        self.wire = wire
        if rig.board.vendor == "rockchip":
            owner = pairs()[1]
            self.camera, self.sink, self.device = owner.camera, STREAM, owner.cif
            self.wishes = [{"format": f"SGBRG12_1X12/{x}"} for x in ("3864x2192", "1944x1097")]
        else:
            owner, self.device = rig, rig.media
            self.camera = next(x for x in rig.cameras if x.chip.name == name)
            self.sink = next(y for x, y in working_pairs(rig) if x == self.camera.entity)
            sizes = (self.camera.chip.sizes[n] for n in (0, -1))
            self.wishes = [{"output": {"width": x, "height": y}} for x, y in sizes]
        self._streaming = owner.streaming
        # In Unicam's legacy mode, people set controls on the video node.
        self.entity = self.sink if rig.board.node_drives_source else self.camera.entity
        self.governor = rig.entity("* ifp *") if name == "mt9m114" else self.entity

    def call(self, method, **params):
        return self.wire.call(method, device=self.device, **params)

    def connect(self, mode, fps, **more):
        ends = {"source": self.camera.entity, "sink": self.sink}
        self.call("pipeline.connect", **ends, **self.wishes[mode], fps=fps, **more)

    def manual(self):
        """Return the setting that turns its own automatic exposure off, if it has one."""
        names = [x["name"] for x in self.call("control.list", entity=self.governor)["controls"]]
        controls = {x: value for x, value in MANUAL.items() if x in names}
        return [{"entity": self.governor, "controls": controls}] if controls else []

    def set(self, **controls):
        return self.call("control.set", entity=self.entity, controls=controls)

    @contextmanager
    def streaming(self):
        if self.camera.chip.name == "ov5640":
            # While powered, it makes up its exposure in a new mode (ov5640_set_mode_exposure_calc).
            power = self.camera.device / "power/runtime_status"
            eventually(lambda: power.read_text() == "suspended\n")
        with self._streaming(self.sink):
            yield self.camera

    def near(self, seconds):
        """The IMX708 takes only even numbers of lines. Some drivers round their pixel rate."""
        lines = 1.5 if self.camera.chip.name == "imx708" else 0.5
        return pytest.approx(seconds, abs=lines * self.camera.line_time() + seconds * 0.002)


@pytest.fixture
def sensors(rig, daemon):
    """They get their controls back, as other tests do not expect them to be manual."""
    wire = daemon.running.connect()
    found = [Sensor(rig, wire, name) for name in SENSORS[rig.board.name]]
    before = found[0].call("pipeline.snapshot")["config"]
    yield found
    found[0].call("pipeline.apply", config=before)
    daemon.running.disconnect()


@pytest.mark.boards(*SENSORS)
def test_a_profile_keeps_its_time_and_a_longer_one_gets_its_rate(sensors):
    """It is one test, because each start of a stream is slow."""
    for sensor in sensors:
        controls = {"exposure": "5ms", "analogue_gain": "6dB"}
        settings = [*sensor.manual(), {"entity": sensor.entity, "controls": controls}]
        sensor.call("profile.save", name="units", config={"controls": settings})
        try:
            with in_profile(sensor, mode=0, fps=15):
                pass
            with in_profile(sensor, mode=1, fps=20) as chip:
                takes_another_time_and_gain(sensor, chip)
                fps = refuses_80_ms(sensor, chip)
        finally:
            sensor.wire.call("profile.delete", name="units")
        assert (fps is None) == (chip.chip.name == "mt9m114"), "only its driver's limit is fixed"
        if fps:
            sensor.connect(1, fps)
            sensor.set(exposure="80ms")
            with sensor.streaming() as chip:
                assert chip.exposure() == sensor.near(0.08), chip.entity
                assert 0.9 < chip.exposure() * chip.fps() <= 1, chip.entity


@contextmanager
def in_profile(sensor, mode, fps):
    sensor.connect(mode, fps, save="units")
    status(sensor.wire, "units", "applied")
    with sensor.streaming() as chip:
        assert chip.fps() == pytest.approx(fps, rel=0.01), (chip.entity, mode)
        assert chip.exposure() == sensor.near(0.005), (chip.entity, mode)
        assert chip.gain() == pytest.approx(2, rel=0.02), (chip.entity, mode)
        yield chip


def takes_another_time_and_gain(sensor, chip):
    real = sensor.set(exposure="1/100s", analogue_gain="4x")["real"]
    assert chip.exposure() == sensor.near(0.01), chip.entity
    assert chip.exposure() == sensor.near(real["exposure"]["value"]), chip.entity
    assert chip.gain() == pytest.approx(real["analogue_gain"]["value"]), chip.entity
    assert chip.gain() == pytest.approx(4, rel=0.02), chip.entity


def refuses_80_ms(sensor, chip):
    """Return the rate that the refusal names."""
    before = chip.exposure(), chip.gain(), chip.fps()
    asked = {"entity": sensor.entity, "controls": {"analogue_gain": "3x", "exposure": "80ms"}}
    error = sensor.wire.fails("rejected", "control.set", device=sensor.device, **asked)
    assert (chip.exposure(), chip.gain(), chip.fps()) == before, chip.entity

    longest, fps = error.data["longest"], error.data.get("fps")
    sensor.set(exposure=f"{longest:.6f}s")
    assert chip.exposure() == sensor.near(longest), chip.entity
    assert (0.9 if fps else 0) < chip.exposure() * chip.fps() <= 1, chip.entity
    return fps


@pytest.mark.boards("webcam")
def test_a_webcam_counts_in_its_own_unit_and_has_listed_rates(mediad, as_found):
    def connect(fps):
        mediad.call("pipeline.connect", source="Camera 1", sink=1, fps=fps)

    def asking(time):
        return {"entity": 1, "controls": {"auto_exposure": 1, "exposure_time_absolute": time}}

    def in_camera():
        return Registers("webcam", 0).little(4, 4)  # In 100 us.

    connect(30)
    mediad.call("control.set", **asking("5ms"))
    assert in_camera() == 50
    error = mediad.fails("rejected", "control.set", **asking("40ms"))
    assert (in_camera(), error.data["fps"]) == (50, pytest.approx(15, rel=1e-4))
    mediad.call("control.set", **asking(f"{error.data['longest']:.6f}s"))
    assert in_camera() == 333
    connect(error.data["fps"])
    mediad.call("control.set", **asking("40ms"))
    assert in_camera() == 400
    assert "fps" not in mediad.fails("rejected", "control.set", **asking("100ms")).data
    mediad.fails("unsupported", "control.set", entity=1, controls={"gain": "2x"})
