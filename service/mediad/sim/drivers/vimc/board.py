"""vimc's graph."""

from mediad.sim.core.board import Board, Identity
from mediad.sim.core.graph import ENABLED, FIXED
from mediad.sim.drivers.common import Lens
from mediad.sim.drivers.vimc.capture import Capture
from mediad.sim.drivers.vimc.subdevs import Debayer, Scaler, Sensor


class Vimc(Board):
    """Two sensors with a debayer each, a third input, and one scaler."""

    def __init__(self) -> None:
        super().__init__(Identity("vimc", "VIMC MDEV", "platform:vimc", "vimc.0"))

    def probe(self) -> None:
        sensors = [self.add(Sensor(f"Sensor {side}")) for side in "AB"]
        debayers = [self.add(Debayer(f"Debayer {side}")) for side in "AB"]
        raw_captures = [self._add_capture(f"Raw Capture {number}") for number in (0, 1)]
        third_input = self.add(Sensor("RGB/YUV Input"))
        scaler = self.add(Scaler("Scaler"))
        capture = self._add_capture("RGB/YUV Capture")
        lenses = [self.add(Lens(f"Lens {side}")) for side in "AB"]

        for sensor, debayer, raw_capture in zip(sensors, debayers, raw_captures, strict=True):
            self.link(sensor, 0, debayer, 0, FIXED)
            self.link(sensor, 0, raw_capture, 0, FIXED)
        self.link(debayers[0], 1, scaler, 0, ENABLED)
        self.link(debayers[1], 1, scaler, 0)
        self.link(third_input, 0, scaler, 0)
        self.link(scaler, 1, capture, 0, FIXED)
        for sensor, lens in zip(sensors, lenses, strict=True):
            self.link_ancillary(sensor, lens)
        self.topology_version = 0
        for subdev in (*sensors, *debayers, third_input, scaler, *lenses):
            self.add_node(subdev)

    def _add_capture(self, name: str) -> Capture:
        capture = self.add(Capture(name))
        self.add_node(capture)
        return capture
