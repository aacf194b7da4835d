"""Turning commands of media-ctl, v4l2-ctl and yavta into the config that they end in."""

import os
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from getopt import GetoptError
from pathlib import Path

from pydantic import ValidationError

from mediad.mediactl import Json, programs, shell, traces, v4l2_ctl, yavta
from mediad.mediactl.lookup import knows_code
from mediad.mediactl.options import Options, check_device
from mediad.mediactl.replay import Change, Replay
from mediad.mediactl.shell import NODE_OF, Command
from mediad.mediactl.syntax import SETTERS, Reader
from mediad.model.base import invalid_params
from mediad.model.device.topology import Topology
from mediad.model.errors import MediadError, Unsupported
from mediad.model.settings.config import Config
from mediad.text import edid
from mediad.text.bus_codes import BUS_CODES
from mediad.text.quoting import listed, printable, quoted
from mediad.text.scanner import TextError

MAX_SCRIPT_BYTES = 1 << 20
FAULTS = (ValueError, MediadError, GetoptError)
"""What reading a command may raise."""

Ask = Callable[..., Json]
"""Calls a method that only reads on the script's device."""

_LEAST_FOURCC = 1 << 24  # Below it, v4l2-ctl counts in the driver's list.
_GIVE_TOPOLOGY = "use the board's own daemon, or give a dump of the board with --board"


@dataclass
class Imported:
    """What a script comes to."""

    device: str
    """The device of its first change, as media-ctl's -d has it."""
    config: Config = field(default_factory=Config)
    problems: list[tuple[int, str]] = field(default_factory=list)
    """Each line that was left out, wholly or in part, and why."""
    notes: dict[str, int] = field(default_factory=dict)
    """What else the author should know, with the first line that it is about."""


def no_device(method: str, **params: object) -> Json:
    raise Unsupported("there is no device to ask")


def import_script(
    script: str,
    topology_of: Callable[[str], Topology | None],
    names_of: Callable[[str], Collection[str]] = lambda device: (),
    ask: Ask = no_device,
    folder: str = ".",
) -> Imported:
    """Read a script, or the trace of one. The files that it names are looked for in `folder`.

    `topology_of` is asked once, about the first device or node that the script changes. `names_of`
    then says what else -d may call that device.
    """
    found = list((traces if traces.is_trace(script) else shell).commands(script))
    device = first_changed(found) or "/dev/media0"
    importer = Importer(Imported(device), topology_of(device), ask)
    importer.device_names = {device, *names_of(device)}
    for command in found:
        command.folder = folder
        importer.take(command)
    return importer.finish()


def request_of(command: Command) -> v4l2_ctl.Request:
    """Read a command of v4l2-ctl or yavta."""
    read = yavta.read if command.program in programs.YAVTA else v4l2_ctl.read
    return read(command.words[1:])


def first_changed(found: list[Command]) -> str | None:
    """Name the media device that the commands change first or, failing that, a node."""
    nodes = []
    for command in found:
        with suppress(*FAULTS):
            if command.problem or command.program not in programs.SETTING:
                continue
            if command.program in programs.MEDIA_CTL:
                options = Options(command.words[1:])
                if any(name in options for name in SETTERS):
                    return options.device
            elif (request := request_of(command)).changes:
                nodes.append(request.bus_info or request.node)
    return next((node for node in nodes if not node.startswith(NODE_OF)), None)


