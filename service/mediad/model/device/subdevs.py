"""What a sub-device node can do."""

from mediad.model.addressing import EntityParams
from mediad.model.base import Flag, Result
from mediad.text.names import Name


class Capabilities(Result):
    """What a sub-device node can do, on this kernel."""

    version: str | None
    """The kernel's version, or null before Linux 5.10, which cannot be asked."""
    read_only: bool
    streams: bool
    """It has a routing table, and the kernel's streams API is on."""
    client_capabilities: list[Name]
    """What the kernel granted to mediad: `streams`, `interval_uses_which`."""
    held: bool = False
    """`subdev.hold` or a profile keeps the node open."""


class Hold(EntityParams):
    """Keeps a node open, or lets it go."""

    held: Flag = True
