"""The simulated /dev: paths and device numbers, handed out lowest first as the kernel does."""

from typing import NamedTuple

from mediad.sim.core.board import Board
from mediad.sim.core.graph import Entity

_V4L2_MAJOR = 81


class Node(NamedTuple):
    board: Board
    entity: Entity | None
    """None for the media node."""


class Nodes:
    """The nodes of the boards that are plugged in."""

    def __init__(self) -> None:
        self.by_path: dict[str, Node] = {}
        self.paths: dict[tuple[int, int], str] = {}
        self._lowest_free: dict[str, int] = {}
        self._lowest_minor = 0

    def add_media_node(self, board: Board) -> str:
        return self._claim(Node(board, None), board.identity.path, "/dev/media")

    def add_interfaces(self, board: Board) -> None:
        """Create those of a board's nodes that are missing, the ones with a given path first."""
        new = [interface for interface in board.interfaces if not any(interface.device_number)]
        for interface in sorted(new, key=lambda interface: interface.path is None):
            entity = interface.entity
            interface.path = self._claim(Node(board, entity), interface.path, entity.node_prefix)
            while (_V4L2_MAJOR, self._lowest_minor) in self.paths:
                self._lowest_minor += 1
            interface.device_number = (_V4L2_MAJOR, self._lowest_minor)
            self.paths[interface.device_number] = interface.path

    def remove(self, board: Board) -> None:
        self.by_path = {path: n for path, n in self.by_path.items() if n.board is not board}
        self.paths = {number: path for number, path in self.paths.items() if path in self.by_path}
        self._lowest_free, self._lowest_minor = {}, 0

    def _claim(self, node: Node, path: str | None, prefix: str) -> str:
        while path is None or path in self.by_path:
            number = self._lowest_free.get(prefix, 0)
            self._lowest_free[prefix] = number + 1
            path = f"{prefix}{number}"
        self.by_path[path] = node
        return path
