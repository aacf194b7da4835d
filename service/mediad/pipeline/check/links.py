"""The validation of one enabled link. Between sub-devices it is `v4l2_subdev_link_validate`."""

from collections.abc import Iterator

from mediad.drivers.rules import matches
from mediad.model.device.topology import Link
from mediad.model.pipeline.diagnosis import Problem
from mediad.pipeline.check.formats import attributes, differ, mismatched, other_colorimetry, spelled
from mediad.pipeline.check.nodes import node_link_problems
from mediad.pipeline.check.problems import described, problem, unreadable
from mediad.pipeline.check.sources import silent_channel
from mediad.pipeline.state.codes import UNNAMED, is_blank
from mediad.pipeline.state.flow import End, Flow
from mediad.text.quoting import quoted


def link_problems(flow: Flow, link: Link) -> Iterator[Problem]:
    """Validate each stream that the sink expects."""
    sent = flow.streams(End.at(link.source).pad_key)
    for stream in flow.streams(End.at(link.sink).pad_key):
        source, sink = End.at(link.source, stream), End.at(link.sink, stream)
        if stream not in sent:
            yield _missing_stream(flow, source, sink, sent)
        elif flow.is_video(flow.entity(sink)):
            yield from _unusual_stream(flow, source, sink)
            yield from node_link_problems(flow, source, sink)
        elif flow.is_video(flow.entity(source)):
            yield from node_link_problems(flow, sink, source)
        else:
            yield from _between_subdevs(flow, source, sink)


def _between_subdevs(flow: Flow, source: End, sink: End) -> Iterator[Problem]:
    if flow.habits.of(flow.entity(sink)).formats.passes_on:
        return
    if flow.habits.of(flow.entity(source)).formats.passes_on:
        source = flow.origin(source) or source
    sent, expected = flow.formats.get(source), flow.formats.get(sink)
    if not (sent and expected):
        yield from unreadable(flow, source, sink, sink if sent else source)
        return
    ends = described(flow, source), described(flow, sink)
    if fields := mismatched(sent, expected):
        advice = "Set the same format on both pads"
        if is_blank(expected):
            advice = "The sink has not been set yet; give it the same format"
        elif "code" in fields and UNNAMED in (sent.code, expected.code):
            advice = "Find the real code on the board, or choose one that both ends have"
        message = (
            f"{flow.name(source)} sends {spelled(sent, fields)}, but {flow.name(sink)} expects "
            f"{spelled(expected, fields)}: {differ(fields)}. {advice}"
        )
        yield problem("format_mismatch", "error", message, *ends, fields)
    elif fields := other_colorimetry(sent, expected):
        message = (
            f"{flow.name(source)} sends {attributes(sent, fields)}, but {flow.name(sink)} expects "
            f"{attributes(expected, fields)}. It streams, but the colours may be off"
        )
        yield problem("colorimetry_mismatch", "warning", message, *ends, fields)


def _missing_stream(flow: Flow, source: End, sink: End, sent: list[int]) -> Problem:
    has = f"sends only stream {', '.join(map(str, sent))}" if sent else "has no active route"
    sender, receiver = (flow.name(end._replace(stream=0)) for end in (source, sink))
    cures = [f"add a route to it in {quoted(flow.entity(source).name)}"] * (
        source.entity_id in flow.routes
    ) + [f"remove its route in {quoted(flow.entity(sink).name)}"] * (sink.entity_id in flow.routes)
    advice = " or ".join(cures) or "use another link"
    message = f"{receiver} expects stream {sink.stream}, but {sender} {has}; {advice}"
    ends = described(flow, source), described(flow, sink)
    return problem("missing_stream", "error", message, *ends, ["stream"])


def _unusual_stream(flow: Flow, source: End, node: End) -> Iterator[Problem]:
    entity = flow.entity(node)
    ends = described(flow, source), described(flow, node)
    if channel := silent_channel(flow, source):
        message = (
            f"{quoted(entity.name)} gets virtual channel {channel} from {flow.name(source)}, and a "
            "lone camera nearly always sends on 0. If no frame comes, let `mediad connect` link it"
        )
        yield problem("missing_stream", "warning", message, *ends, ["stream"])
    if node.stream and flow.habits.of(entity).stream == "unknown":
        message = (
            f"{quoted(entity.name)} gets stream {node.stream}, and many drivers' video nodes take "
            f"only stream 0. If it does not start, change the route to {flow.name(source)}"
        )
        yield problem("missing_stream", "warning", message, *ends, ["stream"])


def rivals(flow: Flow, link: Link) -> list[Link]:
    """Return the enabled links that must give way to `link`."""
    entity = flow.entity(link.sink)
    links = flow.graph.links_into(entity, None if flow.is_switch(entity) else link.sink.pad)
    if flow.habits.of(flow.entity(link.source)).exclusive_links.per_pad:
        links += flow.links(End.at(link.source).pad_key)
    if flow.habits.of(sender := flow.entity(link.source)).exclusive_links.per_entity:
        links += flow.graph.links_out_of(sender)
    if sharing := flow.habits.of(entity).exclusive_links.one_sender_for:
        nodes = (x for x in flow.graph.topology.entities if matches(x.name, sharing))
        into_nodes = (x for node in nodes for x in flow.graph.links_into(node))
        links += [x for x in into_nodes if x.source.entity_id != link.source.entity_id]
    return [x for x in links if x != link and x in flow.enabled]
