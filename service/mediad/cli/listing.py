"""A device's state as `mediad show` lays it out: an entity a paragraph, a fact a line."""

from collections import defaultdict
from collections.abc import Iterator

from mediad.cli import describe, output
from mediad.cli.output import Styled
from mediad.text import Json, write
from mediad.text.quoting import quoted

Line = list[object]

_LABEL_WIDTH = len("10 source  ")


def print_device(state: Json, entities: list[Json], *, only_enabled: bool) -> None:
    """Print a device's heading, and those of its entities that are given."""
    device, topology = state["device"], state["topology"]
    facts = [device["model"], f"driver {device['driver']} {device['driver_version']}"]
    facts += [device["bus_info"], "simulated" * device["simulated"]]
    output.say(Styled(device["id"], "bold"), "  ", device["path"], "  ", _aside(*facts))
    links = defaultdict(list)
    for link in topology["links"]:
        for end in ("source", "sink") if link["enabled"] or not only_enabled else ():
            links[link[end]["entity_id"], link[end]["pad"]].append(_link_line(link, end))
    states = {entity["entity_id"]: entity for entity in state["entities"]}
    for entity in entities:
        output.say()
        _print_heading(entity, states[entity["id"]])
        for pad in entity["pads"]:
            role = "sink" if "sink" in pad["flags"] else "source"
            lines = [*_pad_lines(pad, states[entity["id"]]), *links[entity["id"], pad["index"]]]
            _print_labelled(f"{pad['index']} {role}", lines or [[]])
        for label, lines in _other_lines(states[entity["id"]], topology).items():
            _print_labelled(label, lines)


def _print_heading(entity: Json, state: Json) -> None:
    is_video = entity["interface"] == "v4l_video"
    role = "video node" if is_video else write.constant(entity["function"]).replace("_", " ")
    facts = _aside(role, "read-only" * state["read_only"], f"id {entity['id']}")
    node = f"{entity['node']}  " if entity["node"] else ""
    output.say("  ", Styled(entity["name"], "bold"), "  ", node, facts)


def _print_labelled(label: str, lines: list[Line]) -> None:
    for index, line in enumerate(lines):
        output.say("    ", Styled(f"{'' if index else label:{_LABEL_WIDTH}}", "dim"), *line)


def _aside(*facts: str) -> Styled:
    return Styled(f"({', '.join(filter(None, facts))})", "dim")


def _image_line(fields: Json) -> Line:
    attributes = write.attributes(fields)
    return [Styled(write.image(fields), "cyan"), Styled(attributes and f"  {attributes}", "dim")]


def _pad_lines(pad: Json, state: Json) -> Iterator[Line]:
    streams = [stream for stream in state["streams"] if stream["pad"] == pad["index"]]
    for stream in streams:
        label = "" if state["routes"] is None else f"stream {stream['stream']}  "
        for index, line in enumerate(_stream_lines(stream)):
            yield [Styled(" " * len(label) if index else label, "dim"), *line]
    if pad["index"] == 0:
        for queue in state["video"]:
            kind = f"{queue['type']}  " if len(state["video"]) > 1 else ""
            yield [Styled(kind, "dim"), *_image_line(queue["format"])]


def _stream_lines(stream: Json) -> Iterator[Line]:
    if stream["format"]:
        yield _image_line(stream["format"])
    rects = {x["target"]: write.rect(x["rect"]) for x in stream["selections"]}
    for target in ("crop", "compose"):
        if target in rects:
            bounds = rects.get(f"{target}_bounds", rects[target])
            within = f"  within {bounds}" if bounds != rects[target] else ""
            yield [f"{target} {rects[target]}", Styled(within, "dim")]
    if stream["interval"]:
        yield [f"interval {write.interval(stream['interval'])}"]


def _link_line(link: Json, end: str) -> Line:
    arrow, far = ("->", link["sink"]) if end == "source" else ("<-", link["source"])
    text, state = f"{arrow} {write.pad(far)}", f"  {describe.link_state(link)}"
    if not link["enabled"]:
        return [Styled(text + state, "dim")]
    return [text, Styled(state, "green")]


def _other_lines(state: Json, topology: Json) -> dict[str, list[Line]]:
    receiver, standard = state["receiver"] or {}, state["standard"]
    timings, detected, signal = (receiver.get(key) for key in ("timings", "detected", "signal"))
    at_input = write.timings(detected) if detected else (signal or "").replace("_", " ")
    ties = (
        x for x in topology["ancillary_links"] if x["primary"]["entity_id"] == state["entity_id"]
    )
    texts: dict[str, Line] = {
        "routes": [describe.route(route) for route in state["routes"] or ()],
        "timings": [timings and write.timings(timings)],
        "input": [at_input],
        "standard": [standard and write.constant(standard)],
        "rate": [state.get("fps") and not timings and f"{round(state['fps'], 2):g} fps"],
        "ancillary": [quoted(tie["ancillary"]["entity"]) for tie in ties],
        "unread": [Styled(error, "yellow") for error in state["errors"]],
    }
    return {label: [[text] for text in found if text] for label, found in texts.items()}
