"""The order in which formats are tried on a source pad.

A driver that refuses a format answers with one that it would take. That counter-proposal travels
upstream and is tried next, which usually ends the search at once. Only then come the enumerations.
Failures are remembered, and the number of proposals is bounded.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator

from mediad.model.settings.formats import Format
from mediad.pipeline.check.formats import LINKED
from mediad.pipeline.check.shape import size_of
from mediad.pipeline.plan.dead_ends import DeadEnd
from mediad.pipeline.plan.draft import Choice
from mediad.pipeline.plan.goal import Fit
from mediad.pipeline.plan.trial import TryPads
from mediad.pipeline.settings.base import Fields
from mediad.pipeline.state.codes import is_bayer
from mediad.pipeline.state.flow import End, Flow

MAX_RETRIES = 500
"""How many second choices may be tried, anywhere behind one source, before giving up."""

Deliver = Callable[[End, Format], list[Choice]]
"""Takes a format down a pad's links, or raises `DeadEnd`."""


class Search:
    """One search behind one source, with one way of fitting the picture."""

    def __init__(self, pads: TryPads, flow: Flow, deliver: Deliver, fit: Fit) -> None:
        self.fit = fit
        self._pads, self._flow, self._deliver = pads, flow, deliver
        self._failed: dict[object, DeadEnd] = {}
        self._retries = 0

    def run(
        self, source: End, attempt: Callable[[Fields], Format], first: Iterable[Fields]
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
                return image, self.deliver(source, image)
            except DeadEnd as failure:
                failures.append(failure)
                queue.appendleft(image.model_dump(include=LINKED) | failure.proposal)
        # An entity that could do it, given another size, knows best what to ask of the one before.
        hopeful = next((refusal for refusal in refusals if refusal.misfit), None)
        raise hopeful or (max(failures, key=self._progress) if failures else refusals[0])

    def deliver(self, source: End, image: Format) -> list[Choice]:
        """Take a format down a pad's links, unless that is known to fail."""
        exact, alike = (source, image), (source, is_bayer(image.code), size_of(image))
        if known := self._failed.get(exact) or self._failed.get(alike):
            raise known
        try:
            return self._deliver(source, image)
        except DeadEnd as failure:
            self._failed[alike if failure.misfit else exact] = failure
            raise

    def _changes(self, source: End, queue: deque[Fields]) -> Iterator[Fields]:
        """Yield what is queued, and whenever that runs out, the next format that is listed."""
        listed = self._pads.listed(source)
        while True:
            while queue:
                yield queue.popleft()
            if (change := next(listed, None)) is None:
                return
            yield change.model_dump()

    def _progress(self, failure: DeadEnd) -> tuple[int, bool]:
        """The failure that came furthest is the one worth telling."""
        return len(self._flow.upstream(failure.end)), failure.misfit
