"""The planner does as well as that of 0.2.0, on each wish that was recorded then.

`BENCH_REPLAYS` is how many wishes a board replays. With `all`, each difference is printed too.
With `record`, new wishes and their outcomes are written to /out instead.
"""

import json
import os
from itertools import islice
from pathlib import Path
from random import Random

import pytest

from tests.bench import baseline
from tests.bench.judging import flip, report, side_links, working_pairs
from tests.bench.wishes import wishes

REPLAYS = os.environ.get("BENCH_REPLAYS", "2")


@pytest.fixture
def outcome(rig, mediad, request):
    """A function that tries a wish from the state as found, unflipped and with no other output."""

    def attempt(source, sink, wish):
        found = request.getfixturevalue("as_found")
        off = {x[:4] for x in side_links(rig, graph, source, sink)}
        links = [x | {"enabled": False} if ends(x) in off else x for x in found.get("links", [])]
        mediad.call("pipeline.apply", config=found | {"links": links})
        for camera in rig.cameras:
            flip(camera)
        return baseline.outcome(rig, mediad, source, sink, wish)

    graph = rig.graph()
    return attempt


def ends(link):
    return tuple(link[end][part] for end in ("source", "sink") for part in ("entity", "pad"))


def test_each_wish_is_met_as_well_as_it_was(rig, outcome, capsys):
    if rig.board.vendor:
        pytest.skip("0.2.0 was not recorded on vendors' drivers")
    pairs = {baseline.pair_name(rig, *pair): pair for pair in working_pairs(rig)}
    if REPLAYS == "record":
        return record(rig, pairs, outcome)
    if not (lines := baseline.read(rig)):
        assert rig.streams_api, f"there is no {baseline.file_name(rig)}"
        pytest.skip("the streams API adds no pair")
    if REPLAYS != "all":
        streamed = [x for x in lines if "node" in x[2]]
        lines = Random(rig.board.name).sample(streamed, min(int(REPLAYS), len(streamed)))
    differences = []
    for pair, wish, old in lines:
        new = outcome(*pairs[pair], wish)
        if verdict := baseline.verdict(wish, old, new):
            place = f"{rig.board.name} {rig.kernel}: {pair} {json.dumps(wish)}"
            differences.append(f"{verdict}: {place}\n    old {old}\n    new {new}")
    if REPLAYS == "all":
        with capsys.disabled():
            print("", *differences, f"{len(differences)} of {len(lines)} differ", sep="\n")
    return report([x for x in differences if x.startswith("worse")])


def record(rig, pairs, outcome):
    count, lines = 18 if len(pairs) <= 2 else 12, []
    for name, (source, sink) in pairs.items():
        if rig.streams_api and not rig.refusal(source, sink, streams=False):
            continue
        for wish in islice(wishes(rig, source, sink, Random(f"{rig.board.name} {name}")), count):
            result = outcome(source, sink, wish)
            result.pop("why", None)
            lines.append(json.dumps([name, wish, result], separators=(",", ":")) + "\n")
    if lines:
        Path("/out", baseline.file_name(rig)).write_text("".join(lines))
