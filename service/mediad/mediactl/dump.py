"""Reading `media-ctl -p` output, as people paste it, into the state of each device.

Text that is not a dump's is passed over. That is safe because a dump is redundant: each entity
counts its pads, links and routes, and each link is listed at both ends. What was lost on the way
shows as a gap in that, and is reported.
"""

import re
from dataclasses import dataclass, field

from mediad.mediactl import brackets
from mediad.mediactl.draft import NO_ENTITIES, DraftDevice, DraftEntity, LinkEnd
from mediad.mediactl.node_formats import add_node_formats
from mediad.mediactl.paste import Paste
from mediad.mediactl.report import without_prose
from mediad.mediactl.statements import Statement, scan
from mediad.model.device.state import DeviceState
from mediad.model.device.topology import Pad
from mediad.model.settings.routing import Route
from mediad.text.encoding import decode_file
from mediad.text.quoting import quoted
from mediad.text.spelling import PAD_FLAGS, SIGNALS

MAX_DUMP_BYTES = 2 << 20
"""Eighty times the largest real dump that we know."""

_MOST_DEVICES = 64
_MOST_FAULTS = 12
_OLD_PAD_FLAGS = {"input": "sink", "output": "source", "internal": "0x8", "unknown": ""}


class DumpError(ValueError):
    """A dump that is damaged or incomplete. Each of `faults` is a line number and a reason."""

    def __init__(self, faults: list[tuple[int, str]], summary: str = "") -> None:
        self.faults = faults
        lines = [f"line {line}: {why}" for line, why in faults[:_MOST_FAULTS]]
        if len(faults) > _MOST_FAULTS:
            lines.append(f"and {len(faults) - _MOST_FAULTS} more")
        super().__init__("\n  ".join([summary, *lines] if summary else lines))


@dataclass
class Dump:
    """What a file holds."""

    devices: list[DeviceState] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_dump(content: bytes) -> Dump:
    """Read every device in a file. Raises DumpError."""
    if len(content) > MAX_DUMP_BYTES:
        why = f"the file is over the limit of {MAX_DUMP_BYTES >> 20} MiB; cut out the dump itself"
        raise DumpError([], why)
    try:
        text = without_prose(decode_file(content, errors="backslashreplace"))
    except ValueError as error:
        raise DumpError([], str(error)) from None
    reader, paste = _Reader(), Paste(text)
    for statement in scan(paste):
        try:
            reader.take(statement)
        except ValueError as error:
            raise DumpError([(statement.line, str(error))]) from None
    dump = reader.finish()
    unused = list(add_node_formats(paste, dump.devices))[:_MOST_FAULTS]
    dump.warnings += [f"line {line}: {why}" for line, why in unused]
    return dump


