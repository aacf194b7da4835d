"""Which video nodes a picture can get to."""

from mediad.model.addressing import EntityName, EntitySelector, OnDevice
from mediad.model.base import Result, omitted


class Reach(OnDevice):
    """Asks which video nodes each source can be connected to."""

    source: EntitySelector | None = omitted()
    """Ask only about this entity, which need not be a source."""


class SourceReach(EntityName):
    """A source, and where its picture can go."""

    sinks: list[EntityName]
    """The video nodes to which some choice of links and routes leads."""


class Reachable(Result):
    """The sources of a device."""

    sources: list[SourceReach]
