"""Reads, checks and plans change nothing."""

from tests.bench.judging import assert_same, sizes_of
from tests.support.wire import CallFailed


def test_reads_checks_and_plans_change_nothing(rig, mediad):
    before = rig.state()
    mediad.call("device.state")
    saved = mediad.call("pipeline.snapshot")["config"]
    assert mediad.call("pipeline.diff", config=saved)["differences"] == []
    mediad.call("pipeline.check")
    assert_same(before, rig.state(), "after reading")

    for source, sink in rig.pairs():
        mediad.call("pipeline.check", sink=sink)
        try:
            planned = mediad.call(
                "pipeline.plan", source=source, sink=sink, **sizes_of(rig, source)[-1]
            )
        except CallFailed as error:
            assert rig.refusal(source, sink), f"{source} -> {sink}: {error}"
        else:
            mediad.call("pipeline.apply", config=planned["config"], dry_run=True)
    assert_same(before, rig.state(), "after plans and dry runs")
    assert [x.entity for x in rig.cameras if x.streaming()] == []
