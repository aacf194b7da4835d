"""Which device a command is about, when -d does not say."""

import os
from collections.abc import Iterator, Sequence

from mediad.client.connection import Connection, connect
from mediad.model.errors import Ambiguous, MediadError, NotFound
from mediad.text import Json, matching
from mediad.text.cameras import name_among
from mediad.text.quoting import listed, quoted
from mediad.text.typography import plain

TYPE_CHECKING = False  # Importing typing would slow the command line down.
if TYPE_CHECKING:
    from typing import Self

_MOST_EXPLAINED = 6


class SpreadOut(NotFound):
    """Each entity is on some device, and no one device has them all."""


class Device:
    """Calls about one device. As a context manager, it closes its connection."""

    def __init__(self, connection: Connection, selector: str | None) -> None:
        self.connection = connection
        self.selector = selector and plain_selector(selector)

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.close()

    def call(self, method: str, /, **params: object) -> Json:
        """Call a method on this device. Params that are None are left out."""
        given = {"device": self.selector} | params
        return self.connection.call(method, {k: v for k, v in given.items() if v is not None})

    def identify(self) -> Json:
        """Return its entry in device.list, whichever of its names chose it."""
        for found in self.connection.call("device.list")["devices"]:
            if self.selector in (found["id"], found["path"]):
                return dict(found)
        return dict(self.call("device.state")["device"])

    def explain(self, error: MediadError) -> MediadError:
        """Have the daemon say of an entity that we did not find which other device has it."""
        if isinstance(error, NotFound) and "near" in error.data and "entity" in error.data:
            try:
                self.call("subdev.capabilities", entity=error.data["entity"])
            except MediadError as fuller:
                return fuller if "found_on" in fuller.data else error
        return error

    def is_alone_at(self, bus_info: str) -> bool:
        """Whether no other device has its bus info, which media-ctl would take for this one."""
        listing = self.connection.call("device.list")["devices"]
        return [found["bus_info"] for found in listing].count(bus_info) == 1


def open_device(selector: str | None, *entities: str | int) -> Device:
    """Connect, and choose the device that `selector` names, or else the one with `entities`."""
    connection = connect()
    try:
        return choose(connection, selector, entities)
    except BaseException:
        connection.close()
        raise


def choose(connection: Connection, selector: str | None, entities: Sequence[str | int]) -> Device:
    """Return the device that `selector` names, or else the only one that has all `entities`."""
    if selector is not None:
        return Device(connection, selector)
    ids = _ids(connection)
    if len(ids) == 1:
        return Device(connection, ids[0])
    topologies = dict(_topologies(connection, ids)) if entities else {}
    graphs = (
        {id_: topologies[id_]["entities"] for id_ in topologies}
        if entities
        else {x: [] for x in ids}
    )
    every = [found for graph in graphs.values() for found in graph]
    best = [require(every, x) for x in entities]
    found = {id_: [matching.entities(x, graph) for x in entities] for id_, graph in graphs.items()}
    fitting = [id_ for id_ in found if all(found[id_])]
    # One device's "scaler" wins over another's "Scaler".
    fitting = [
        x for x in fitting if all(a[0] in b for a, b in zip(found[x], best, strict=True))
    ] or fitting
    if not fitting:
        raise _spread_out(connection, entities, topologies)
    if len(fitting) > 1:
        why = f"{len(fitting)} devices {'would fit' if entities else 'are present'}"
        cameras = [x["camera"] for id_ in fitting for y in found[id_] for x in y if "camera" in x]
        names = listed(name_among(x, cameras) for x in cameras)
        otherwise = f"; or name one of the cameras {names}" if len(cameras) > 1 else ""
        raise Ambiguous(f"{why}; choose with -d: {listed(fitting)}{otherwise}", candidates=fitting)
    return Device(connection, fitting[0])


def each(connection: Connection, selector: str | None) -> list[Device]:
    """Return the device that `selector` names, or else all of them."""
    return [Device(connection, x) for x in (_ids(connection) if selector is None else [selector])]


def require(entities: list[Json], selector: str | int) -> list[Json]:
    """Return what a selector means, or raise NotFound with near names."""
    if not (found := matching.entities(selector, entities)):
        raise NotFound.entity(selector, entities)
    return found


def entities_in(config: object) -> list[str | int]:
    """Return the entities that a config names, however sound or not the rest of it is."""
    if isinstance(config, list):
        return list(dict.fromkeys(entity for item in config for entity in entities_in(item)))
    if not isinstance(config, dict):
        return []
    entity = config.get("entity")
    return [entity] if isinstance(entity, str | int) else entities_in(list(config.values()))


def _spread_out(
    connection: Connection, selectors: Sequence[str | int], topologies: dict[str, Json]
) -> SpreadOut:
    """Say where each entity is, and what it can be connected to there."""
    facts = [f"no one device has all of {listed(dict.fromkeys(selectors))}"]
    for selector in list(dict.fromkeys(selectors))[:_MOST_EXPLAINED]:
        for id_, topology in topologies.items():
            for entity in matching.entities(selector, topology["entities"])[:1]:
                reach = _reach(Device(connection, id_), entity)
                facts.append(f"{quoted(entity['name'])} is on {id_}, and {reach}")
    return SpreadOut("\n  ".join(facts))


def _reach(device: Device, entity: Json) -> str:
    if entity["interface"] == "v4l_video":
        sources = device.call("pipeline.reach")["sources"]
        feeding = (x for x in sources if any(y["entity_id"] == entity["id"] for y in x["sinks"]))
        return f"is reached by {listed(x['entity'] for x in feeding) or 'nothing'}"
    (source,) = device.call("pipeline.reach", source=entity["id"])["sources"]
    return f"reaches {listed(x['entity'] for x in source['sinks']) or 'nothing'}"


def plain_selector(given: str) -> str:
    """Take a node's number, as media-ctl does, or a link to it that udev has made."""
    if plain(given).isdigit():
        return f"/dev/media{plain(given)}"
    return os.path.realpath(given) if os.path.isabs(given) and os.path.islink(given) else given


def _ids(connection: Connection) -> list[str]:
    found = connection.call("device.list")
    if not found["devices"]:
        raise NotFound("; ".join(found["problems"]) or "there are no media devices")
    return [device["id"] for device in found["devices"]]


def _topologies(connection: Connection, ids: list[str]) -> Iterator[tuple[str, Json]]:
    topologies = connection.batch([("device.topology", {"device": id_}) for id_ in ids])
    for id_, topology in zip(ids, topologies, strict=True):
        if not isinstance(topology, MediadError):
            yield id_, topology
        elif topology.kind != "gone":  # It might be the one that is meant, so do not guess.
            raise type(topology)(f"{topology.message}; for another device, use -d", **topology.data)
