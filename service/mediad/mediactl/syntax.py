"""The descriptors that media-ctl's options take, read into the steps of pipeline.run.

    -l  "a":1 -> "b":0 [1], ...
    -R  "a" [0/0 -> 1/0 [1], ...]
    -V  "a":1/0 [fmt:UYVY8_2X8/640x480 field:none crop:(0,0)/640x480 @1/30], ...

Whatever media-ctl accepts means the same here, oddities included: a missing number is 0, `fmt:`
clears the properties before it, and a format with no size is not set. Where that is unlikely to
be what was meant, a `Reader` adds to its `notes`. We accept more than media-ctl, never less.
"""

from collections.abc import Callable

from mediad.text import Json, read, spelling
from mediad.text.quoting import quoted
from mediad.text.scanner import Scanner, TextError

SETTERS = ("set-dv", "reset", "links", "set-routes", "set-v4l2")
"""The options that change a device, in the order in which media-ctl acts on them."""

_KEYS = ("fmt", "crop", "compose", "crop.bounds", "compose.bounds", "stream", *spelling.PROPERTIES)
# media-ctl ends a name at either quote. Failing that, the other kind may be part of it.
_NAME = r"""["'][^"']*["'](?=\s*[:[])|"[^"]*"|'[^']*'"""


class Reader(Scanner):
    """Reads the argument of one option. Entities come out as they are given: a name or an id."""

    is_strict = True

    def __init__(self, text: str, is_vendors: Callable[[str], bool] = lambda code: False) -> None:
        super().__init__(text)
        self._is_vendors = is_vendors
        self.notes: list[str] = []

    def steps(self, option: str) -> list[Json]:
        """Read the argument of one of `SETTERS`. A link's `flags` are for the caller to check."""
        if option == "set-dv":
            place = self.stream()
            del place["stream"]
            return [{"type": "timings", **place, "timings": "detected"}]
        if option == "reset":
            return [{"type": "reset_links"}]
        if option == "set-routes":
            return [
                self._only(self._routing, "give each entity's routes in an option of their own")
            ]
        item = self._link if option == "links" else self._pad_properties
        items = [item()]
        while self.take(",") and not self.is_done():
            items.append(item())
        if not self.is_done():
            raise self.error('expected "," or the end')
        return items

    def stream(self) -> Json:
        """Read `"a":1/0`."""
        return self._only(self._stream, "this option takes one pad")

    def link(self) -> Json:
        """Read one link, as typed under --interactive."""
        return self._only(self._link, "give one link a line")

    def number(self) -> int:
        """Read as C's strtoul does into 32 bits."""
        text = self.match(r"[+-]?[0-9]+")
        magnitude = int(text.lstrip("+-0")[:21] or 0)
        if magnitude >= 2**64:
            return 2**32 - 1
        return (-magnitude if text.startswith("-") else magnitude) % 2**32

    def error(self, why: str, at: int | None = None) -> TextError:
        return super().error(f"column {(self.at if at is None else at) + 1}: {why}", at)

    def _only(self, item: Callable[[], Json], advice: str) -> Json:
        found = item()
        if not self.is_done():
            self.notes.append(f"{quoted(self.text[self.at :][:80])} is ignored; {advice}")
        return found

    def _link(self) -> Json:
        source, _, sink, _ = self._pad(), self.expect("->"), self._pad(), self.expect("[")
        flags = read.flags(self, spelling.LINK_FLAGS)
        ends = {"source": source, "sink": sink}
        return {"type": "link", **ends, "enabled": bool(flags & 1), "flags": flags}

    def _routing(self) -> Json:
        entity, _, routes = self._entity(), self.expect("["), [read.route(self)]
        while self.take(","):
            routes.append(read.route(self))
        self.expect("]")
        return {"type": "routing", "entity": entity, "routes": routes}

    def _entity(self) -> str | int:
        if digits := self.match(r"\+?[0-9]{1,9}"):
            return int(digits)
        if name := self.match(_NAME, as_given=True) or self.match(_NAME):
            return name[1:-1]
        if self.peek("[\"']"):
            raise self.error("this quote is not closed")
        raise self.error(
            """expected an entity's id, or its name in quotes that the shell keeps: '"name":0'"""
        )

    def _pad(self) -> Json:
        entity, _ = self._entity(), self.expect(":")
        return {"entity": entity, "pad": self.number()}

    def _stream(self) -> Json:
        return self._pad() | {"stream": Scanner.number(self) if self.take("/") else 0}

    def _pad_properties(self) -> Json:
        step = {"type": "pad", **self._stream()}
        self.expect("[")
        for key, value, at in read.properties(self):
            if key == "fmt":
                if step.get("format"):
                    self.notes.append(
                        "fmt: clears the properties of a format before it; put it first"
                    )
                step["format"] = value | {
                    "code": self._code(value, at),
                    **spelling.ZEROED,
                    "flags": [],
                }
            elif words := spelling.ATTRIBUTES.get(key):
                if not (name := words.name(value)):
                    raise self.unknown(
                        words.what, value, words.words.values(), self.at - len(value)
                    )
                converts = {} if key == "field" else {"flags": ["set_csc"]}
                step["format"] = step.get("format", {}) | {key: name} | converts
            elif key in ("interval", "crop", "compose", "stream"):
                step[key] = value
            elif key not in spelling.RECTANGLES:  # Bounds come with lines pasted from a dump.
                raise self.unknown("property", key, _KEYS, at)
        if not self.take("]"):
            raise self.error('expected a property, such as fmt: or crop:, or "]"')
        return self._without_unset(step)

    def _code(self, format_: Json, at: int) -> str | int:
        from mediad.text.bus_codes import BUS_CODES  # Slow to build, and only setters need it.

        try:
            return BUS_CODES.name(BUS_CODES.number(format_.get("code", "")))
        except ValueError as error:
            if "code" in format_ and self._is_vendors(format_["code"]):
                return str(format_["code"]).upper()
            raise self.error(str(error), at) from None

    def _without_unset(self, step: Json) -> Json:
        """Drop the values that media-ctl takes as "not given"."""
        format_ = step.get("format")
        if format_ and not (format_.get("width") and format_.get("height")):
            self.notes.append("a format is only set with fmt: and a size, so this one is ignored")
            del step["format"]
        for target in ("crop", "compose"):
            if target in step and -1 in (step[target]["left"], step[target]["top"]):
                del step[target]
        if "interval" in step and not step["interval"]["numerator"]:
            del step["interval"]
        return step
