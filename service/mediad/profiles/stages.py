"""One transaction made of several configs, each worked out once the one before is in place."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from typing import NamedTuple

from mediad.kernel.media import MediaDevice
from mediad.model.addressing import OnEntity
from mediad.model.device.graph import Graph
from mediad.model.device.topology import Entity
from mediad.model.errors import Busy, MediadError
from mediad.model.pipeline.transactions import Applied, StepReport
from mediad.model.settings.config import Config
from mediad.pipeline.apply.configs import apply, diff
from mediad.pipeline.apply.permission import Permission
from mediad.pipeline.apply.undo import Journal, Undo, transaction
from mediad.pipeline.state.use import nodes_in_use
from mediad.text.quoting import quoted


class BusyNodes:
    """The video nodes in use that a transaction has to wait for.

    Many receivers take an EDID or timings during a stream, and only a later step is refused. To
    find out by trying would upset that stream again and again, so we ask these nodes first.
    """

    def __init__(self, device: MediaDevice) -> None:
        self._device = device
        self._nodes: list[Entity] = []

    def note(self, suspects: list[Entity]) -> None:
        self._nodes = nodes_in_use(self._device, suspects)

    def require_one_freed(self) -> None:
        """Raise unless one of them has been freed. The others may be another camera's."""
        if self._nodes and nodes_in_use(self._device, self._nodes) == self._nodes:
            name = self._nodes[0].name
            why = "it is in use; stop the application that streams from it"
            raise Busy(f"{quoted(name)}: {why}", entity=name)
        self._nodes = []


class Stages(ExitStack):
    """If its block raises, `touched` and all that the stages have set are put back.

    It locks the device only once it must write.
    """

    def __init__(
        self,
        device: MediaDevice,
        touched: Iterable[Entity],
        journal: Journal | None,
        busy_nodes: BusyNodes,
    ) -> None:
        super().__init__()
        self._device = device
        self._transaction = transaction(device, touched, journal)
        self._busy_nodes = busy_nodes
        self._journal = journal
        self._undo: Undo | None = None
        self._reports: list[StepReport] = []

    def apply(self, config: Config, label: str = "", *, strict: bool = False) -> bool:
        """Return whether anything was written. `label` goes before the steps' paths."""
        if not self._undo and diff(self._device, config, detect=True):
            self.enter_context(self._device.locked())
            self._busy_nodes.require_one_freed()
            self._undo = self.enter_context(self._transaction)
        if self._undo:
            self._undo.cover(_entities_in(config, self._device.graph))
        try:
            applied = apply(self._device, config, strict=strict)
        except Busy as error:
            graph = self._device.graph
            self._busy_nodes.note(graph.downstream(graph.matching(error.data.get("entity", ""))))
            raise
        prefix = label and f"{label}."
        self._reports += [x.model_copy(update={"step": prefix + x.step}) for x in applied.steps]
        return applied.changed

    def permission(self) -> Permission:
        """Let a plan try things out."""
        return Permission(_Within(self._undo, self._device) if self._undo else self._journal)

    def summary(self) -> Applied:
        return Applied.of(self._reports)


class _Within(NamedTuple):
    """The journal of a brief change within a transaction. A device has only one undo record."""

    undo: Undo
    device: MediaDevice

    def record(self, undo: Config) -> None:
        self.undo.cover(_entities_in(undo, self.device.graph))

    def clear(self) -> None:
        """The record lasts until the transaction ends."""


def _entities_in(config: Config, graph: Graph) -> Iterator[Entity]:
    addresses: list[object] = [end for link in config.links for end in (link.source, link.sink)]
    addresses += (setting for _, setting in config.settings())
    for address in addresses:
        with suppress(MediadError):  # Applying the setting reports that.
            if isinstance(address, OnEntity):
                yield graph.resolve(address)
