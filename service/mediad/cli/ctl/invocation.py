"""One invocation: media-ctl's fixed order of work, with all changes in one call.

media-ctl reads single pads, sets timings, prints the graph, and only then makes its other changes.
We make them all at once, and then say what media-ctl would have said, in its order.
"""

import sys

from mediad.cli.ctl import reports
from mediad.cli.ctl.device import RemoteDevice
from mediad.cli.ctl.terminal import Terminal
from mediad.mediactl import printing
from mediad.mediactl.lookup import Lookup, knows_code
from mediad.mediactl.options import Options
from mediad.mediactl.syntax import SETTERS, Reader
from mediad.model.errors import Ambiguous, MediadError, NotFound, Rejected
from mediad.text import Json
from mediad.text.scanner import TextError


class _Absent(Exception):
    """A name that was asked about is not there. media-ctl stops, and calls that a success."""


class _Failure(Exception):
    """The change that an option asks for cannot be made."""

    def __init__(self, option: str, error: MediadError, pointer: str = "") -> None:
        self.option, self.error, self.pointer = option, error, pointer


class Invocation:
    """Making one reads the graph, and raises MediadError if the device cannot be had."""

    def __init__(self, options: Options, device: RemoteDevice, terminal: Terminal) -> None:
        self._options, self._device, self._terminal = options, device, terminal
        self._verbose = "verbose" in options
        self._lists = "print-topology" in options or "print-dot" in options
        if self._lists or self._verbose:
            self._state = device.call("device.state")
        else:
            self._state = {"topology": device.call("device.topology")}
        self._lookup = Lookup(self._state["topology"])

    def run(self) -> int:
        """Do what the options say, and return the exit status."""
        write, state = self._terminal.write, self._state
        if self._verbose:
            write("".join(reports.opening_lines(state["device"]["path"], state["topology"])))
        if "print-topology" in self._options:
            write(printing.device_text(state["device"]))
        try:
            entity = self._entity()
            self._print_pads()
            for text in self._options.every("set-dv"):
                self._pad(text)
        except _Absent:
            return 0
        if not self._change(entity):
            return 1
        if "interactive" in self._options:
            self._interact()
        return 0

    def _entity(self) -> Json | None:
        name = self._options.last("entity")
        try:
            return None if name is None else self._lookup.entity(name)
        except (NotFound, Ambiguous) as error:
            self._terminal.write(f"Entity '{name}' not found\n")
            self._terminal.remark(self._device.explain(error).message)
            raise _Absent from None

    def _pad(self, text: str) -> Json:
        reader = Reader(text)
        try:
            place = self._lookup.place(reader.stream())
        except (TextError, NotFound, Ambiguous) as error:
            self._terminal.write(f"Pad '{text}' not found\n")
            if isinstance(error, TextError):
                self._terminal.remark(str(error), error.pointer())
            else:
                self._terminal.remark(self._device.explain(error).message)
            raise _Absent from None
        return place

    def _print_pads(self) -> None:
        write, device = self._terminal.write, self._device
        if (text := self._options.last("get-v4l2")) is not None:
            place = self._pad(text)
            if self._verbose and place["stream"] and not self._has_routes(place["entity"]):
                write(printing.NO_STREAMS)
            write(printing.stream_text(device.stream(place)))
        if (text := self._options.last("get-dv")) is not None:
            write(printing.receiver_text(device.receiver(self._pad(text)["entity"])))
        for why in device.unread:
            self._terminal.remark(why)

    def _has_routes(self, entity_id: int) -> bool:
        states = self._state["entities"]
        return any(x["routes"] is not None for x in states if x["entity_id"] == entity_id)

    def _change(self, entity: Json | None) -> bool:
        """Make every change, and print what media-ctl prints between the timings and the rest."""
        tried = self._try_states(entity)
        try:
            steps = [
                x
                for name in SETTERS
                for text in self._options.every(name)
                for x in self._read(name, text)
            ]
            timings = len(self._options.every("set-dv"))
            if timings and self._lists:
                steps.insert(timings, ("set-dv", {"type": "state"}))
            ran = self._run(steps)
        except _Failure as failure:
            if failure.option != "set-dv":
                self._print_graph(self._state, tried, entity)
            self._report_failure(failure)
            return False
        self._print_graph(ran.get("state", self._state), tried, entity)
        self._report(steps, ran)
        return True

    def _read(self, option: str, text: str, *, typed: bool = False) -> list[tuple[str, Json]]:
        """Return the steps of one option, each with the option's name."""
        reader = Reader(text, lambda code: knows_code(self._device.call, code))
        try:
            steps = [
                self._lookup.step(x) for x in ([reader.link()] if typed else reader.steps(option))
            ]
        except TextError as error:
            raise _Failure(option, Rejected(f"--{option}, {error}"), error.pointer()) from None
        except MediadError as error:
            raise _Failure(option, self._device.explain(error)) from None
        for note in reader.notes:
            self._terminal.remark(note)
        which = {"which": self._device.which} if option in ("set-routes", "set-v4l2") else {}
        propagate = {"propagate": True} if option == "set-v4l2" else {}
        return [(option, step | which | propagate) for step in steps]

    def _run(self, steps: list[tuple[str, Json]]) -> Json:
        if not steps:
            return {"writes": []}
        sent = [{key: x for key, x in step.items() if key != "flags"} for _, step in steps]
        try:
            return self._device.call("pipeline.run", steps=sent)
        except MediadError as error:
            path = error.data.get("step") or error.data.get("errors", [{}])[0].get("path", "")
            index = path.partition("[")[2].partition("]")[0]
            error.message = error.message.removeprefix(f"{path}: ")
            raise _Failure(steps[int(index or 0)][0], error) from None

    def _report(self, steps: list[tuple[str, Json]], ran: Json) -> None:
        for index, (_, step) in enumerate(steps if self._verbose else ()):
            writes = [write for write in ran["writes"] if write["step"] == index]
            path, topology = self._state["device"]["path"], self._state["topology"]
            self._terminal.write("".join(reports.step_lines(step, writes, path, topology)))
        for remark in reports.remarks(ran["writes"]):
            self._terminal.remark(remark)

    def _report_failure(self, failure: _Failure) -> None:
        self._terminal.write(reports.failure_line(failure.option, failure.error))
        self._terminal.remark(failure.error.message, failure.pointer)

    def _try_states(self, only: Json | None) -> dict[int, Json]:
        if self._device.which != "try" or "print-topology" not in self._options:
            return {}
        pairs = zip(self._state["topology"]["entities"], self._state["entities"], strict=True)
        return {
            entity["id"]: self._device.tried(entity, state)
            for entity, state in pairs
            if entity["interface"] == "v4l_subdev" and only in (None, entity)
        }

    def _print_graph(self, state: Json, tried: dict[int, Json], entity: Json | None) -> None:
        if not self._lists:
            self._terminal.write(f"{entity['node']}\n" if entity and entity["node"] else "")
            return
        entities = [x | tried.get(x["entity_id"], {}) for x in state["entities"]]
        listing = printing.Listing(state | {"entities": entities})
        if "print-dot" in self._options:
            self._terminal.write(listing.dot())
            return
        self._terminal.write(listing.text(entity["id"] if entity else None, verbose=self._verbose))
        for why in (why for x in entities for why in x["errors"]):
            self._terminal.remark(why)

    def _interact(self) -> None:
        """Switch links one at a time, each as a transaction of its own."""
        while True:
            self._terminal.write("Enter a link to modify or enter to stop\n")
            self._terminal.flush()
            line = sys.stdin.buffer.readline().decode("utf-8", "surrogateescape")
            if not line.rstrip("\r\n"):
                return
            try:
                steps = self._read("links", line.rstrip(), typed=True)
                self._report(steps, self._run(steps))
            except _Failure as failure:
                self._report_failure(failure)
