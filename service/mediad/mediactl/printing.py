"""What `media-ctl -p` and `--print-dot` print, byte for byte, from the result of device.state."""

from collections.abc import Iterator

from mediad.text import Json, spelling, write
from mediad.text.spelling import NODE, SUBDEV, short_name

NO_STREAMS = "Streams API not supported\n"
_ENTITY_FLAGS = {"default": 1, "connector": 2}


def device_text(device: Json) -> str:
    fields = {
        "driver": device["driver"],
        "model": device["model"],
        "serial": device["serial"],
        "bus info": device["bus_info"],
        "hw revision": hex(device["hw_revision"]),
        "driver version": device["driver_version"],
    }
    return (
        f"Media controller API version {device['media_version']}\n\n"
        f"Media device information\n{'-' * 24}\n"
        + "".join(f"{label:16}{value}\n" for label, value in fields.items())
        + "\n"
    )


def stream_text(stream: Json) -> str:
    """Describe one stream of a pad, which takes a format."""
    if not (format_ := stream["format"]):
        return ""
    code = spelling.code_word(format_["code"])
    text = f"\t\t[stream:{stream['stream']} fmt:{code}/{write.size(format_)}"
    if stream["interval"] and any(stream["interval"].values()):
        text += f"@{write.fraction(stream['interval'])}"
    for label, key in spelling.PROPERTIES.items():
        if format_[key] != spelling.ZEROED[key]:
            text += f" {label}:{spelling.ATTRIBUTES[key].word(format_[key])}"
        elif key == "colorspace":
            break  # Without one, the rest of the colorimetry is not shown.
    rects = {selection["target"]: selection["rect"] for selection in stream["selections"]}
    for target in spelling.RECTANGLES:
        if target in rects:
            text += f"\n\t\t {target.replace('_', '.')}:{write.rect(rects[target])}"
    return text + "]\n"


def receiver_text(receiver: Json | None) -> str:
    """Describe the timings that are detected and those that are set."""
    if not (receiver and receiver["signal"]):
        return ""
    if receiver["detected"]:
        text = _timings_text("detect", receiver["detected"])
    else:
        text = f"\t\t[dv.query:{spelling.SIGNALS.word(receiver['signal'])}]\n"
    return text + (_timings_text("current", receiver["timings"]) if receiver["timings"] else "")


