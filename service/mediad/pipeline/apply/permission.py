"""Permission to change ACTIVE state briefly, to learn what TRY state cannot tell."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from mediad.kernel.media import MediaDevice
from mediad.model.device.topology import Entity
from mediad.model.errors import Busy, DeviceError, Forbidden
from mediad.pipeline.apply.undo import Journal, transaction
from mediad.pipeline.state.flow import Flow
from mediad.pipeline.state.use import pipeline_in_use
from mediad.text.quoting import listed, quoted


class _Finished(DeviceError):
    """Ends a transaction that was never meant to stay."""


class Permission(NamedTuple):
    """A brief change is made under the lock and an undo record, and never during a stream."""

    journal: Journal | None = None
    withheld: str | None = None
    """Why the caller may change nothing."""

    @contextmanager
    def briefly(
        self, device: MediaDevice, flow: Flow, entities: list[Entity], question: str
    ) -> Iterator[None]:
        """Let a block change `entities`, then put them back. Raises `Forbidden` or `Busy`."""
        task = f"{question}, which takes setting {listed(x.name for x in entities)} for a moment"
        if self.withheld:
            raise Forbidden(f"cannot find {task}; {self.withheld}")
        # Many sensors take a new format while they stream, which would tear the picture.
        for node in pipeline_in_use(device, flow, entities):
            raise Busy(f"cannot find {task}, while {quoted(node.name)} is in use", entity=node.name)
        try:
            with transaction(device, entities, self.journal, neighbours=False):
                yield
                raise _Finished(f"mediad tried to find {task}")
        except _Finished as ending:
            if not ending.data["restored"]:
                raise DeviceError(ending.message, **ending.data) from None


UNRECORDED = Permission()
"""For a caller that keeps no undo record, or whose own record covers the change."""
READ_ONLY = Permission(withheld="that needs full access")
DRY_RUN = Permission(withheld="a dry run sets nothing")
