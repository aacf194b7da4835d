"""Asking what TRY state cannot tell: by making a real change, and taking it back."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from mediad.kernel.media import MediaDevice
from mediad.kernel.streaming import is_claimed
from mediad.model.device.topology import Entity
from mediad.model.errors import Busy, DeviceError, Forbidden
from mediad.pipeline.apply.undo import Journal, transaction
from mediad.pipeline.state.flow import Flow
from mediad.text.quoting import listed, quoted

_T = TypeVar("_T")


class _Asked(DeviceError):
    """Ends a transaction that was never meant to stay."""


class Moment(NamedTuple):
    """Leave to change a device for a moment. The journal undoes that even after a crash."""

    journal: Journal | None = None
    is_allowed: bool = True

    def find(
        self,
        device: MediaDevice,
        flow: Flow,
        entities: list[Entity],
        why: str,
        ask: Callable[[], _T],
    ) -> _T:
        """Return what `ask` finds out, which `why` names, and put `entities` back as they were."""
        task = f"{why}, which takes setting {listed(x.name for x in entities)} for a moment"
        if not self.is_allowed:
            raise Forbidden(f"cannot find {task}; that needs full access")
        if node := _node_in_use(device, flow, entities):
            raise Busy(f"cannot find {task}, while {quoted(node.name)} is in use", entity=node.name)
        try:
            with transaction(device, entities, self.journal, neighbours=False):
                answer = ask()
                raise _Asked(f"mediad tried to find {task}")
        except _Asked as ending:
            if not ending.data["restored"]:
                raise DeviceError(ending.message, **ending.data) from None
        return answer


def _node_in_use(device: MediaDevice, flow: Flow, entities: list[Entity]) -> Entity | None:
    """Many sensors take a new format while they stream, which would tear the picture."""
    pads = {pad for x in entities for own in x.pads for pad in flow.pipeline((x.id, own.index))}
    for entity in (flow.graph.entities[entity_id] for entity_id, _ in pads):
        if queue := flow.queue(entity):
            node = device.video(entity)
            if is_claimed(node, node.queue(queue.type)):
                return entity
    return None
