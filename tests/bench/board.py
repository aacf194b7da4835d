"""What a board and a chip are. Both are data: see `boards/` and `chips.py`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from tests.bench.tree import Tree

KERNELS = ("newest", "6.12")
Size = tuple[int, int]
Flips = tuple[bool, bool]
"""Left to right, and top to bottom."""


class Rect(NamedTuple):
    left: float
    top: float
    width: float
    height: float


@dataclass(frozen=True)
class Registers:
    """The registers of a chip on a stand-in bus. `registers[n]` reads or writes one byte."""

    bus: str
    address: int

    @property
    def path(self) -> Path:
        return Path(f"/sys/kernel/debug/{self.bus}/{self.address:02x}")

    def read(self, first: int, length: int) -> bytes:
        with self.path.open("rb", buffering=0) as file:
            file.seek(first)
            return file.read(length)

    def write(self, values: Mapping[int, int]) -> None:
        """Change registers, pinned ones too, as the chip itself would."""
        # debugfs takes writes only from the start of a file.
        content = bytearray(self.read(0, max(values) + 1))
        for register, value in values.items():
            content[register] = value
        with self.path.open("r+b", buffering=0) as file:
            file.write(content)

    def __getitem__(self, register: int) -> int:
        return self.read(register, 1)[0]

    def __setitem__(self, register: int, value: int) -> None:
        self.write({register: value})

    def big(self, first: int, length: int = 2) -> int:
        return int.from_bytes(self.read(first, length), "big")

    def little(self, first: int, length: int = 2) -> int:
        return int.from_bytes(self.read(first, length), "little")


@dataclass(frozen=True, kw_only=True)
class Chip:
    """A kind of sensor, or other source of pictures, on an I2C bus."""

    name: str
    compatible: str
    address: int
    modules: tuple[str, ...]
    properties: str = ""
    endpoint: str = ""
    """More properties for its endpoint."""
    pinned: Mapping[int, int] = field(default_factory=dict)
    """Registers that its driver cannot change, such as the chip's id."""
    initial: Mapping[int, int] = field(default_factory=dict)
    """Other registers that do not start at 0."""
    reactions: Mapping[tuple[int, int], tuple[int, int]] = field(default_factory=dict)
    """Once a register is written or read with a value, a register takes a value."""
    narrow: tuple[int, ...] = ()
    """Those of its addresses whose register numbers have 8 bits, not 16."""
    entity: str = "* {client}"
    """A glob for the entity where its picture starts. The client is such as `3-0010`."""
    sizes: tuple[Size, ...] = ()
    """Sizes that it can send, for the suite to ask for."""

    # What its registers tell. None where they do not.
    streaming: Callable[[Registers], bool] | None = None
    size: Callable[[Registers], Size] | None = None
    line_length: Callable[[Registers], int] | None = None
    frame_length: Callable[[Registers], int] | None = None
    pixel_clock: Callable[[Registers], float | None] | None = None
    """Where None, the driver's control is believed."""
    fps: Callable[[Registers], float] | None = None
    """For a chip whose rate is not its pixel clock over its line and frame lengths."""
    window: Callable[[Registers], Rect] | None = None
    """The part of its array that it sends, from the top left of its crop bounds."""
    flips: Callable[[Registers], Flips] | None = None
    bayer: Callable[[Registers], str] | None = None
    """The order of its colours, such as `RGGB`, if flips change that."""
    exposure: Callable[[Registers], float] | None = None
    """In lines."""
    gain: Callable[[Registers], float] | None = None
    """The analogue one, as a factor."""

    slack: int = 0
    """By how many pixels the crop that its driver reports may be off the window."""
    stretches: bool = False
    """Some of its modes have another shape than their window."""


@dataclass(frozen=True)
class Refusal:
    """Pairs of a source and a video node, as globs, that the drivers rule out."""

    source: str
    """Matches its entity, or its chip's name and number on the board, as in `imx219-1`."""
    sink: str
    reason: str
    """Names the function in the kernel that shows it."""
    streams: bool | None = None
    """Holds only while the streams API is on, or off."""
    kernels: tuple[str, ...] = KERNELS
    foreseen: bool = True
    """False if no ioctl reveals it before STREAMON, so that a check cannot know."""


@dataclass(frozen=True)
class Board:
    """A receiver and what is wired to it."""

    name: str
    title: str
    receiver: str
    """The module that makes its video nodes."""
    wiring: Callable[["Tree"], object]
    kernels: tuple[str, ...] = KERNELS
    architecture: str = "arm64"
    sample: bool = False
    """It is among the few that run on the older kernel by default."""
    alone: bool = False
    """It needs a machine to itself."""
    only_named: bool = False
    """Only the tests whose mark `boards` names it run on it."""
    quick: bool = False
    """As `only_named`, but `--all` runs every test on it."""
    vendor: str = ""
    """Its folder in `vendors/`. Only boards of one vendor share a machine, as names recur."""
    node_drives_source: bool = False
    """Its sub-devices are read-only. Its node has the source's format, crop and controls."""
    unfed_pads: tuple[tuple[str, int], ...] = ()
    """Entities and source pads of theirs that no picture reaches, though no route says so."""
    bus: str = ""
    """The folder in sysfs above its media device, if that is not in the device tree."""
    other_sources: tuple[str, ...] = ()
    """Globs for the entities where pictures start that are not chips."""
    refusals: tuple[Refusal, ...] = ()
    known_warnings: tuple[str, ...] = ()
    """Functions in which a bug of its drivers' makes the kernel warn. Say which in a comment."""
    has_routes: bool = True
    """False if none of its drivers has any. It then runs only with the streams API off."""
    needs_its_links: bool = False
    """STREAMON with a link off breaks its driver for good, so no link is switched at random."""
    rebinds: bool = False
    """The kernel survives unbinding its first sensor's driver and binding it again. Few do."""
