"""The test board's graph, and its own knobs."""

from collections.abc import Callable

from mediad.sim.core.board import Board, Identity
from mediad.sim.core.graph import ENABLED, FIXED, Entity
from mediad.sim.drivers.common import Lens
from mediad.sim.drivers.testboard.capture import Capture
from mediad.sim.drivers.testboard.controls import add_test_controls
from mediad.sim.drivers.testboard.receivers import Decoder, Hdmi, SourceSwitch
from mediad.sim.drivers.testboard.scaler import Scaler
from mediad.sim.drivers.testboard.sensor import MODEL_A, MODEL_B, Sensor
from mediad.sim.drivers.testboard.switches import Bridge, Mux
from mediad.uapi.media import MEDIA_LNK_FL

_LINKS = (
    ("sensor-a", 0, "mux", 0, FIXED),
    ("hdmi", 0, "mux", 2, 0),
    ("hdmi", 0, "scaler", 0, ENABLED),
    ("decoder", 0, "mux", 2, 0),
    ("decoder", 0, "capture-1", 0, 0),
    ("mux", 3, "capture-0", 0, ENABLED),
    ("mux", 3, "scaler", 0, 0),
    ("mux", 4, "capture-1", 0, ENABLED),
    ("mux", 4, "scaler", 0, 0),
    ("scaler", 1, "capture-scaled", 0, FIXED),
    ("scaler", 1, "bridge", 0, MEDIA_LNK_FL.DYNAMIC),
    ("bridge", 1, "capture-fixed", 0, FIXED),
)
_CAPTURES = ("capture-0", "capture-1", "capture-scaled", "capture-fixed")
_NODE_ORDER = ("sensor-a", "sensor-b", "lens", "hdmi", "decoder", "mux", "scaler", "bridge")


class TestBoard(Board):
    """The arguments are the driver's module parameters, and like them are read at each plug.

    With `defer_sensor` there is no sensor-b, and with `defer_nodes` no sub-device has a node,
    until `knobs.complete()`.
    """

    __test__ = False  # Or pytest would take it for a test class.

    def __init__(
        self,
        instance: int = 0,
        *,
        bus_info: str | None = None,
        i2c_bus: int = 4,
        defer_sensor: bool = False,
        defer_nodes: bool = False,
        odd_names: bool = False,
    ) -> None:
        location = f"mediad-test.{instance}"
        bus_info = f"platform:{location}" if bus_info is None else bus_info
        super().__init__(Identity("mediad-test", "mediad test board", bus_info, location))
        self.i2c_bus = i2c_bus
        self.defer_sensor = defer_sensor
        self.defer_nodes = defer_nodes
        self.odd_names = odd_names
        self.lifelike = False
        """Unlike the driver, have a control for the HDMI source, and frames at sources' rates."""
        self._parts: dict[str, Entity] = {}

    def probe(self) -> None:
        bus, odd = self.i2c_bus, self.odd_names
        hdmi = Hdmi(f"hdmi {bus}-000f")
        if self.lifelike:
            SourceSwitch(hdmi)
        decoder = Decoder(("d\udce9codeur" if odd else "decoder") + f" {bus}-0021")
        parts = self._parts = {
            "sensor-a": self.add(Sensor(f"sensor-a {bus}-0010", MODEL_A)),
            "lens": self.add(Lens("lens-" + ("x" * 59 if odd else f"a {bus}-000c"))),
            "hdmi": self.add(hdmi),
            "decoder": self.add(decoder),
            "mux": self.add(Mux()),
            "scaler": self.add(Scaler()),
            "bridge": self.add(Bridge()),
        }
        for name in _CAPTURES:
            parts[name] = self.add(
                Capture(name, multi_planar=name == "capture-scaled", paced=self.lifelike)
            )
            self.add_node(parts[name])
        for source, source_pad, sink, sink_pad, flags in _LINKS:
            self.link(parts[source], source_pad, parts[sink], sink_pad, flags)
        self.link_ancillary(parts["sensor-a"], parts["lens"])
        if not self.defer_sensor:
            self._add_sensor_b()
        self.topology_version = 0
        if not self.defer_nodes:
            self._add_nodes()
        self.knobs.actions = {
            "hdmi_source": self._locking(hdmi.plug),
            "hdmi_needs_edid": self._locking(hdmi.need_edid),
            "analog_source": self._locking(decoder.plug),
            "complete": self._complete,
        }

    def _add_sensor_b(self) -> None:
        if "sensor-b" not in self._parts:
            sensor = self._parts["sensor-b"] = Sensor(f"sensor-b {self.i2c_bus}-0036", MODEL_B)
            add_test_controls(sensor)
            self.link(self.add(sensor), 0, self._parts["mux"], 1, ENABLED)

    def _add_nodes(self) -> None:
        for name in _NODE_ORDER:
            if name in self._parts and not self._parts[name].interface:
                self.add_node(self._parts[name])

    def _complete(self, _: int) -> None:
        with self.lock:
            self._add_sensor_b()
            self._add_nodes()
        self.graph_changed()

    def _locking(self, action: Callable[[int], None]) -> Callable[[int], None]:
        def locked(value: int) -> None:
            with self.lock:
                action(value)

        return locked
