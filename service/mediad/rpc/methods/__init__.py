"""Every method of the API. Importing a module here adds its methods to the table."""

from mediad.rpc.method import METHODS
from mediad.rpc.methods import (
    controls,
    devices,
    diagnosis,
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
    "diagnosis",
    "events",
    "pads",
    "pipelines",
    "profiles",
    "receivers",
    "runs",
    "server",
    "video",
]
