"""The descriptors that media-ctl's options take, read into the steps of pipeline.run.

    -l  "a":1 -> "b":0 [1], ...
    -R  "a" [0/0 -> 1/0 [1], ...]
    -V  "a":1/0 [fmt:UYVY8_2X8/640x480 field:none crop:(0,0)/640x480 @1/30], ...

Whatever media-ctl accepts means the same here, oddities included: a missing number is 0, `fmt:`
clears the properties before it, and a format with no size is not set. Where that is unlikely to
be what was meant, a `Reader` adds to its `notes`. We accept more than media-ctl, never less.
"""

from __future__ import annotations

import re

from mediad.mediactl import spelling
from mediad.text.quoting import listed, nearest, printable, quoted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from mediad.mediactl import Json
    from mediad.text.names import Name

SETTERS = ("set-dv", "reset", "links", "set-routes", "set-v4l2")
"""The options that change a device, in the order in which media-ctl acts on them."""

_KEYS = ("fmt", "crop", "compose", "crop.bounds", "compose.bounds", "stream", *spelling.PROPERTIES)


class DescriptorError(ValueError):
    """A descriptor cannot be read. `column` counts from 1."""

    def __init__(self, text: str, position: int, why: str) -> None:
        super().__init__(f"column {position + 1}: {why}")
        self.text, self.column = text, position + 1

    def pointer(self) -> str:
        """Return the descriptor, and under it a mark at the column."""
        line = re.sub(r"\s", " ", self.text)
        start = max(self.column - 100, 0)
        before = printable(line[start : self.column - 1])
        return f"  {before}{printable(line[self.column - 1 :][:100])}\n  {' ' * len(before)}^"


