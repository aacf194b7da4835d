"""Each board comes up, and mediad sees what media-ctl sees."""


def test_the_graph_is_that_of_media_ctl(rig, mediad):
    topology = mediad.call("device.topology")
    assert {x["name"]: x["node"] for x in reversed(topology["entities"])} == rig.nodes
    ours = [
        (*(x[end][part] for end in ("source", "sink") for part in ("entity", "pad")), x["enabled"])
        for x in topology["links"]
    ]
    assert sorted(ours) == sorted(link[:5] for link in rig.graph().links)


def test_no_sensor_runs_by_itself(rig):
    assert [x.entity for x in rig.cameras if x.streaming()] == []
