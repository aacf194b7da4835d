"""Finding what a descriptor names in a topology, by media-ctl's rules before our own."""

from __future__ import annotations

from mediad.mediactl.spelling import LINK_FLAGS, kernel_bytes
from mediad.model.errors import Ambiguous, NotFound, Rejected
from mediad.text.quoting import listed, quoted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mediad.mediactl import Json


class Lookup:
    """A topology, as JSON. What it returns names entities by id."""

    def __init__(self, topology: Json) -> None:
        self._entities: list[Json] = sorted(topology["entities"], key=lambda entity: entity["id"])
        self._links: list[Json] = topology["links"]

    def entity(self, given: str | int) -> Json:
        """Take the first with that name as media-ctl sees it; else a whole name, or a glob."""
        if isinstance(given, int):
            found = [entity for entity in self._entities if entity["id"] == given]
        else:
            raw = kernel_bytes(given)
            names = [(kernel_bytes(entity["name"]), entity) for entity in self._entities]
            found = [x for name, x in names if raw in (name[:31], name)][:1] or self._like(given)
        if not found:
            raise NotFound.among("entity", given, (entity["name"] for entity in self._entities))
        if len(found) > 1:
            choices = listed(entity["name"] for entity in found)
            raise Ambiguous(f"{quoted(given)} matches several entities; give one of {choices}")
        return found[0]

    def place(self, place: Json) -> Json:
        """Resolve anything that has an `entity`, and perhaps a `pad`."""
        entity = self.entity(place["entity"])
        count = len(entity["pads"])
        if place.get("pad", -1) >= count:
            has = f"its last is {count - 1}" if count else "it has none"
            raise NotFound(f"{quoted(entity['name'])} has no pad {place['pad']}; {has}")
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

    def _like(self, pattern: str) -> list[Json]:
        from fnmatch import fnmatchcase

        folded = pattern.casefold()
        return [x for x in self._entities if fnmatchcase(x["name"].casefold(), folded)]
