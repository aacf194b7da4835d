"""The simulated kernel's system calls."""

import errno
import itertools
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from mediad.kernel.system import Argument, Found
from mediad.sim.core.base import failure
from mediad.sim.core.board import Board
from mediad.sim.core.files import File
from mediad.sim.core.graph import Entity
from mediad.sim.core.media import MediaFile
from mediad.sim.core.subdev import Subdev
from mediad.sim.core.subdev_file import SubdevFile
from mediad.sim.core.video import Video
from mediad.sim.core.video_file import VideoFile
from mediad.sim.nodes import Nodes
from mediad.sim.poller import SimulatedPoller


class Simulator:
    """A `System` with these boards. Without `streams_api` it is like a stock kernel."""

    simulated = True

    def __init__(self, boards: Iterable[Board] = (), *, streams_api: bool = True) -> None:
        self.on_change: Callable[[], None] = lambda: None
        """Stands in for udev. It is called, on the thread that made it, after each change."""
        self._streams_api = streams_api
        self._lock = threading.Lock()  # For the tables below. It comes before a board's.
        self._nodes = Nodes()
        self._plugged: dict[Board, Found] = {}
        self._files: dict[int, File] = {}
        self._fds = itertools.count(3)
        self._lock_holders: dict[Board, File | str] = {}
        self._unreadable: set[str] = set()
        for board in boards:
            self.plug(board)

    @property
    def boards(self) -> list[Board]:
        return list(self._plugged)

    def plug(self, board: Board) -> None:
        """Add a board, in its first state."""
        with self._lock, board.lock:
            if board in self._plugged:
                raise ValueError(f"{board.identity.location} is plugged in already")
            board.bind(streams_api=self._streams_api)
            board.graph_changed = lambda: self._publish(board)
            self._nodes.add_interfaces(board)
            path = self._nodes.add_media_node(board)
            self._plugged[board] = Found(path, board.identity.location, uuid.uuid4().hex)
        self.on_change()

    def unplug(self, board: Board) -> None:
        """Remove a board. Its open files fail from now on."""
        with self._lock, board.lock:
            del self._plugged[board]
            self._nodes.remove(board)
            self._lock_holders.pop(board, None)
            for file in self._files.values():
                if file.board is board:
                    file.gone = True
                    file.wake()
            board.knobs.reset()
        self.on_change()

    def open_files(self, board: Board | None = None) -> int:
        """Count the open files of one board, or of all."""
        with self._lock:
            return sum(board in (None, file.board) for file in self._files.values())

    @contextmanager
    def unreadable(self, *paths: str) -> Iterator[None]:
        """Answer EACCES to opening these paths, as before udev has set their permissions."""
        self._unreadable.update(paths)
        try:
            yield
        finally:
            self._unreadable.difference_update(paths)
            self.on_change()

    @contextmanager
    def locked(self, board: Board, holder: str = "cam (pid 41)") -> Iterator[None]:
        """Hold libcamera's lock as another program. Raises EAGAIN if it is taken."""
        self._take_lock(board, holder)
        try:
            yield
        finally:
            self._release_lock(board, holder)

    def discover(self) -> list[Found]:
        return list(self._plugged.values())

    def incarnation(self, path: str) -> str | None:
        node = self._nodes.by_path.get(path)
        found = self._plugged.get(node.board) if node else None
        return found.incarnation if found and found.path == path else None

    def node_path(self, major: int, minor: int) -> str | None:
        return self._nodes.paths.get((major, minor))

    def open(self, path: str) -> int:
        with self._lock:
            if path not in self._nodes.by_path:
                raise failure(errno.ENOENT)
            if path in self._unreadable:
                raise failure(errno.EACCES)
            board, entity = self._nodes.by_path[path]
            fd = next(self._fds)
            new_file = (entity and entity.file_class) or _new_file
            with board.lock:
                self._files[fd] = new_file(board, entity)
        return fd

    def close(self, fd: int) -> None:
        with self._lock:
            file = self._file(fd)
            del self._files[fd]
        self._release_lock(file.board, file)
        with file.board.lock:
            file.close()

    def ioctl(self, fd: int, request: int, argument: Argument) -> None:
        file = self._file(fd)
        if file.gone:  # The board's knobs belong to its next incarnation.
            raise failure(file.gone_errno)
        file.board.knobs.run(file, request, argument)

    def read_buffer(self, fd: int, offset: int, length: int) -> bytes:
        file = self._file(fd)
        if not isinstance(file, VideoFile):
            raise failure(errno.ENODEV)
        return file.read_buffer(offset)[:length]

    def lock(self, fd: int) -> None:
        file = self._file(fd)
        if not file.gone:
            self._take_lock(file.board, file)

    def unlock(self, fd: int) -> None:
        file = self._file(fd)
        self._release_lock(file.board, file)

    def lock_holder(self, fd: int) -> str | None:
        holder = self._lock_holders.get(self._file(fd).board)
        return holder if isinstance(holder, str) else None

    def holders(self, path: str) -> list[str]:
        """No other process can open a simulated node."""
        return []

    def poller(self) -> SimulatedPoller:
        return SimulatedPoller(self._files.get)

    def open_log(self) -> None:
        """Simulated drivers write no log."""

    def device_names(self, path: str) -> list[str]:
        return []

    def firmware_path(self, path: str) -> str | None:
        return None

    def _file(self, fd: int) -> File:
        try:
            return self._files[fd]
        except KeyError:
            raise failure(errno.EBADF) from None

    def _publish(self, board: Board) -> None:
        with self._lock, board.lock:
            if board in self._plugged:
                self._nodes.add_interfaces(board)
        self.on_change()

    def _take_lock(self, board: Board, holder: File | str) -> None:
        with self._lock:
            if self._lock_holders.setdefault(board, holder) != holder:
                raise failure(errno.EAGAIN)

    def _release_lock(self, board: Board, holder: File | str) -> None:
        with self._lock:
            if self._lock_holders.get(board) == holder:
                del self._lock_holders[board]


def _new_file(board: Board, entity: Entity | None) -> File:
    if isinstance(entity, Subdev):
        return SubdevFile(board, entity)
    if isinstance(entity, Video):
        return VideoFile(board, entity)
    if entity:
        raise failure(errno.ENXIO)
    return MediaFile(board)
