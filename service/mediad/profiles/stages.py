"""One transaction made of several configs, each worked out once the one before is in place."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from typing import Any, NamedTuple

from mediad.devices.bridges import Crossing
from mediad.kernel.media import MediaDevice
from mediad.model.addressing import OnEntity
from mediad.model.device.graph import Graph
from mediad.model.device.topology import Entity
from mediad.model.errors import Busy, MediadError
from mediad.model.pipeline.transactions import Applied, StepReport
from mediad.model.settings.config import Config
from mediad.pipeline.apply.configs import apply, diff
from mediad.pipeline.apply.permission import Permission
from mediad.pipeline.apply.undo import ALL_RESTORED, Journal, Undo, transaction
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

    It locks the device only once it must write. With a device behind a bridge, it locks and
    records both before the first write to either, its own first. They are put back the other way
    round, since Rockchip's ISP takes no crop beyond what the sensor sends.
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
        self._touched = {device: list(touched)}
        self._journals = {device: journal}
        self._undos: dict[MediaDevice, Undo] = {}
        self._busy_nodes = busy_nodes
        self._reports: list[StepReport] = []
        self._left_upstream: list[dict[str, Any]] = []

    def __exit__(self, kind: Any, error: BaseException | None, trace: Any) -> bool | None:
        try:
            return super().__exit__(kind, error, trace)
        finally:
            if (left := self._left_upstream) and isinstance(error, MediadError):
                both = [*left, *error.data.get("left_changed", [])]
                error.data |= {"restored": False, "left_changed": both}
                error.message = error.message.replace(ALL_RESTORED, "")
                targets = "; ".join(x["target"] for x in left)
                error.message += f". Behind the bridge, restoring left changed: {targets}"

    def include(self, crossing: Crossing) -> None:
        """Take in the device behind a bridge. Its own jobs wait until the transaction ends."""
        if (camera := crossing.upstream.media) not in self._touched:
            self.enter_context(crossing.downstream.borrowing(crossing.upstream))
            self._touched[camera] = camera.refresh().downstream([crossing.source])
            self._journals[camera] = crossing.upstream.journal

    def apply(
        self,
        config: Config,
        label: str = "",
        *,
        strict: bool = False,
        device: MediaDevice | None = None,
    ) -> bool:
        """Return whether anything was written. `label` goes before the steps' paths."""
        device = device or self._device
        if device not in self._undos and diff(device, config, detect=True):
            self.begin()
        if undo := self._undos.get(device):
            undo.cover(_entities_in(config, device.graph))
        try:
            applied = apply(device, config, strict=strict)
        except Busy as error:
            graph = self._device.graph
            self._busy_nodes.note(graph.downstream(graph.matching(error.data.get("entity", ""))))
            raise
        prefix = label and f"{label}."
        self._reports += [x.model_copy(update={"step": prefix + x.step}) for x in applied.steps]
        return applied.changed

    def permission(self, device: MediaDevice | None = None) -> Permission:
        """Let a plan try things out."""
        device = device or self._device
        undo = self._undos.get(device)
        return Permission(_Within(undo, device) if undo else self._journals[device])

    def summary(self) -> Applied:
        return Applied.of(self._reports)

    def begin(self) -> None:
        """Lock the devices and record them. `apply` does so by itself, once it must write."""
        new = [device for device in self._touched if device not in self._undos]
        for device in new:
            self.enter_context(device.locked())
        self._busy_nodes.require_one_freed()
        for device in new:
            if device is not self._device:
                self.push(self._note_left_upstream)
            begun = transaction(device, self._touched[device], self._journals[device])
            self._undos[device] = self.enter_context(begun)

    def _note_left_upstream(self, kind: Any, error: BaseException | None, trace: Any) -> None:
        """The outer transaction's report replaces the inner one's, which is of another device."""
        if isinstance(error, MediadError):
            self._left_upstream = error.data.get("left_changed", [])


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
