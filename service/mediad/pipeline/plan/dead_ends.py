"""Why a format gets no further, and what would."""

from collections.abc import Iterable, Mapping
from typing import Any

from mediad.model.errors import Rejected
from mediad.model.settings.formats import SizeRange
from mediad.pipeline.state.flow import End, Flow
from mediad.text.names import Name

_MOST_LISTED = 12


class DeadEnd(Exception):
    """A pad or video node does not take a format. `proposal` holds fields that it would take.

    A `misfit` is down to the size alone: another code of the same kind would not help.
    """

    def __init__(
        self, end: End, why: str, proposal: Mapping[str, Any] | None = None, *, misfit: bool = False
    ) -> None:
        super().__init__(why)
        self.end, self.why, self.proposal, self.misfit = end, why, dict(proposal or {}), misfit

    @property
    def is_about_size(self) -> bool:
        return self.misfit or (bool(self.proposal) and self.proposal.keys() <= {"width", "height"})

    def as_error(
        self, flow: Flow, task: str, names: list[Name], sizes: list[SizeRange]
    ) -> Rejected:
        """Tell the user, along with the codes or pixel formats and the sizes on offer there."""
        offers = [_listing(names), _listing(map(_spelled, sizes))]
        offer = f". It offers {' at '.join(filter(None, offers))}" if any(offers) else ""
        return Rejected(
            f"cannot {task}: {flow.name(self.end)} {self.why}{offer}",
            entity=flow.entity(self.end).name,
            pad=self.end.pad,
            offered={"formats": names, "sizes": [size.model_dump() for size in sizes]},
        )


def spelled_wish(fields: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} {value}" for key, value in fields.items())


def _spelled(size: SizeRange) -> str:
    least, most = f"{size.min_width}x{size.min_height}", f"{size.max_width}x{size.max_height}"
    return most if least == most else f"{least} to {most}"


def _listing(items: Iterable[Name]) -> str:
    texts = list(dict.fromkeys(map(str, items)))
    rest = len(texts) - _MOST_LISTED
    return ", ".join(texts[:_MOST_LISTED]) + (f" and {rest} more" if rest > 0 else "")
