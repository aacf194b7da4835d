"""The order in which formats are tried on a source pad.

A driver that refuses a format answers with one that it would take. That counter-proposal travels
upstream and is tried next, which usually ends the search at once. Only then come the enumerations.
Failures are remembered, and the number of proposals is bounded.
"""

from collections import deque
from collections.abc import Callable, Iterator

from mediad.model.settings.formats import Format
from mediad.pipeline.check.links import LINKED
from mediad.pipeline.plan.dead_ends import DeadEnd
from mediad.pipeline.plan.draft import Choice
from mediad.pipeline.plan.trial import TryPads
from mediad.pipeline.settings.base import Fields
from mediad.pipeline.state.flow import End, Flow

MAX_RETRIES = 500
"""How many second choices may be tried, anywhere behind one source, before giving up."""


class Search:
    """One search behind one source. `deliver` takes a format down a pad's links, or raises."""

    def __init__(
        self, pads: TryPads, flow: Flow, deliver: Callable[[End, Format], list[Choice]]
    ) -> None:
        self._pads, self._flow, self._deliver = pads, flow, deliver
        self._failed: dict[tuple[End, Format], DeadEnd] = {}
        self._retries = 0

    def run(
        self, source: End, attempt: Callable[[Fields], Format], first: list[Fields]
    ) -> tuple[Format, list[Choice]]:
        """Try changes on a source pad until all behind it takes the outcome."""
        queue, tried = deque(first), set()
        failures: list[DeadEnd] = []
        refusals: list[DeadEnd] = []
        for change in self._changes(source, queue):
            if failures or refusals:
                self._retries += 1
                if self._retries > MAX_RETRIES:
                    break
            try:
                image = attempt(change)
            except DeadEnd as refusal:
                refusals.append(refusal)
                continue
            if image in tried:
                continue
            tried.add(image)
            try:
                return image, self._deliver_once(source, image)
            except DeadEnd as failure:
                failures.append(failure)
                queue.appendleft(image.model_dump(include=LINKED) | failure.proposal)
        raise max(failures, key=self._progress) if failures else refusals[0]

    def _changes(self, source: End, queue: deque[Fields]) -> Iterator[Fields]:
        """Yield what is queued, and whenever that runs out, the next mode that is listed."""
        modes = None
        while True:
            while queue:
                yield queue.popleft()
            modes = modes or self._pads.modes(source, self._pads.get_format(source))
            if (mode := next(modes, None)) is None:
                return
            yield mode.model_dump()

    def _progress(self, failure: DeadEnd) -> int:
        """The failure that came furthest is the one worth telling."""
        return len(self._flow.upstream(failure.end))

    def _deliver_once(self, source: End, image: Format) -> list[Choice]:
        if (source, image) not in self._failed:
            try:
                return self._deliver(source, image)
            except DeadEnd as failure:
                self._failed[source, image] = failure
        raise self._failed[source, image]
