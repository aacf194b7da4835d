"""A board in the running guest, as witnesses that are not mediad see it."""

import errno
import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

from tests.bench import v4l2
from tests.bench.board import Board, Chip, Flips, Rect, Refusal, Registers, Size
from tests.bench.boards import BOARDS
from tests.bench.graph import Graph, read_graph
from tests.bench.tree import Sensor, Tree
from tests.guest import kernel

PROBE_SECONDS = 40


@dataclass(frozen=True)
class Camera:
    """A sensor whose driver is bound. What its registers do not tell is None."""

    chip: Chip
    registers: Registers
    device: Path
    """Its folder in sysfs."""
    entity: str
    node: str

    def streaming(self) -> bool | None:
        return self._read(self.chip.streaming)

    def size(self) -> Size | None:
        return self._read(self.chip.size)

    def line_length(self) -> int | None:
        return self._read(self.chip.line_length)

    def frame_length(self) -> int | None:
        return self._read(self.chip.frame_length)

    def fps(self) -> float | None:
        if self.chip.fps or not self.chip.line_length:
            return self._read(self.chip.fps)
        clock = self._read(self.chip.pixel_clock) or v4l2.controls(self.node)["Pixel Rate"]
        return clock / self.line_length() / self.frame_length()

    def line_time(self) -> float:
        """In seconds. Blank lines that a chip adds by itself do not count."""
        if clock := self._read(self.chip.pixel_clock):
            return self.line_length() / clock
        return 1 / self.fps() / self.frame_length()

    def exposure(self) -> float:
        """In seconds."""
        return self._read(self.chip.exposure) * self.line_time()

    def gain(self) -> float | None:
        return self._read(self.chip.gain)

    def window(self) -> Rect | None:
        return self._read(self.chip.window)

    def flips(self) -> Flips | None:
        return self._read(self.chip.flips)

    def bayer(self) -> str | None:
        return self._read(self.chip.bayer)

    @contextmanager
    def unbound(self) -> Iterator[None]:
        """Take its driver away for the length of a block."""
        driver = (self.device / "driver").resolve()
        (driver / "unbind").write_text(self.device.name)
        try:
            yield
        finally:
            (driver / "bind").write_text(self.device.name)

    def _read(self, reader):
        return reader(self.registers) if reader else None