class Listing:
    """A device's entities as media-ctl sees them."""

    def __init__(self, state: Json) -> None:
        topology = state["topology"]
        self._entities = {x["id"]: x for x in sorted(topology["entities"], key=lambda x: x["id"])}
        self._states = {entity["entity_id"]: entity for entity in state["entities"]}
        self._links: dict[int, list[Json]] = {entity_id: [] for entity_id in self._entities}
        # media-ctl meets the links as it asks each entity in turn for its outgoing ones.
        for link in sorted(topology["links"], key=lambda link: link["source"]["entity_id"]):
            for end in ("source", "sink"):
                self._links[link[end]["entity_id"]].append(link)

    def text(self, only: int | None = None, *, verbose: bool = False) -> str:
        """List every entity, or only one."""
        chosen = list(self._entities) if only is None else [only]
        title = "Device topology\n" if only is None else ""
        return title + "".join(line for id_ in chosen for line in self._entity_lines(id_, verbose))

    def dot(self) -> str:
        lines = "".join(f"\t{line}\n" for id_ in self._entities for line in self._dot_lines(id_))
        return f"digraph board {{\n\trankdir=TB\n{lines}}}\n"

    def _type(self, entity_id: int) -> tuple[str, str]:
        other = (SUBDEV if self._states[entity_id]["subdev"] else NODE, "Unknown")
        return spelling.ENTITY_TYPES.get(self._entities[entity_id]["function"], other)

    def _entity_lines(self, entity_id: int, verbose: bool) -> Iterator[str]:
        entity, state = self._entities[entity_id], self._states[entity_id]
        kind, subtype = self._type(entity_id)
        routes = (state["routes"] or []) if kind == SUBDEV else []
        counts = [_count(len(entity["pads"]), "pad"), _count(len(self._links[entity_id]), "link")]
        if kind == SUBDEV:
            counts.append(f"{len(routes)} route{'s' * (len(routes) != 1)}")
            if verbose and entity["node"] and state["routes"] is None:
                yield NO_STREAMS
        lead = f"- entity {entity_id}: "
        flags = sum(_ENTITY_FLAGS.get(flag, flag) for flag in entity["flags"])
        yield f"{lead}{short_name(entity['name'])} ({', '.join(counts)})\n"
        yield f"{' ' * len(lead)}type {kind} subtype {subtype} flags {flags:x}\n"
        if entity["node"]:
            yield f"{' ' * len(lead)}device node name {entity['node']}\n"
        if routes:
            yield "\troutes:\n"
        for route in routes:
            yield f"\t\t{write.route(route)} [{'ACTIVE' if route['active'] else 'INACTIVE'}]\n"
        for pad in entity["pads"]:
            yield f"\tpad{pad['index']}: {spelling.PAD_FLAGS.flags(pad['flags'])}\n"
            if kind == SUBDEV:
                yield from _pad_lines(pad, state)
            yield from self._link_lines(entity_id, pad["index"])
        yield "\n"

    def _link_lines(self, entity_id: int, pad: int) -> Iterator[str]:
        for link in self._links[entity_id]:
            flags = ",".join(flag.upper() for flag in spelling.LINK_FLAGS if link[flag])
            for near, arrow, far in (("source", "->", "sink"), ("sink", "<-", "source")):
                if (link[near]["entity_id"], link[near]["pad"]) == (entity_id, pad):
                    name = short_name(link[far]["entity"])
                    yield f'\t\t{arrow} "{name}":{link[far]["pad"]} [{flags}]\n'

    def _dot_lines(self, entity_id: int) -> Iterator[str]:
        entity = self._entities[entity_id]
        label = f"{short_name(entity['name'])}\\n{entity['node'] or ''}"
        shape, color = "box", "yellow"
        if self._type(entity_id)[0] == SUBDEV:
            label = "{" + f"{_ports(entity, 'sink')} | {label} | {_ports(entity, 'source')}" + "}"
            shape, color = "Mrecord", "green"
        yield f'n{entity_id:08x} [label="{label}", shape={shape}, style=filled, fillcolor={color}]'
        for link in self._links[entity_id]:
            if link["source"]["entity_id"] == entity_id:
                style = "bold" if link["immutable"] else "" if link["enabled"] else "dashed"
                edge = f"{self._dot_end(link['source'])} -> {self._dot_end(link['sink'])}"
                yield f"{edge} [style={style}]" if style else edge

    def _dot_end(self, end: Json) -> str:
        has_ports = self._type(end["entity_id"])[0] == SUBDEV
        return f"n{end['entity_id']:08x}" + (f":port{end['pad']}" if has_ports else "")


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number > 1)}"


def _ports(entity: Json, side: str) -> str:
    indexes = [pad["index"] for pad in entity["pads"] if side in pad["flags"]]
    return "{" + " | ".join(f"<port{index}> {index}" for index in indexes) + "}"


def _pad_lines(pad: Json, state: Json) -> Iterator[str]:
    index = pad["index"]
    streams = {stream["stream"]: stream for stream in state["streams"] if stream["pad"] == index}
    side = "sink" if "sink" in pad["flags"] else "source"
    routed = [
        route[f"{side}_stream"]
        for route in state["routes"] or ()
        if route["active"] and route[f"{side}_pad"] == index
    ]
    for number in dict.fromkeys(routed) if state["routes"] else [0]:
        if number in streams:
            yield stream_text(streams[number])
    if receiver := state["receiver"]:
        if capabilities := receiver["pad_capabilities"][index]:
            yield _capabilities_text(capabilities)
        if "source" in pad["flags"]:
            yield receiver_text(receiver)


def _capabilities_text(capabilities: Json) -> str:
    limits = (
        "min:{min_width}x{min_height}@{min_pixelclock} "
        "max:{max_width}x{max_height}@{max_pixelclock}"
    ).format_map(capabilities)
    standards = spelling.TIMINGS_STANDARDS.flags(capabilities["standards"])
    kinds = spelling.TIMINGS_CAPABILITIES.flags(capabilities["capabilities"])
    return f"\t\t[dv.caps:BT.656/1120 {limits} stds:{standards} caps:{kinds}]\n"


def _timings_text(label: str, timings: Json) -> str:
    scan, (width, height) = "i" if timings["interlaced"] else "p", write.frame_size(timings)
    rate = timings["pixelclock"] // (width * height) if width * height else 0
    return (
        f"\t\t[dv.{label}:BT.656/1120 {write.size(timings)}{scan}{rate}"
        f" ({width}x{height}) stds:{spelling.TIMINGS_STANDARDS.flags(timings['standards'])}"
        f" flags:{spelling.TIMINGS_FLAGS.flags(timings['flags'])}]\n"
    )
