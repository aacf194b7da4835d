"""After random changes, the check equals the kernel's verdict, and each fix streams."""

import os
from random import Random

from tests.bench.judging import (
    change_at_random,
    connect,
    judge,
    report,
    sizes_of,
    working_pairs,
)
from tests.support.wire import CallFailed

ROUNDS = int(os.environ.get("BENCH_ROUNDS", 6))


def test_the_check_is_the_kernels_verdict_and_each_fix_streams(rig, mediad):
    random, faults = Random(f"{rig.board.name} {rig.streams_api}"), []
    pairs = working_pairs(rig)
    for _ in range(ROUNDS):
        source, sink = random.choice(pairs)
        wish = random.choice(sizes_of(rig, source))
        changes = []
        try:
            connect(mediad, source, sink, **wish)
            changes += (change_at_random(rig, sink, random) for _ in range(random.randint(1, 2)))
            fault = judge(rig, mediad, sink)
        except CallFailed as error:
            fault = f"a call failed: {error}"
        if fault:
            faults.append(f"{source} -> {sink} {wish}, then {changes}:\n    {fault}")
    report(faults)
