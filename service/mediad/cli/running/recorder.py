"""The stand-ins' answers: each command is imported, and played on a copy of the board."""

import os
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase

from mediad.cli.ctl import reports, usage
from mediad.cli.ctl.device import RemoteDevice
from mediad.cli.ctl.invocation import Invocation
from mediad.cli.ctl.terminal import Terminal
from mediad.cli.devices import Device
from mediad.cli.running import readings
from mediad.cli.running.process import Answer
from mediad.mediactl import importing, programs
from mediad.mediactl.importing import FAULTS, Imported, Importer
from mediad.mediactl.options import Options, check_device
from mediad.mediactl.replay import Change
from mediad.mediactl.shell import Command
from mediad.mediactl.syntax import SETTERS
from mediad.mediactl.v4l2_ctl import Request
from mediad.model.device.topology import Topology
from mediad.model.errors import MediadError
from mediad.text import Json
from mediad.text.quoting import printable, quoted

_PRINT_ONLY = ("log-status", "info-edid", "show-edid")  # Scripts show them, and do not read them.


@dataclass(eq=False)
class Board:
    """A media device, as it was when the script began."""

    state: Json
    real: Device
    copy: Device

    def is_called(self, name: str) -> bool:
        device = self.state["device"]
        return any(fnmatchcase(device[key], name) for key in ("path", "bus_info", "id"))

    def entity(self, request: Request) -> Json | None:
        """Return the entity whose node a request is for."""
        if request.bus_info and not request.node.startswith("/"):
            key, names = "name", {request.node}
        else:
            key, names = "node", {request.node, os.path.realpath(request.node)}
        return next((x for x in self.state["topology"]["entities"] if x[key] in names), None)


class Recorder:
    """The first board that the script changes is the profile's.

    Where there is only one, its number may not be the script's. It then answers to any name,
    until the script has changed an entity of it.
    """

    def __init__(self, boards: list[Board], *, takes_any_name: bool) -> None:
        self.board: Board | None = None
        self._boards = boards
        self._takes_any_name = takes_any_name
        self._alias: str | None = None
        self._result = Imported("")
        self._importer: Importer | None = None
        self._controls: dict[tuple[Board, object], Json] = defaultdict(dict)

    def finish(self) -> Imported:
        return self._importer.finish() if self._importer else self._result

    def answer(self, command: Command) -> Answer:
        program, first = command.program, len(self._result.problems)
        try:
            if program in programs.MEDIA_CTL:
                return self._media_ctl(command)
            if program in programs.SETTING:
                return self._on_node(command)
        except FAULTS as error:
            if len(self._result.problems) == first:
                self._result.problems.append((command.line, printable(str(error))))
            return Answer(1, errors=f"{program}: {self._result.problems[-1][1]}\n")
        why = "does not capture" if program in programs.CAPTURING else "cannot hold what it does"
        self._note(command, f"{program} was not run, and a profile {why}")
        return Answer()

    def _media_ctl(self, command: Command) -> Answer:
        options = Options(command.words[1:])
        if len(command.words) == 1 or "help" in options or "version" in options:
            return Answer(output=usage.VERSION if "version" in options else usage.usage())
        if "known-mbus-fmts" in options:
            return Answer(output=usage.known_codes())
        check_device(options.device)
        changes = any(name in options for name in (*SETTERS, "interactive"))
        board = self._called(options.device)
        if changes:
            self._take(command, board, options.device)
            if not options.are_among("device", "reset", "verbose"):
                self._alias = self._alias or options.device
        if board is None:
            return Answer(1, reports.no_device_line(options.device))
        terminal = Terminal()
        copy = RemoteDevice(board.copy.connection, board.copy.selector or "", "active")
        status = Invocation(options, copy, terminal).run()
        # The copy's drivers are generic, and may refuse what the real ones take.
        return Answer(0 if changes else status, "" if changes and status else terminal.held_back())

    def _on_node(self, command: Command) -> Answer:
        request = importing.request_of(command)
        boards = [self._called(request.bus_info)] if request.bus_info else self._boards
        board = next((x for x in boards if x and x.entity(request)), None)
        entity = board.entity(request) if board else None
        if request.changes or request.left_out:
            changes = self._take(command, board, request.node)
            assert board and entity
            self._play(changes, board, entity)
        elif request.captures:
            self._note(command, f"{command.program} did not capture, and a profile does not")
        lines: list[str] = []
        for option, argument in request.reads:
            if option == "list-devices":
                lines += readings.devices([x.state for x in self._boards])
            elif board and entity:
                lines += self._read(command, board, entity, option, argument)
            elif option not in ("version", "help"):
                return Answer(1, errors=f"Cannot open device {request.node}, exiting.\n")
        return Answer(output="".join(f"{line}\n" for line in lines))

    def _read(
        self, command: Command, board: Board, entity: Json, option: str, argument: str
    ) -> list[str]:
        about = board.state["device"], entity, board.copy.call, board.real.call
        reader = readings.Readings(*about, self._controls[board, entity["id"]]).readers.get(option)
        try:
            if reader or option in _PRINT_ONLY:
                return list(reader(argument)) if reader else []
            why = "the stand-in does not know it"
        except MediadError as error:
            why = error.message
        self._note(command, f"{command.program} --{printable(option)} printed nothing: {why}")
        return []

    def _called(self, name: str) -> Board | None:
        named = (
            x for x in self._boards if x.is_called(name) or x.is_called(os.path.realpath(name))
        )
        if self._takes_any_name and name.startswith("/dev/media"):
            return self._boards[0] if self._alias in (None, name) else None
        return next(named, self._boards[0] if self._takes_any_name else None)

    def _take(self, command: Command, board: Board | None, name: str) -> list[Change]:
        """Import a command, or raise ValueError."""
        if self.board and board is not self.board and (board or "/dev/media" in name):
            raise ValueError(importing.for_another_device(name, self._alias or self._result.device))
        if board is None:
            why = f"{quoted(name)} is no media device here, and no node of one"
            graphs = (Topology.model_validate(x.state["topology"]) for x in self._boards)
            raise ValueError(why + importing.nodes_like(name, graphs))
        importer = self._importer or Importer(
            self._result, Topology.model_validate(board.state["topology"]), board.real.call
        )
        if (changes := importer.take(command)) is None:
            raise ValueError("it is among the problems")
        self._importer, self.board = importer, board
        self._result.device = board.state["device"]["path"]
        return changes

    def _play(self, changes: list[Change], board: Board, entity: Json) -> None:
        for section, setting in changes:
            self._controls[board, entity["id"]] |= setting.get("controls", {})
            with suppress(MediadError):
                board.copy.call("pipeline.apply", config={section: [setting]})

    def _note(self, command: Command, why: str) -> None:
        self._result.notes.setdefault(why, command.line)