class Reader:
    """Reads the argument of one option. Entities come out as they are given: a name or an id."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._at = 0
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
            return [self._routing()]
        return self._list(self._link if option == "links" else self._pad_properties)

    def stream(self) -> Json:
        """Read `"a":1/0`."""
        place = self._stream()
        self._ignore_rest("this option takes one pad")
        return place

    def link(self) -> Json:
        """Read one link, as typed under --interactive."""
        link = self._link()
        self._ignore_rest("give one link a line")
        return link

    def _list(self, item: Callable[[], Json]) -> list[Json]:
        items = [item()]
        while self._take(",") and not self._is_done():
            items.append(item())
        if not self._is_done():
            raise self._error('expected "," or the end')
        return items

    def _link(self) -> Json:
        source = self._pad()
        self._expect("->")
        sink = self._pad()
        self._expect("[")
        flags = self._flags(octal=False)
        ends = {"source": source, "sink": sink}
        return {"type": "link", **ends, "enabled": bool(flags & 1), "flags": flags}

    def _routing(self) -> Json:
        entity = self._entity()
        self._expect("[")
        routes = [self._route()]
        while self._take(","):
            routes.append(self._route())
        self._expect("]")
        self._ignore_rest("give each entity's routes in an option of their own")
        return {"type": "routing", "entity": entity, "routes": routes}

    def _route(self) -> Json:
        route: Json = {}
        for end, follower in (("sink", "->"), ("source", "[")):
            route[f"{end}_pad"] = self._number()
            self._expect("/")
            route[f"{end}_stream"] = self._number()
            self._expect(follower)
        start = self._at
        flags = self._flags(octal=True)
        if flags > 1:
            raise self._error("a route's flags are 1 for active, or 0", start)
        return route | {"active": bool(flags)}

    def _flags(self, octal: bool) -> int:
        digits = self._match(r"0[xX][0-9a-fA-F]{1,8}" + (r"|0[0-7]{1,11}" if octal else ""))
        flags = int(digits, 16 if "x" in digits.lower() else 8) if digits else self._number()
        self._expect("]")
        return flags

    def _entity(self) -> str | int:
        if digits := self._match(r"\+?[0-9]{1,9}"):
            return int(digits)
        start = self._at
        # media-ctl ends a name at either quote. Failing that, the other kind may be part of it.
        name = self._match(r"""["'][^"']*["'](?=\s*[:[])|"[^"]*"|'[^']*'""")
        if name:
            return name[1:-1]
        if self._text.startswith(('"', "'"), start):
            raise self._error("this quote is not closed")
        raise self._error(
            """expected an entity's id, or its name in quotes that the shell keeps: '"name":0'"""
        )

    def _pad(self) -> Json:
        entity = self._entity()
        self._expect(":")
        return {"entity": entity, "pad": self._number()}

    def _stream(self) -> Json:
        return self._pad() | {"stream": self._number(required=True) if self._take("/") else 0}

    def _pad_properties(self) -> Json:
        step = {"type": "pad", **self._stream()}
        self._expect("[")
        is_first = True
        while not self._take("]"):
            self._property(step, is_first)
            self._take(",")
            is_first = False
        return self._without_unset(step)

    def _property(self, step: Json, is_first: bool) -> None:
        if self._take("@"):
            numerator = self._number()
            self._expect("/")
            step["interval"] = {"numerator": numerator, "denominator": self._number()}
            return
        start = self._at
        key = self._match(r"[A-Za-z.]+:").lower().removesuffix(":")
        if not key and self._text.startswith("(", start):
            key = "crop"
        elif not key and is_first and self._text[start : start + 1].isalnum():
            key = "fmt"
        if key == "fmt":
            self._format(step)
        elif key == "stream":  # This and the bounds come with lines that are pasted from a dump.
            step["stream"] = self._number(required=True)
        elif key in spelling.PROPERTIES:
            field, format_ = spelling.PROPERTIES[key], step.setdefault("format", {})
            format_[field] = self._word(spelling.ATTRIBUTES[field])
            if field != "field":
                format_["flags"] = ["set_csc"]
        elif key in _KEYS:
            step[key] = self._rect()
        elif key:
            raise self._unknown("property", key, _KEYS, start)
        else:
            raise self._error('expected a property, such as fmt: or crop:, or "]"', start)

    def _format(self, step: Json) -> None:
        if step.get("format"):
            self.notes.append("fmt: clears the properties of a format before it; put it first")
        word = self._match(r"\w+")
        code: Name | None = spelling.code_name(word)
        if code is None:
            names = [name for name, _ in spelling.known_codes()]
            raise self._unknown("bus code", word, names, self._at - len(word))
        self._take("/")
        step["format"] = {"code": code, **self._size(), **spelling.ZEROED, "flags": []}

    def _word(self, words: spelling.Words) -> str:
        word = self._match(r"[\w-]+")
        if name := words.name(word):
            return name
        raise self._unknown(words.what, word, words.words.values(), self._at - len(word))

    def _size(self) -> Json:
        width = self._number()
        if not self._match("[xX]"):
            raise self._error("expected a size, such as 640x480")
        return {"width": width, "height": self._number()}

    def _rect(self) -> Json:
        corner = []
        for before in "(,":
            self._expect(before)
            corner.append((self._number() + 2**31) % 2**32 - 2**31)
        self._expect(")")
        self._expect("/")
        return {"left": corner[0], "top": corner[1], **self._size()}

    def _without_unset(self, step: Json) -> Json:
        """Drop the values that media-ctl takes as "not given"."""
        format_ = step.get("format")
        if format_ and not (format_.get("width") and format_.get("height")):
            self.notes.append("a format is only set with fmt: and a size, so this one is ignored")
            del step["format"]
        for target in ("crop", "compose"):
            step.pop(f"{target}.bounds", None)
            if target in step and -1 in (step[target]["left"], step[target]["top"]):
                del step[target]
        if "interval" in step and not step["interval"]["numerator"]:
            del step["interval"]
        return step

    def _number(self, required: bool = False) -> int:
        """Read as C's strtoul does into 32 bits."""
        text = self._match(r"[+-]?[0-9]+")
        if required and not text:
            raise self._error("expected a number")
        magnitude = int(text.lstrip("+-0")[:21] or 0)
        if magnitude >= 2**64:
            return 2**32 - 1
        return (-magnitude if text.startswith("-") else magnitude) % 2**32

    def _skip_spaces(self) -> None:
        while self._text[self._at : self._at + 1].isspace():
            self._at += 1

    def _match(self, pattern: str) -> str:
        self._skip_spaces()
        match = re.compile(pattern, re.ASCII).match(self._text, self._at)
        self._at = match.end() if match else self._at
        return match[0] if match else ""

    def _take(self, token: str) -> bool:
        self._skip_spaces()
        found = self._text.startswith(token, self._at)
        self._at += len(token) * found
        return found

    def _expect(self, token: str) -> None:
        if not self._take(token):
            raise self._error(f'expected "{token}"')

    def _is_done(self) -> bool:
        self._skip_spaces()
        return self._at == len(self._text)

    def _ignore_rest(self, advice: str) -> None:
        if not self._is_done():
            self.notes.append(f"{quoted(self._text[self._at :][:80])} is ignored; {advice}")

    def _error(self, why: str, position: int | None = None) -> DescriptorError:
        return DescriptorError(self._text, self._at if position is None else position, why)

    def _unknown(self, what: str, word: str, known: Iterable[str], at: int) -> DescriptorError:
        near = nearest(word, known)
        hint = f"did you mean {listed(near)}?" if near else f"there are {listed(known, 14)}"
        return self._error(f"unknown {what} {quoted(word[:80])}; {hint}", at)
