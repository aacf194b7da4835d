"""Write the device tree of the boards that share a machine, and note what else they need."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import count

from tests.bench.board import Board, Chip, Registers

# Blocks' registers lie at the top of the machine's memory.
WINDOW, WINDOW_SIZE = 0x7C00_0000, 0x400_0000
FIRST_INTERRUPT = 100
FAST = 900_000_000
CLOCKS = (12_000_000, 19_200_000, 24_000_000, 25_000_000, 27_000_000, 37_125_000, FAST)

CELLS = "#address-cells = <1>; #size-cells = <0>;"
BUS = "#address-cells = <2>; #size-cells = <2>; ranges;"
CSI = "bus-type = <4>; clock-lanes = <0>; data-lanes = <1 2>;"
PARALLEL = (
    "bus-type = <5>; bus-width = <8>; hsync-active = <1>; vsync-active = <1>; pclk-sample = <1>;"
)

End = Callable[..., str]
"""One end of a wire. `end(number=None, more="")` is its endpoint node, with more properties."""


@dataclass(frozen=True)
class Sensor:
    """A chip in its place."""

    chip: Chip
    node: str
    """The name of its node, which is unique on its board."""
    registers: Registers


class Tree:
    """The hardware of some boards. Each has a bus of its own, which is named after it.

    `&glue` is a reset controller, a PHY, a power domain and a DMA engine for all of them.
    """

    def __init__(self, boards: Iterable[Board]):
        self.modules: dict[str, list[str]] = {}
        self.sensors: dict[str, list[Sensor]] = {}
        self.commands: list[str] = []
        """For a shell, once the modules are loaded."""
        self._nodes: dict[str, list[str]] = {}
        self._ticks: list[int] = []
        self._numbers, self._interrupts, self._channels = count(), count(FIRST_INTERRUPT), count()
        self._resets, self._free = count(), WINDOW
        for board in boards:
            self._board = name = board.name
            self.modules[name], self.sensors[name], self._nodes[name] = [], [], []
            board.wiring(self)
            if not any(x.split()[0] == board.receiver for x in self.modules[name]):
                self.need(board.receiver)

    def need(self, *modules: str) -> None:
        """Have modules loaded, in this order. `modules.py` tells where they come from."""
        self.modules[self._board] += [x for x in modules if x not in self.modules[self._board]]

    def add(self, node: str) -> None:
        """Put a node on the board's bus."""
        self._nodes[self._board].append(node)

    def label(self, stem: str) -> str:
        """Return a new label."""
        return f"{stem}{next(self._numbers)}"

    def window(self, size: int = 0x10000) -> int:
        """Return the address of new registers, which are plain memory."""
        self._free += size
        assert self._free <= WINDOW + WINDOW_SIZE, "too many registers for one machine"
        return self._free - size

    def dma_channel(self) -> str:
        """Return a new item for a `dmas` property."""
        return f"<&glue {next(self._channels)}>"

    def resets(self, *names: str) -> str:
        """Return the properties for some new resets."""
        items = ", ".join(f"<&glue {next(self._resets)}>" for _ in names)
        return f"resets = {items}; reset-names = {strings(names)};"

    def block(self, name, compatible, body, *, regs=1, irqs=1, size=0x10000, label=""):
        """Add a device with registers. Return their addresses, and its interrupts."""
        bases = [self.window(size) for _ in range(regs)]
        lines = [next(self._interrupts) for _ in range(irqs)]
        reg = ", ".join(f"<0 {base:#x} 0 {size:#x}>" for base in bases)
        if lines:
            body = f"interrupts = {', '.join(f'<0 {line} 1>' for line in lines)}; {body}"
        self.add(
            f"{label and label + ': '}{name}@{bases[0]:x} {{"
            f" compatible = {strings(compatible.split())}; reg = {reg}; {body} }};"
        )
        return bases, lines

    def syscon(self) -> str:
        """Add a block of system registers, and return its label."""
        self.block("syscon", "syscon", "", irqs=0, label=(label := self.label("syscon")))
        return label

    def tick(self, address, value, other=None, *, when=(0, 0), interrupt=0) -> None:
        """Set a register 50 times a second, to `value` and `other` in turn, and interrupt.

        `when` is the address of a register and a mask, of which it must have a bit. Raise an
        interrupt only once the driver has asked: some oops on an early one.
        """
        self._ticks += [*when, address, value, value if other is None else other, interrupt]

    def wire(self, bus: str = CSI) -> tuple[End, End]:
        """Return the two ends of a new connection."""

        def end(label: str, remote: str) -> End:
            def endpoint(number: int | None = None, more: str = "") -> str:
                unit, reg = ("", "") if number is None else (f"@{number}", f"reg = <{number}>;")
                body = f"{reg} remote-endpoint = <&{remote}>; {bus} {more}"
                return f"{label}: endpoint{unit} {{ {body} }};"

            return endpoint

        near, far = self.label("end"), self.label("end")
        return end(near, far), end(far, near)

    def bus_name(self) -> str:
        """Return a name for a new I2C bus."""
        return self.label("i2c-")

    def i2c(self, name, nodes, *, pinned=None, initial=None, reactions=None, narrow=()) -> None:
        """Add a stand-in I2C bus. The mappings hold what a `Chip` does, by its address."""
        rows = [
            (address, *cause, *effect)
            for address, own in (reactions or {}).items()
            for cause, effect in own.items()
        ]
        self.add(
            f'{name} {{ compatible = "standin,i2c"; {CELLS} narrow = {cells(narrow)};'
            f" reactions = {cells(number for row in rows for number in row)};"
            f" pinned = {_presets(pinned or {})}; initial = {_presets(initial or {})}; {nodes} }};"
        )

    def chip_node(self, chip: Chip, body: str, registers: Registers, *others: Chip) -> str:
        """Note a sensor of the board, and return its node.

        `body` has its ports, and `others` are further sources of pictures in the same chip.
        """
        node = f"{chip.name}-{len(self.sensors[self._board])}@{chip.address:x}"
        self.sensors[self._board] += [Sensor(x, node, registers) for x in (chip, *others)]
        self.need(*chip.modules)
        return (
            f'{node} {{ compatible = "{chip.compatible}"; reg = <{chip.address:#x}>;'
            f" {chip.properties} {body} }};"
        )

    def chip(self, chip: Chip, bus: str = CSI) -> End:
        """Add a sensor on an I2C bus of its own, and return the far end of its wire."""
        (near, far), name, at = self.wire(bus), self.bus_name(), chip.address
        node = self.chip_node(chip, port(near(more=chip.endpoint)), Registers(name, at))
        self.i2c(
            name,
            node,
            pinned={at: chip.pinned},
            initial={at: chip.initial},
            reactions={at: chip.reactions},
            narrow=chip.narrow,
        )
        return far

    def source(self) -> str:
        """Return the text to append to the machine's own tree."""
        lines = [
            f"reserved-memory {{ {BUS} window: registers@{WINDOW:x} {{"
            f" reg = <0 {WINDOW:#x} 0 {WINDOW_SIZE:#x}>; no-map; }}; }};",
            'glue: glue { compatible = "standin,glue"; #reset-cells = <1>; #phy-cells = <0>;'
            " #dma-cells = <1>; #power-domain-cells = <0>; memory-region = <&window>;"
            f" ticks = {cells(self._ticks)}; }};",
        ]
        lines += [
            f'hz{hz}: clock-{hz} {{ compatible = "fixed-clock"; #clock-cells = <0>;'
            f" clock-frequency = <{hz}>; }};"
            for hz in CLOCKS
        ]
        for name, nodes in self._nodes.items():
            lines += [f'{name} {{ compatible = "simple-bus"; {BUS}', *nodes, "};"]
        return "\n".join(["/ {", *lines, "};"])


def port(endpoint: str) -> str:
    return f"port {{ {endpoint} }};"


def ports(endpoints: Mapping[int, str]) -> str:
    each = (f"port@{n:x} {{ reg = <{n}>; {CELLS} {text} }};" for n, text in endpoints.items())
    return f"ports {{ {CELLS} {' '.join(each)} }};"


def clocks(*names: str, hz: int = FAST) -> str:
    return f"clocks = {', '.join([f'<&hz{hz}>'] * len(names))}; clock-names = {strings(names)};"


def link_frequencies(*hz: int) -> str:
    return f"link-frequencies = /bits/ 64 {cells(hz)};"


def strings(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)


def cells(numbers: Iterable[int]) -> str:
    return f"<{' '.join(map(hex, numbers))}>"


def _presets(chips: Mapping[int, Mapping[int, int]]) -> str:
    rows = [(at, *item) for at, registers in chips.items() for item in registers.items()]
    return cells(number for row in rows for number in row)
