"""mediad show: a device's entities, links and formats."""

import argparse
import os
from contextlib import suppress

from mediad.cli import boards, devices, options, output, status
from mediad.cli.listing import print_device
from mediad.client.connection import connect
from mediad.model.errors import MediadError, NotFound
from mediad.text import Json, matching
from mediad.text.quoting import quoted


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    what = "show only the entities that this matches; or a saved `media-ctl -p`, with no daemon"
    options.takes_name("entity", add("entity", metavar="ENTITY|FILE", nargs="?", help=what))
    add("in_dump", metavar="ENTITY", nargs="?", help="after a FILE: show only these entities")
    add("-a", "--active", action="store_true", help="show only enabled links, and what they join")
    options.add_common(
        parser, "show", 'show -d vimc --active "Debayer*"', "show saved-by-media-ctl.txt"
    )


def run(args: argparse.Namespace) -> int:
    states, outcome, dump = [], status.OK, None
    if args.in_dump is not None or _is_dump(args.entity):
        dump, args.entity = args.entity, args.in_dump
    with boards.connect_to(dump) as connection:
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


def _is_dump(word: str | None) -> bool:
    """Whether it names a file to read, and not an entity or its node."""
    if word is None or word.startswith(("/dev/video", "/dev/v4l", "/dev/media")):
        return False
    if word == "-" or word.lower().endswith((".txt", ".log")):
        return True
    if not os.path.exists(word) or os.path.isdir(word):
        return False
    with suppress(MediadError), connect() as connection:  # An entity wins over a namesake file.
        graphs = (device.call("device.topology") for device in devices.each(connection, None))
        return not any(matching.entities(word, graph["entities"]) for graph in graphs)
    return True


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
