"""The job that connects by applying a new profile, and saves it in the same transaction.

The file is written beside its place first, so a full disk is found while the hardware is
untouched. It takes its place last, while the hardware can still be put back.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from mediad.model.daemon.connections import Connected
from mediad.model.errors import NoSignal
from mediad.model.pipeline.diagnosis import Planned
from mediad.profiles.applier import Applier, Others
from mediad.profiles.connecting import Connector
from mediad.profiles.stages import Stages
from mediad.profiles.store import Draft


@dataclass
class Keeping:
    """`run` blocks."""

    connector: Connector
    draft: Draft
    applier: Applier
    others: Others
    no_signal: NoSignal | None = None
    """Why the profile, though saved, has yet to be applied."""

    def run(self) -> Connected:
        with self.draft.written() as commit:
            return self.connector.transact(partial(self._apply_and_save, commit))

    def _apply_and_save(self, commit: Callable[[], None], stages: Stages) -> Planned:
        try:
            self.applier.apply(self.others, within=stages)
            planned = self.applier.planned
        except NoSignal as error:
            self.no_signal = error
            follows = self.draft.profile.follow
            planned = self.connector.without_signal(self.others.wishes, stages, follows)
        assert planned, "the profile of a connection has a plan"
        commit()
        return planned
