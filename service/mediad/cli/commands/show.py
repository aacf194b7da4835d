"""mediad show: a device's entities, links and formats."""

import argparse

from mediad.cli import devices, options, output, status
from mediad.cli.listing import print_device
from mediad.client.connection import connect
from mediad.model.errors import MediadError, NotFound
from mediad.text import Json, matching
from mediad.text.quoting import quoted


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    options.takes_name(
        "entity",
        add("entity", metavar="ENTITY", nargs="?", help="show only the entities that this matches"),
    )
    add("-a", "--active", action="store_true", help="show only enabled links, and what they join")
    options.add_common(parser, "show", 'show -d vimc --active "Debayer*"')


def run(args: argparse.Namespace) -> int:
    states, outcome = [], status.OK
    with connect() as connection:
        for device in devices.each(connection, args.device):
            try:
                states.append(device.call("device.state"))
            except MediadError as error:
                if args.device is not None:
                    raise
                output.complain(f"{device.selector}: {error.message}")
                outcome = status.of(error)
        if args.entity is not None:
            try:
                states = _having(args.entity, states)
            except NotFound as error:
                raise device.explain(error) from None
    if args.json:
        output.print_json({"devices": states} if args.device is None else states[0])
        return outcome
    for index, state in enumerate(states):
        if index:
            output.say()
        print_device(state, _chosen(state, args), only_enabled=args.active)
    return outcome


def _having(selector: str, states: list[Json]) -> list[Json]:
    every = [entity for state in states for entity in state["topology"]["entities"]]
    is_device = any(selector in state["device"].values() for state in states)
    if is_device and not matching.entities(selector, every):
        raise NotFound(f"{quoted(selector)} is a device, not an entity; put -d before it")
    best = devices.require(every, selector)
    return [x for x in states if any(found in x["topology"]["entities"] for found in best)]


def _chosen(state: Json, args: argparse.Namespace) -> list[Json]:
    entities, links = state["topology"]["entities"], state["topology"]["links"]
    if args.entity is not None:
        entities = matching.entities(args.entity, entities)
    joined = {x[end]["entity_id"] for x in links if x["enabled"] for end in ("source", "sink")}
    return [entity for entity in entities if entity["id"] in joined or not args.active]