class Importer:
    """Takes a script's commands one by one."""

    def __init__(self, result: Imported, topology: Topology | None, ask: Ask) -> None:
        self.device_names: Collection[str] | None = None
        """What -d may call the device, unless the caller has seen to that."""
        self._result, self._replay, self._ask = result, Replay(topology), ask
        self._command = Command(0)

    def take(self, command: Command) -> list[Change] | None:
        """Return what a command sets, or None if it is named among the problems instead."""
        self._command = command
        try:
            return self._take(command)
        except ValidationError as error:
            self._refuse(invalid_params(error).message.removeprefix("invalid params: "))
        except FAULTS as error:
            self._refuse(printable(str(error)))
        return None

    def finish(self) -> Imported:
        self._result.config = self._replay.config()
        return self._result

    def _take(self, command: Command) -> list[Change]:
        program = command.program
        if program in programs.CAPTURING and not command.may_matter:
            self._note(f"{program} is passed over, as a profile does not capture")
        elif program in programs.HARMLESS and not command.may_matter:
            pass
        elif command.problem:
            raise ValueError(command.problem)
        elif program in programs.MEDIA_CTL:
            return self._media_ctl(Options(command.words[1:]))
        elif program in programs.SETTING:
            return self._on_node(request_of(command))
        elif program in programs.HARDWARE:
            raise ValueError(f"a profile cannot hold what {program} does")
        else:
            known = "media-ctl nor v4l2-ctl nor yavta"
            raise ValueError(f"{quoted(program[:60])} is neither {known}; {shell.RUN_IT}")
        return []

    def _refuse(self, why: str) -> None:
        self._result.problems.append((self._command.line, why))

    def _note(self, why: str) -> None:
        self._result.notes.setdefault(why, self._command.line)

    def _media_ctl(self, options: Options) -> list[Change]:
        replay = self._replay
        check_device(options.device)
        if "interactive" in options:
            raise ValueError("-i reads its links from the terminal; give them with -l")
        if options.last("which") not in (None, "active"):
            raise ValueError("a profile holds ACTIVE state only, so -W has no place in it")
        steps = [
            x for name in SETTERS for text in options.every(name) for x in self._read(name, text)
        ]
        if options.stray:
            raise ValueError(f"{quoted(options.stray[0][:60])} belongs to no option; quote it")
        if steps and self.device_names is not None and options.device not in self.device_names:
            raise ValueError(for_another_device(options.device, self._result.device))
        changes = [change for step in steps for change in replay.changes(step)]
        replay.commit(changes, as_media_ctl=True)
        if not replay.graph and "reset" in options:
            self._refuse(
                f"-r is left out, as the board's other links are unknown; {_GIVE_TOPOLOGY}"
            )
        if not replay.graph and any("format" in step for step in steps):
            self._note(
                "media-ctl also copies a source pad's format to the pads that it feeds, which "
                f"are unknown here; {_GIVE_TOPOLOGY}"
            )
        return changes

    def _read(self, option: str, text: str) -> list[Json]:
        reader = Reader(text, self._is_vendors)
        try:
            steps = reader.steps(option)
        except TextError as error:
            raise ValueError(f"in the argument of --{option}, {error}") from None
        for note in reader.notes:
            self._note(note)
        return steps

    def _is_vendors(self, code: str) -> bool:
        if is_known := knows_code(self._ask, code):
            BUS_CODES.admit(code.upper())  # The config is validated in this process.
        return is_known

    def _on_node(self, request: v4l2_ctl.Request) -> list[Change]:
        program, changes = self._command.program, []
        if request.changes:
            entity = {"entity": self._entity_at(request)}
            changes = [(section, self._completed(entity | x)) for section, x in request.changes]
            self._replay.commit(changes, as_media_ctl=False)
        if request.captures:
            self._note(f"the capture by {program} is passed over, as a profile does not capture")
        if left_out := [word[:60] for word in request.left_out]:
            self._refuse(f"left out of this {program} command: {listed(left_out)}")
        return changes

    def _entity_at(self, request: v4l2_ctl.Request) -> str | int:
        node = request.node
        if node.startswith(NODE_OF) or (request.bus_info and not node.startswith("/")):
            return self._replay.selector(node.removeprefix(NODE_OF))
        if not (graph := self._replay.graph):
            raise ValueError(f"the entity of {quoted(node)} is unknown; {_GIVE_TOPOLOGY}")
        for entity in graph.topology.entities:
            if entity.node in (node, os.path.realpath(node)):
                return graph.selector(entity)
        others = nodes_like(node, [graph.topology])
        raise ValueError(f"{quoted(node)} is not a node of this media device{others}")

    def _completed(self, setting: Json) -> Json:
        """Fill in what a command leaves to a file, or to the device's own lists."""
        entity = setting["entity"]
        if "file" in setting:
            setting["edid"] = self._edid_in(str(setting.pop("file"))).hex()
        if isinstance(timings := setting.get("timings"), dict) and "index" in timings:
            index = timings.pop("index")
            setting["timings"] = self._listed("timings.list", "timings", entity, index) | timings
        index = setting.get("format", {}).get("pixelformat")
        if isinstance(index, int) and index < _LEAST_FOURCC:
            found = self._listed("video.list", "formats", entity, index)
            setting["format"]["pixelformat"] = found["pixelformat"]
        if any(name[:1].isdigit() for name in setting.get("controls", ())):
            with suppress(MediadError, ValueError):  # An id serves too, but says less.
                listing = self._ask("control.list", entity=entity)["controls"]
                names = {control["id"]: control["name"] for control in listing}
                given = setting["controls"].items()
                setting["controls"] = {names.get(int(key, 0), key): x for key, x in given}
        return setting

    def _listed(self, method: str, what: str, entity: str | int, index: int) -> Json:
        offered: list[Json] = []
        with suppress(MediadError):
            offered = self._ask(method, entity=entity)[what]
        if index not in range(len(offered)):
            has = f"{quoted(entity)} lists {len(offered) or 'none here'}"
            raise ValueError(f"there are no {what} with index {quoted(index)}; {has}")
        return offered[index]

    def _edid_in(self, name: str) -> bytes:
        command = self._command
        places = (Path(folder, os.path.expanduser(name)) for folder in (command.folder, "."))
        if name == "-" and command.input is not None:
            content = command.input
        elif path := next(filter(os.path.isfile, places), None):
            try:
                with path.open("rb") as file:
                    content = file.read(MAX_SCRIPT_BYTES)
            except OSError as error:
                raise ValueError(f"cannot read {quoted(name)}: {error.strerror}") from None
        else:
            raise ValueError(
                f"the EDID's file {quoted(name)} is not here; bring it, or name it in the "
                "profile's edid_files"
            )
        if not (given := edid.read_edid(content)):
            raise ValueError(f"the EDID's file {quoted(name)} is empty")
        edid.check_edid(mended := edid.with_checksums(given))
        if mended != given:
            self._note(f"the checksums of {quoted(name)} are mended, as v4l2-ctl does")
        return mended


def nodes_like(node: str, graphs: Iterable[Topology]) -> str:
    """End a message with the nodes of the same kind, as their numbers differ between boots."""
    kind = node.rstrip("0123456789")
    found = [x.node for y in graphs for x in y.entities if x.node and x.node.startswith(kind)]
    return f"; it has {listed(found)}" if found else ""


def for_another_device(other: str, ours: str) -> str:
    return (
        f"it is for {quoted(other)}, but a profile is for one device, here {quoted(ours)}; "
        "import the other's lines on their own"
    )