class Rig:
    """One board. Entities are named in full, or by a glob that matches one."""

    def __init__(self, board: Board, kernel_name: str, sensors: list[Sensor]):
        self.board, self.kernel, self._sensors = board, kernel_name, sensors
        self.find()

    def find(self) -> None:
        """Wait until every driver has bound, and note the nodes. Call it again after a rebind."""
        deadline = time.monotonic() + PROBE_SECONDS
        while missing := self._look():
            assert time.monotonic() < deadline, self._not_probed(missing)
            time.sleep(0.5)

    def reboot(self) -> None:
        """Unbind the receiver and the chips, and bind them again. Few boards survive this."""
        receiver = Path("/sys/bus/media/devices", Path(self.media).name).resolve().parent
        chips = sorted(x.parent for x in receiver.parent.glob("*/i2c-*/*-00*/of_node"))
        drivers = {x: (x / "driver").resolve() for x in (receiver, *chips)}
        for device, driver in drivers.items():
            (driver / "unbind").write_text(device.name)
        for device, driver in reversed(drivers.items()):
            (driver / "bind").write_text(device.name)
        self.find()

    @property
    def streams_api(self) -> bool:
        return kernel.parameter("videodev", "streams_api") == "Y"

    def media_ctl(self, *arguments) -> str:
        return kernel.media_ctl(self.media, *arguments)

    def v4l2_ctl(self, entity: str, *arguments) -> str:
        return kernel.v4l2_ctl(self.node(entity), *arguments)

    def graph(self) -> Graph:
        """Return the links and the pads' formats as they are now."""
        return read_graph(self.media_ctl("-p"), self.board.unfed_pads)

    def entity(self, glob: str) -> str:
        found = [x for x in self.nodes if x == glob or fnmatchcase(x, glob)]
        assert len(found) == 1, f"{glob} matches {found} of {list(self.nodes)}"
        return found[0]

    def node(self, entity: str) -> str:
        return self.nodes[self.entity(entity)]

    def camera(self, entity: str) -> Camera:
        return next(x for x in self.cameras if x.entity == self.entity(entity))

    def video_format(self, entity: str) -> v4l2.Format:
        return v4l2.get_format(self.node(entity))

    def controls(self, entity: str) -> dict[str, int | str]:
        return v4l2.controls(self.node(entity))

    def state(self) -> list[str]:
        """Return all that is set, as lines that compare well."""
        lines, entity = [], ""
        for line in self.media_ctl("-p").splitlines():
            entity = line.partition(": ")[2].partition(" (")[0] if line[:1] == "-" else entity
            lines.append(f"{entity}: {line.strip()}")
        lines += [f"{sink}: {self.video_format(sink)}" for sink in self.sinks]
        for name, node in self.nodes.items():
            if node:
                settings = v4l2.controls(node, settings_only=True)
                lines += [f"{name}: {x} = {value}" for x, value in settings.items()]
        return lines

    def link(self, *ends: tuple[str, str], on: bool = True) -> None:
        """Switch the first link between each of these pairs of entities."""
        links = self.graph().links
        chosen = [next(x for x in links if (x.source, x.sink) == pair) for pair in ends]
        words = (f'"{x[0]}":{x[1]}->"{x[2]}":{x[3]}[{on:d}]' for x in chosen)
        self.media_ctl("-l", ",".join(words))

    def streaming(self, sink: str):
        """Stream from a video node for the length of a `with` block. Raises OSError."""
        return v4l2.streaming(self.node(sink))

    def start(self, sink: str) -> tuple[str, list[str]]:
        """Try to stream. Return "ok" or the errno's name, and the sensors that then ran."""
        try:
            with self.streaming(sink):
                return "ok", [x.entity for x in self.cameras if x.streaming()]
        except OSError as error:
            return errno.errorcode[error.errno], []

    def pairs(self) -> list[tuple[str, str]]:
        """Pair each source with the first and the last of each kind of node that links lead to."""
        graph, pairs = self.graph(), []
        sources = [x.entity for x in self.cameras] + [*map(self.entity, self.board.other_sources)]
        for source in sources:
            kinds = {}
            for sink in sorted(graph.downstream(source).intersection(self.sinks)):
                kinds.setdefault(re.sub(r"\d", "", sink), []).append(sink)
            assert kinds, f"no links lead from {source} to a video node"
            pairs += [(source, x) for alike in kinds.values() for x in (alike[0], *alike[1:][-1:])]
        return pairs

    def refusal(self, source: str, sink: str, streams: bool | None = None) -> Refusal | None:
        """Return why the drivers rule out a pair, by default with the streams API as it is now."""
        names, streams = [source], self.streams_api if streams is None else streams
        names += [f"{x.chip.name}-{n}" for n, x in enumerate(self.cameras) if x.entity == source]
        for refusal in self.board.refusals:
            now = refusal.streams in (None, streams) and self.kernel in refusal.kernels
            if (
                now
                and any(fnmatchcase(x, refusal.source) for x in names)
                and fnmatchcase(sink, refusal.sink)
            ):
                return refusal
        return None

    def _look(self) -> str | None:
        """Note what is there, and return what is not."""
        devices = sorted(Path("/sys/bus/media/devices").glob("*"))
        own = [x for x in devices if f"/{self.board.bus or self.board.name}/" in str(x.resolve())]
        if not own:
            return "a media device"
        self.media = f"/dev/{own[0].name}"
        self.nodes = self.graph().nodes
        self.cameras = []
        clients = {(x / "of_node").resolve(): x for x in Path("/sys/bus/i2c/devices").glob("*")}
        for sensor in self._sensors:
            found = [
                Camera(sensor.chip, sensor.registers, client, entity, node)
                for place, client in clients.items()
                if place.name == sensor.node and self.board.name in place.parts
                for entity, node in self.nodes.items()
                if node and fnmatchcase(entity, sensor.chip.entity.format(client=client.name))
            ]
            if not found:
                return f"a sub-device node for {sensor.node}"
            self.cameras.append(found[0])
        videos = [name for name, node in self.nodes.items() if "/video" in (node or "")]
        self.sinks = [name for name in videos if v4l2.captures(self.nodes[name])]
        """The video nodes that capture pictures."""
        return None if self.sinks else "a video node"

    def _not_probed(self, missing: str) -> str:
        waiting = Path("/sys/kernel/debug/devices_deferred").read_text()
        return (
            f"{self.board.name} lacks {missing}, so a driver did not probe. Compare its probe"
            " function with the board in tests/bench/boards: it may want a new property, clock or"
            f" register.\nStill waiting:\n{waiting}\nThe kernel's log ends:\n{kernel_log(40)}"
        )


def present_boards() -> list[Board]:
    """Return the boards of this machine."""
    return [BOARDS[name] for name in os.environ["BENCH_BOARDS"].split()]


@cache
def find_rigs() -> dict[str, Rig | AssertionError]:
    """Return each board's rig, or why it has none."""
    rigs, sensors = {}, Tree(present_boards()).sensors
    for board in present_boards():
        try:
            rigs[board.name] = Rig(board, os.environ["BENCH_KERNEL"], sensors[board.name])
        except AssertionError as error:
            rigs[board.name] = error
    return rigs


def kernel_log(lines: int = 3) -> str:
    """Return the end of the kernel's log, where a driver says why it refused."""
    return "\n".join(kernel.run("dmesg").splitlines()[-lines:])
