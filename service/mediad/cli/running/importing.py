"""From a script and the boards at hand to what it comes to."""

import argparse
import re
import tempfile
from contextlib import closing
from pathlib import Path

from mediad.cli import devices, offline, output
from mediad.cli.running.nodes import Nodes
from mediad.cli.running.process import Answer, run_script
from mediad.cli.running.recorder import Board, Recorder
from mediad.client.connection import Connection
from mediad.mediactl.importing import Imported
from mediad.mediactl.shell import Command
from mediad.model.errors import NotFound
from mediad.text import Json

_WARNING = (
    "Running the script. media-ctl, v4l2-ctl, yavta and players are stand-ins that change no "
    "device; its other commands do run, with your rights."
)


def import_by_running(
    args: argparse.Namespace, text: str, connection: Connection
) -> tuple[Imported, Json | None]:
    """Return what a script comes to, and the device that it is for."""
    is_alone = len(connection.call("device.list")["devices"]) == 1
    reals = devices.each(connection, None if is_alone and args.board else args.device)
    states = [device.call("device.state") for device in reals]
    if not states:
        raise NotFound("there are no media devices; give a dump of the board with --board")
    named = set(re.findall(r"/dev/media\d+", text))
    # A dump has no true path, and -d may choose another device than the script's.
    is_named = not args.board and states[0]["device"]["path"] in named
    takes_any_name = len(states) == 1 and not is_named
    with closing(offline.open_copies(states)) as copy, tempfile.TemporaryDirectory() as folder:
        copies = devices.each(copy, None)
        boards = [Board(*parts) for parts in zip(states, reals, _in_order(copies), strict=True)]
        recorder = Recorder(boards, takes_any_name=takes_any_name)
        answer = recorder.answer
        if states[0]["device"]["simulated"]:
            nodes = Nodes(Path(folder, "board"), states, named if takes_any_name else ())
            text = nodes.moved(text)

            def answer(command: Command) -> Answer:
                command.words = [nodes.original(word) for word in command.words]
                given = recorder.answer(command)
                return given._replace(output=nodes.moved(given.output))

        output.note(_WARNING)
        words = [args.script, *args.arguments]
        failure = run_script(Path(folder), text, words, args.timeout, answer)
    imported = recorder.finish()
    if failure:
        imported.problems.append((0, f"the script {failure}, so it may not have set everything"))
    return imported, recorder.board.state["device"] if recorder.board else None


def _in_order(copies: list[devices.Device]) -> list[devices.Device]:
    """A copy's id ends in the number of its original."""
    return sorted(copies, key=lambda copy: int(str(copy.selector).rpartition("@")[2]))
