"""Finding what a descriptor names in a topology, by media-ctl's rules before our own."""

from collections.abc import Callable

from mediad.model.errors import Ambiguous, MediadError, NotFound, Rejected
from mediad.text import Json, matching
from mediad.text.spelling import LINK_FLAGS, kernel_bytes


def knows_code(ask: Callable[..., Json], name: str) -> bool:
    """Whether the daemon has a vendor's code of this name. It checks that before the entity."""
    try:
        ask("format.sizes", entity=0, pad=0, code=name)
    except MediadError as error:
        return error.kind == "not_found"
    return True


class Lookup:
    """A topology, as JSON. What it returns names entities by id."""

    def __init__(self, topology: Json) -> None:
        self._entities: list[Json] = sorted(topology["entities"], key=lambda entity: entity["id"])
        self._links: list[Json] = topology["links"]

    def entity(self, given: str | int) -> Json:
        """Take the first with that name as media-ctl sees it; else a whole name, or a glob."""
        if isinstance(given, int):
            found = matching.entities(given, self._entities)
        else:
            raw = kernel_bytes(given)
            names = [(kernel_bytes(entity["name"]), entity) for entity in self._entities]
            found = [x for name, x in names if raw in (name[:31], name)][:1]
            found = found or matching.named(given, self._entities)
        if not found:
            raise NotFound.entity(given, self._entities)
        if len(found) > 1:
            raise Ambiguous.entity(given, found)
        return found[0]

    def place(self, place: Json) -> Json:
        """Resolve anything that has an `entity`, and perhaps a `pad`."""
        entity = self.entity(place["entity"])
        if place.get("pad", -1) >= len(entity["pads"]):
            raise NotFound.pad(entity["name"], place["pad"], len(entity["pads"]))
        return place | {"entity": entity["id"]}

    def step(self, step: Json) -> Json:
        """Resolve a step that `syntax` has read, and check a link's flags."""
        if step["type"] == "link":
            return self._link(step)
        step = self.place(step) if "entity" in step else step
        if "format" in step and "sink" in self.entity(step["entity"])["pads"][step["pad"]]["flags"]:
            return step | {"format": step["format"] | {"flags": []}}  # Only a source converts.
        return step

    def _link(self, step: Json) -> Json:
        step = step | {end: self.place(step[end]) for end in ("source", "sink")}
        flags = step["flags"]
        ends = [(step[end]["entity"], step[end]["pad"]) for end in ("source", "sink")]
        for link in self._links:
            if [(link[end]["entity_id"], link[end]["pad"]) for end in ("source", "sink")] == ends:
                has = sum(bit for flag, bit in LINK_FLAGS.items() if link[flag])
                if flags & ~(has | LINK_FLAGS["enabled"]):
                    raise Rejected(f"that link cannot have the flags {flags}; give 1 or 0")
        return step
