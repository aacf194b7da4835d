"""Turning a script of media-ctl and v4l2-ctl commands into the config that it ends in."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, field
from getopt import GetoptError

from pydantic import ValidationError

from mediad.mediactl import Json, v4l2_ctl
from mediad.mediactl.options import Options
from mediad.mediactl.replay import Replay
from mediad.mediactl.shell import MEDIA_CTL, NODE_OF, Command, commands
from mediad.mediactl.syntax import SETTERS, DescriptorError, Reader
from mediad.model.base import invalid_params
from mediad.model.device.topology import Topology
from mediad.model.errors import MediadError
from mediad.model.settings.config import Config
from mediad.text.quoting import listed, printable, quoted

MAX_SCRIPT_BYTES = 1 << 20

_HARMLESS = {"echo", "printf", "set", "sleep", "exit", "true", ":", "cd", "clear"}
_HARMLESS |= {"ls", "grep", "head", "tail", "less", "dot", "dmesg"}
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


def import_script(
    script: str,
    topology_of: Callable[[str], Topology | None],
    names_of: Callable[[str], Collection[str]] = lambda device: (),
) -> Imported:
    """Read a script.

    `topology_of` is asked once, about the first device that the script changes. `names_of` then
    says what else -d may call that device.
    """
    found = list(commands(script))
    first = _first_change(found)
    result = Imported(first.device)
    replay = Replay(topology_of(result.device))
    names = {result.device, *names_of(result.device)}
    for command in found:
        line = _Line(command.line, replay, result, names)
        try:
            line.take(command)
        except ValidationError as error:
            line.refuse(invalid_params(error).message.removeprefix("invalid params: "))
        except (ValueError, MediadError, GetoptError) as error:
            line.refuse(printable(str(error)))
    result.config = replay.config()
    return result


def _first_change(found: list[Command]) -> Options:
    for command in found:
        if command.program in MEDIA_CTL and not command.problem:
            with suppress(GetoptError):
                options = Options(command.words[1:])
                if any(name in options for name in SETTERS):
                    return options
    return Options([])


@dataclass
class _Line:
    number: int
    replay: Replay
    result: Imported
    device_names: set[str]

    def take(self, command: Command) -> None:
        if command.program in _HARMLESS and not command.may_matter:
            return
        if command.problem:
            raise ValueError(command.problem)
        if command.program in MEDIA_CTL:
            self._media_ctl(Options(command.words[1:]))
        elif command.program == "v4l2-ctl":
            self._v4l2_ctl(command.words[1:])
        else:
            raise ValueError(f"{quoted(command.program[:60])} is neither media-ctl nor v4l2-ctl")

    def refuse(self, why: str) -> None:
        self.result.problems.append((self.number, why))

    def _note(self, why: str) -> None:
        self.result.notes.setdefault(why, self.number)

    def _media_ctl(self, options: Options) -> None:
        if "interactive" in options:
            raise ValueError("-i reads its links from the terminal; give them with -l")
        if options.last("which") not in (None, "active"):
            raise ValueError("a profile holds ACTIVE state only, so -W has no place in it")
        steps = [
            x for name in SETTERS for text in options.every(name) for x in self._read(name, text)
        ]
        if options.stray:
            raise ValueError(f"{quoted(options.stray[0][:60])} belongs to no option; quote it")
        if steps and options.device not in self.device_names:
            raise ValueError(
                f"it is for {quoted(options.device)}, but a profile is for one device, "
                f"here {quoted(self.result.device)}; import each from a script of its own"
            )
        self.replay.commit([change for step in steps for change in self.replay.changes(step)])
        if not self.replay.graph and "reset" in options:
            self.refuse(f"-r is left out, as the board's other links are unknown; {_GIVE_TOPOLOGY}")
        if not self.replay.graph and any("format" in step for step in steps):
            self._note(
                "media-ctl also copies a source pad's format to the pads that it feeds, which "
                f"are unknown here; {_GIVE_TOPOLOGY}"
            )

    def _read(self, option: str, text: str) -> list[Json]:
        reader = Reader(text)
        try:
            steps = reader.steps(option)
        except DescriptorError as error:
            raise ValueError(f"in the argument of --{option}, {error}") from None
        for note in reader.notes:
            self._note(note)
        return steps

    def _v4l2_ctl(self, arguments: list[str]) -> None:
        node, changes, left_out = v4l2_ctl.read(arguments)
        if changes:
            entity = {"entity": self._entity_at(node)}
            self.replay.commit([(section, entity | values) for section, values in changes])
        if left_out:
            self.refuse(f"left out of this v4l2-ctl command: {listed(x[:60] for x in left_out)}")
        if any(option.startswith("--set-edid") for option in left_out):
            self._note("to load an EDID, put its file beside the profile and name it in edid_files")

    def _entity_at(self, node: str) -> str | int:
        if node.startswith(NODE_OF):
            return self.replay.selector(node.removeprefix(NODE_OF))
        if not (graph := self.replay.graph):
            raise ValueError(f"the entity of {quoted(node)} is unknown; {_GIVE_TOPOLOGY}")
        for entity in graph.topology.entities:
            if entity.node == node:
                return graph.selector(entity)
        raise ValueError(f"{quoted(node)} is not a node of this media device")
