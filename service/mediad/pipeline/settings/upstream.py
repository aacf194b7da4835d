"""Guides for older drivers set everything on the video node. Say which entity has it here."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from mediad.kernel.controls import Controls
from mediad.kernel.media import MediaDevice
from mediad.kernel.subdev import Subdev
from mediad.model.device.topology import Entity
from mediad.model.errors import MediadError, NotFound, Unsupported
from mediad.pipeline.state.signal import mode_of
from mediad.text.quoting import quoted

_Has = Callable[[Subdev], object]


def _has_interval(node: Subdev) -> object:
    return any(node.find_interval(pad, stream) for pad, stream in node.streams())


# By a word in the name of the ioctl that the video node lacks.
_OWNERS: dict[str, tuple[str, _Has]] = {
    **dict.fromkeys(("TIMINGS", "EDID", "STD"), ("the receiver upstream is", mode_of)),
    "PARM": ("upstream, the frame interval is on", _has_interval),
}


@contextmanager
def pointing_upstream(device: MediaDevice) -> Iterator[None]:
    """If the block asks a video node for what only an entity upstream has, name that entity."""
    try:
        yield
    except (NotFound, Unsupported) as error:
        with suppress(MediadError):
            if "upstream" not in error.data and (sought := _sought(error)):
                _point(device, error, *sought)
        raise


def _sought(error: MediadError) -> tuple[str, _Has] | None:
    if isinstance(error, NotFound) and (control := error.data.get("control")):
        return "upstream, that control is on", lambda node: Controls(node).name(control)
    return next((x for word, x in _OWNERS.items() if word in error.data.get("ioctl", "")), None)


def _point(device: MediaDevice, error: MediadError, phrase: str, has: _Has) -> None:
    def is_owner(entity: Entity) -> bool:
        with suppress(MediadError), device.open(entity) as node:
            return isinstance(node, Subdev) and bool(has(node))
        return False

    graph = device.refresh()
    nodes = [x for x in graph.matching(error.data.get("entity", "")) if x.is_video]
    for enabled_only in (True, False):
        upstream = graph.upstream(nodes, enabled_only=enabled_only)[len(nodes) :]
        if owners := list(filter(is_owner, upstream))[:4]:
            names = " or ".join(f"{quoted(x.name)} ({x.node})" for x in owners)
            error.message += f"; {phrase} {names}, so name that"
            error.concerning(upstream=[x.name for x in owners])
            return
