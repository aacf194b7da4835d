"""After random changes, the check equals the kernel's verdict, and each fix streams."""

import os
from random import Random

from tests.bench.judging import (
    change_at_random,
    connect,
    errors,
    report,
    sizes_of,
    why_no_frames,
    working_pairs,
)
from tests.support.wire import CallFailed

ROUNDS = int(os.environ.get("BENCH_ROUNDS", 10))
CHOICES = {"no_path", "unconnected_pad"}
"""Which source to link may be the user's choice. Every other error has a fix."""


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


def judge(rig, mediad, sink):
    findings = mediad.call("pipeline.check", sink=sink)
    failure = why_no_frames(rig, sink)
    if findings["ok"] and failure:
        return f"the check says ready, but {failure}"
    if not findings["ok"] and not failure:
        return f"it streams, but the check says {errors(findings)}"
    unfixed = {x["kind"] for x in findings["problems"] if x["severity"] == "error" and not x["fix"]}
    if unfixed & CHOICES or (findings["ok"] and not findings["fix"]):
        return None
    if not findings["fix"]:
        return f"no fix for {errors(findings)}"
    mediad.call("pipeline.apply", config=findings["fix"])
    if failure := why_no_frames(rig, sink):
        return f"after the fix for {[x['message'] for x in findings['problems']]}, {failure}"
    if left := errors(mediad.call("pipeline.check", sink=sink)):
        return f"after the fix it streams, but the check says {left}"
    return None
