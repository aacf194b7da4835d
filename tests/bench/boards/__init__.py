"""The bench's boards. Each module here is a family, and lists its own as `BOARDS`."""

import importlib
import pkgutil

from tests.bench.board import Board

BOARDS: dict[str, Board] = {
    board.name: board
    for family in pkgutil.iter_modules(__path__)
    for board in importlib.import_module(f"{__name__}.{family.name}").BOARDS
}