class _Reader:
    """Sorts statements into drafts. Each kind has a method; `_in_entity_` ones need an entity."""

    def __init__(self) -> None:
        self._drafts = [DraftDevice(line=1)]
        self._open: DraftEntity | None = None
        self._warnings: dict[str, int] = {}
        self._line = 1

    def take(self, statement: Statement) -> None:
        self._line = statement.line
        if handler := getattr(self, f"_on_{statement.kind}", None):
            handler(statement)
        elif self._open and (handler := getattr(self, f"_in_entity_{statement.kind}", None)):
            self._drafts[-1].goes_on()
            handler(self._open, statement.fields)

    def finish(self) -> Dump:
        drafts: list[DraftDevice] = []
        for draft in self._drafts:
            if any(draft.is_excerpt_of(earlier) for earlier in drafts):
                self._warnings.setdefault("entities that are quoted again are ignored", draft.line)
            elif draft.is_empty() and any(other.entities for other in self._drafts):
                self._warnings.setdefault(f"this device is ignored: {NO_ENTITIES}", draft.line)
            elif draft.entities or draft.info or draft.gaps:
                drafts.append(draft)
        if not drafts:
            raise DumpError([], "there is no dump here; save what `media-ctl -p` prints")
        if all(draft.is_empty() for draft in drafts):
            raise DumpError([(draft.line, NO_ENTITIES) for draft in drafts])
        whole = [draft for draft in drafts if not draft.faults()]
        if not any(draft.info for draft in whole) and len(whole) < len(drafts):
            faults = [fault for draft in drafts for fault in draft.faults()]
            raise DumpError(faults, "the dump is truncated; get all that `media-ctl -p` prints")
        for draft in drafts:
            for line, why in draft.faults()[:1]:
                name = quoted(draft.info["model"]) if draft.info else "this device"
                self._warnings[f"{why}; so {name} is incomplete, and is left out"] = line
        drafts = []
        for draft in reversed(whole):
            if any(map(draft.is_same_as, drafts)):
                self._warnings["this device is dumped again below, and the last counts"] = (
                    draft.line
                )
            else:
                drafts.insert(0, draft)
        for draft in drafts:
            for line, _ in draft.last_gaps:
                self._warnings.setdefault("entities without links may have been left out", line)
            if not draft.info:
                why = "the header is missing, and with it the device's name, and perhaps entities"
                self._warnings.setdefault(why, draft.line)
        return Dump(
            [draft.state(index) for index, draft in enumerate(drafts)],
            [f"line {line}: {why}" for why, line in self._warnings.items()],
        )

    def _warn(self, why: str) -> None:
        self._warnings.setdefault(why, self._line)

    def _draft(self, start_anew: bool = False) -> DraftDevice:
        """Return the device being read, or the next if its entities have begun."""
        self._open = None
        if start_anew or self._drafts[-1].entities:
            if len(self._drafts) == _MOST_DEVICES:
                raise ValueError(f"there are more than {_MOST_DEVICES} devices; split the file")
            self._drafts.append(DraftDevice(self._line))
        return self._drafts[-1]

    def _on_found(self, statement: Statement) -> None:
        self._draft().announced = int(statement.fields["count"])

    def _on_version(self, statement: Statement) -> None:
        self._draft(bool(self._drafts[-1].info)).media_version = statement.fields["version"]

    def _on_device(self, statement: Statement) -> None:
        draft = self._draft(bool(self._drafts[-1].info))
        draft.info, draft.line = statement.fields, statement.line

    def _on_topology(self, statement: Statement) -> None:
        self._draft().has_topology = True

    def _on_entity(self, statement: Statement) -> None:
        entity = DraftEntity.of(statement)
        draft = self._draft() if entity.id in self._drafts[-1].entities else self._drafts[-1]
        if not (draft.entities or draft.info):
            draft.line = statement.line
        draft.goes_on()
        self._open = draft.entities[entity.id] = entity

    def _on_omission(self, statement: Statement) -> None:
        draft = self._drafts[-1]
        if draft.info or draft.entities:
            draft.last_gaps.append((statement.line, "something was left out here"))
        if self._open and not self._open.is_settled():
            draft.goes_on()

    def _on_damaged(self, statement: Statement) -> None:
        starts_a_part = re.match(r"Media|-\s*entity \d", statement.text)
        if self._open or starts_a_part:
            why = f"{quoted(statement.text)} is cut short or garbled"
            self._drafts[-1].gaps.append((statement.line, why))
        if starts_a_part:
            self._open = None

    def _on_foreign(self, statement: Statement) -> None:
        # What follows a whole dump, such as the output of --get-v4l2, is not its last pad's.
        entity, is_command = self._open, "-ctl" in statement.text
        if entity and entity.is_whole() and (entity.is_settled() or is_command):
            self._open = None
        if is_command and not self._drafts[-1].entities:
            self._drafts[-1].announced = None  # That was an earlier command's, with -v.

    def _in_entity_type(self, entity: DraftEntity, fields: dict[str, str]) -> None:
        if entity.type:
            raise ValueError("the line that starts this entity is missing")
        entity.type = (" ".join(fields["type"].split()), fields["subtype"])
        entity.flags = int(fields.get("flags", "0"), 16)

    def _in_entity_node(self, entity: DraftEntity, fields: dict[str, str]) -> None:
        entity.node = fields["path"]

    def _in_entity_route(self, entity: DraftEntity, fields: dict[str, str]) -> None:
        route = Route(
            sink_pad=int(fields["sink_pad"]),
            sink_stream=brackets.stream_id(fields["sink_stream"]),
            source_pad=int(fields["source_pad"]),
            source_stream=brackets.stream_id(fields["source_stream"]),
            active=bool({"active", "enabled"} & {*brackets.squeezed(fields["flags"]).split(",")}),
        )
        if max(route.sink_pad, route.source_pad) >= entity.counts["pad"]:
            raise ValueError(f"the route {route} names a pad that {entity} does not have")
        entity.routes.append(route)

    def _in_entity_pad(self, entity: DraftEntity, fields: dict[str, str]) -> None:
        index = int(fields["index"])
        if index in entity.pads or index >= entity.counts["pad"]:
            raise ValueError(f"pad {index} does not belong to {entity}; lines are missing above")
        words = brackets.squeezed(re.sub(r"(?i)must.", "must_", fields.get("flags", ""))).split(",")
        flags = brackets.read_flags(PAD_FLAGS, ",".join(_OLD_PAD_FLAGS.get(x, x) for x in words))
        entity.pads[index] = Pad(index=index, flags=flags)

    def _in_entity_link(self, entity: DraftEntity, fields: dict[str, str]) -> None:
        if "flags" not in fields:
            self._warn("links that have lost their square brackets are taken as disabled")
        flags = brackets.squeezed(fields.get("flags", "")).replace("active", "enabled").split(",")
        for flag in flags:
            if not re.fullmatch(r"|enabled|immutable|dynamic|0x[0-9a-f]+", flag):
                raise ValueError(f"{quoted(flag)} is no link flag that media-ctl prints")
        outgoing = fields["arrow"] == "->"
        far = (fields["name"], int(fields["pad"]))
        end = LinkEnd(self._line, entity.last_pad(), outgoing, *far, frozenset(flags))
        entity.ends.append(end)

    def _in_entity_format(self, entity: DraftEntity, fields: dict[str, str]) -> None:
        stream = brackets.read_stream(entity.last_pad(), fields["body"], self._warn)
        if entity.streams.setdefault((stream.pad, stream.stream), stream) != stream:
            raise ValueError(f"pad {stream.pad} of {entity} has two formats; are lines missing?")

    def _in_entity_timings(self, entity: DraftEntity, fields: dict[str, str]) -> None:
        label, _, text = brackets.squeezed(fields["body"]).partition(":")
        pad = entity.last_pad()
        if text.startswith("unknown"):
            self._warn("timings of an unknown type are ignored")
        elif label == "caps":
            entity.capabilities[pad] = brackets.read_capabilities(text)
        elif label == "current":
            entity.timings = brackets.read_timings(text)
        elif label == "detect":
            entity.detected, entity.signal = brackets.read_timings(text), "ok"
        elif label == "query" and SIGNALS.name(text):
            entity.signal = SIGNALS.name(text)
        else:
            raise ValueError(f"cannot read {quoted(fields['body'][:80])} as timings")
