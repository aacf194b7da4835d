"""The fix that the text of a dump gives, with no device to ask, works on the board."""

import pytest

from tests.bench.judging import connect, why_no_frames, working_pairs
from tests.support.cli import mediad as command


@pytest.mark.streams(False)
@pytest.mark.boards("pi-imx219", "pi5-imx219", "rk3399", "imx8mp-isi", "imx8mm", "db410c", "am62")
def test_the_fix_for_a_dump_streams(rig, mediad, tmp_path):
    source, sink = working_pairs(rig)[0]
    first, other, *_ = rig.camera(source).chip.sizes
    connect(mediad, source, sink, format={"width": first[0], "height": first[1]})
    (sent,) = (x for x in rig.graph().formats if x.entity == source)
    rig.v4l2_ctl(source, "--set-subdev-fmt", f"pad=0,width={other[0]},height={other[1]}")
    assert why_no_frames(rig, sink), f"{sent} was not changed"

    nodes = (f"$ v4l2-ctl -d {rig.node(x)} -V\n{rig.v4l2_ctl(x, '-V')}" for x in rig.sinks)
    (tmp_path / "dump").write_text("\n".join([rig.media_ctl("-p"), *nodes]))
    outcome = command(None, "check", tmp_path / "dump", "--sink", sink, "--json")
    assert outcome.status == 1
    mediad.call("pipeline.apply", config=outcome.json["devices"][0]["fix"])
    assert why_no_frames(rig, sink) is None
