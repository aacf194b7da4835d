"""Every method of the API. Importing a module here adds its methods to the table."""

from mediad.rpc.method import METHODS
from mediad.rpc.methods import (
    controls,
    devices,
    events,
    pads,
    pipelines,
    profiles,
    receivers,
    runs,
    server,
    video,
)

__all__ = [
    "METHODS",
    "controls",
    "devices",
    "events",
    "pads",
    "pipelines",
    "profiles",
    "receivers",
    "runs",
    "server",
    "video",
]
