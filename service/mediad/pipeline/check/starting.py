"""What some drivers need before they start the camera, beyond links that agree.

STREAMON often succeeds on these, and then no frame comes.
"""

from collections.abc import Iterator

from mediad.drivers.rules import matches
from mediad.model.device.topology import Entity, Link
from mediad.model.pipeline.diagnosis import Problem
from mediad.pipeline.check.problems import at_link, described, problem
from mediad.pipeline.state.flow import End, Flow
from mediad.text.quoting import listed, quoted

STARTING = ("waits_for_node", "needs_node", "unusable_entity", "no_link_frequency", "held_open")
"""The kinds of problem that are found here."""


def waited_for(flow: Flow, node: Entity) -> dict[Link, Entity]:
    """Return the other video nodes that must stream before `node` gets a frame, by their links."""
    waits_for = flow.habits.of(node).waits_for
    if waits_for == "all":
        ids = list(flow.graph.entities)
    elif waits_for == "pipeline":
        # A dump may not show routes. A pad that has none has no format either.
        routed = {end.pad_key for end in flow.formats}
        fed = {x.sink.entity_id for x in flow.enabled if End.at(x.source).pad_key in routed}
        ids = [id_ for id_, _ in flow.pipeline_of(node) if {id_, node.id} <= fed]
    else:
        return {}
    others = (flow.graph.entities[id_] for id_ in ids if id_ != node.id)
    return {link: x for x in others if flow.is_video(x) for link in flow.enabled_links((x.id, 0))}


def needed_node(flow: Flow, entity: Entity) -> Entity | None:
    """Return the output node without whose buffers an entity does not run."""
    if not (needed := flow.habits.of(entity).requires.fed_node):
        return None
    senders = (flow.entity(link.source) for link in flow.graph.links_into(entity))
    return next((x for x in senders if matches(x.name, needed)), None)


def links_that_need_a_node(flow: Flow) -> Iterator[tuple[Link, Entity]]:
    """Yield each enabled link into an entity that has a `needed_node`, with that node."""
    for entity in flow.graph.topology.entities:
        if needed := needed_node(flow, entity):
            for link in flow.graph.links_into(entity):
                if link in flow.enabled and link.source.entity_id != needed.id:
                    yield link, needed


def missing_partner(flow: Flow, entity: Entity) -> str | None:
    """Name what a device would need for one of its entities to work, if it lacks that."""
    needed, entities = flow.habits.of(entity).requires.entity, flow.graph.topology.entities
    return listed(needed) if needed and not any(matches(x.name, needed) for x in entities) else None


def starting_problems(flow: Flow, start: End) -> Iterator[Problem]:
    """Say what a capture node that has a source would wait for, or lack."""
    node = flow.entity(start)
    for link, needed in links_that_need_a_node(flow):
        if not flow.enabled_links((needed.id, 0)):
            yield _unfed(flow, start, link, needed)
    yield from _along_the_way(flow, start)
    for id_, holders in flow.holders.items() if not flow.is_metadata_node(node) else ():
        if id_ != node.id:
            message = (
                f"STREAMON on {quoted(node.name)} would succeed and start nothing, as "
                f"{' and '.join(holders)} has {quoted(flow.graph.entities[id_].name)} open, and "
                "does not stream from it. Have that program close it"
            )
            yield problem("held_open", "error", message, None, described(flow, start))
    able = []
    for link, other in waited_for(flow, node).items():
        if flow.inputs(other) and not flow.source_of_node(other):
            message = (
                f"{quoted(node.name)} would never get a frame: the driver waits until every linked "
                f"node streams, and no source reaches {quoted(other.name)}. Disable the link {link}"
            )
            yield problem("waits_for_node", "error", message, *at_link(flow, link))
        else:
            able.append(other.name)
    if able:
        message = (
            f"{quoted(node.name)} gets no frame until {listed(able)} "
            f"{'streams' if len(able) == 1 else 'stream'} too, as the driver waits for every "
            "linked node. Start them together, or let `mediad connect` disable the rest"
        )
        link = flow.enabled_links(start.pad_key)[0]
        yield problem("waits_for_node", "warning", message, *at_link(flow, link))


def _along_the_way(flow: Flow, start: End) -> Iterator[Problem]:
    way = {end.entity_id: end for end in flow.upstream(start)}
    for end in way.values():
        if partner := missing_partner(flow, flow.entity(end)):
            message = (
                f"the driver cannot start {quoted(flow.entity(end).name)} on a device that has no "
                f"{partner}. `mediad connect` takes another way"
            )
            yield problem("unusable_entity", "error", message, None, described(flow, end))
    # On a dump no entity has a control, and then there is no telling.
    controls = {name for entity_id in way for name in flow.controls.get(entity_id, ())}
    needs_frequency = flow.habits.of(flow.entity(start)).requires.link_frequency
    if needs_frequency and controls and controls.isdisjoint(("link_frequency", "pixel_rate")):
        message = (
            f"STREAMON on {quoted(flow.entity(start).name)} will likely succeed and start nothing: "
            "the receiver needs a link frequency, and its source has no control that tells one. "
            "That takes a change to the source's driver; the kernel's log will confirm it"
        )
        yield problem("no_link_frequency", "warning", message, None, described(flow, start))


def _unfed(flow: Flow, start: End, link: Link, needed: Entity) -> Problem:
    is_on_the_way = End.at(link.sink) in flow.upstream(start)
    advice = "Use libcamera, or a node that bypasses it" if is_on_the_way else f"Disable {link}"
    message = (
        f"{quoted(link.sink.entity)} is linked, and does not start unless {quoted(needed.name)} "
        f"is linked and fed with buffers too. {advice}"
    )
    at_fault = flow.links((needed.id, 0))[0] if is_on_the_way else link
    return problem("needs_node", "error", message, *at_link(flow, at_fault))
