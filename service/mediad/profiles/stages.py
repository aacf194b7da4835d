"""One transaction made of several configs, each worked out once the one before is in place."""

from collections.abc import Iterable
from contextlib import ExitStack

from mediad.kernel.media import MediaDevice
from mediad.model.device.graph import Graph
from mediad.model.device.topology import Entity
from mediad.model.errors import Busy, MediadError
from mediad.model.pipeline.transactions import Applied, StepReport
from mediad.model.settings.config import Config
from mediad.model.settings.video import VideoFormatChange
from mediad.pipeline.apply.configs import apply, diff
from mediad.pipeline.apply.undo import Journal, transaction


class BusyNodes:
    """The video nodes that were in use when a transaction was last refused as busy.

    Many receivers take an EDID or timings during a stream, and only a later step is refused. To
    poll by trying would upset that stream again and again, so we ask these nodes first.
    """

    def __init__(self, device: MediaDevice) -> None:
        self._device = device
        self._nodes: list[Entity] = []
        self._message = ""

    def note(self, error: Busy) -> None:
        graph = self._device.graph
        suspects = downstream(graph, graph.matching(error.data.get("entity", "")))
        self._nodes = [entity for entity in suspects if entity.is_video and self._is_used(entity)]
        self._message = error.message

    def require_one_freed(self) -> None:
        """Raise unless one of them has been freed. The others may be another camera's."""
        if self._nodes and all(map(self._is_used, self._nodes)):
            raise Busy(self._message, entity=self._nodes[0].name)
        self._nodes = []

    def _is_used(self, entity: Entity) -> bool:
        """While a node has buffers, it refuses even the format that it has."""
        try:
            self._device.video(entity).set_format(None, VideoFormatChange(), trial=False)
        except MediadError as error:
            return isinstance(error, Busy)
        return False


class Stages(ExitStack):
    """If its block raises, `touched` are put back. It locks the device only once it must write."""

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
        self._has_begun = False
        self._reports: list[StepReport] = []

    def apply(self, config: Config, label: str) -> bool:
        """Return whether anything was written. `label` goes before the steps' paths."""
        if not self._has_begun and diff(self._device, config):
            self.enter_context(self._device.locked())
            self._busy_nodes.require_one_freed()
            self.enter_context(self._transaction)
            self._has_begun = True
        try:
            applied = apply(self._device, config)
        except Busy as error:
            self._busy_nodes.note(error)
            raise
        self._reports += [x.model_copy(update={"step": f"{label}.{x.step}"}) for x in applied.steps]
        return applied.changed

    def summary(self) -> Applied:
        return Applied.of(self._reports)


def downstream(graph: Graph, sources: list[Entity]) -> list[Entity]:
    """Return `sources` and all that they could feed, whichever links are enabled."""
    found = list(sources)
    for entity in found:
        fed = {link.sink.entity_id for link in graph.links_out_of(entity)}
        found += [graph.entities[id_] for id_ in sorted(fed - {x.id for x in found})]
    return found
