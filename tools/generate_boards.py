"""Write docs/boards.md from the bench's list of boards."""

from pathlib import Path

from tests.bench.boards import BOARDS
from tests.bench.tree import Tree

PAGE = Path(__file__).with_name("boards.md.in").read_text()


def files():
    """Return the page's text by its path."""
    boards = sorted((x for x in BOARDS.values() if not x.vendor), key=lambda board: board.name)
    text = PAGE.format(
        boards=len(boards),
        pi=sum(board.vendor == "raspberrypi" for board in BOARDS.values()),
        receivers=len({board.receiver for board in boards}),
        rows="\n".join(map(_row, boards)),
        refusals="\n".join(_refusal(board, x) for board in boards for x in board.refusals),
    )
    return {"docs/boards.md": text}


def _row(board):
    tree = Tree([board])
    others = [name.split()[0] for name in tree.modules[board.name]]
    drivers = ", ".join([f"**{board.receiver}**", *(x for x in others if x != board.receiver)])
    kernels = ", ".join(board.kernels) + (" (32-bit)" if board.architecture == "armhf" else "")
    chips = [sensor.chip for sensor in tree.sensors[board.name]]
    return _line(f"`{board.name}`: {board.title}", drivers, kernels, _proven(board, chips))


def _proven(board, chips):
    total = [x for x in board.refusals if (x.source, x.sink, x.streams) == ("*", "*", None)]
    if any(set(board.kernels) <= set(x.kernels) for x in total):
        return "Reading, and that it cannot stream"
    started = chips and all(chip.streaming for chip in chips)
    proven = ["The source starts" if started else "STREAMON succeeds", "check, fix and restore"]
    if board.rebinds:
        proven.append("a profile returns")
    return "; ".join(proven)


def _refusal(board, refusal):
    notes = [
        *{False: ["stock"], True: ["streams API on"], None: []}[refusal.streams],
        *([] if set(board.kernels) <= set(refusal.kernels) else refusal.kernels),
        *([] if refusal.foreseen else ["not foreseen"]),
    ]
    ends = ("any" if glob == "*" else f"`{glob}`" for glob in (refusal.source, refusal.sink))
    why = refusal.reason + "".join(f"; {note}" for note in notes)
    return _line(f"`{board.name}`", *ends, why)


def _line(*cells):
    return f"| {' | '.join(cells)} |"
