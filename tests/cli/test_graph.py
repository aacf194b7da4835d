"""`mediad graph`, judged by what Graphviz draws from it."""

import subprocess
from xml.etree import ElementTree

import pytest

from mediad.cli import status
from mediad.sim.drivers.testboard import board as testboard
from mediad.sim.system import Simulator
from tests.support.cli import mediad
from tests.support.daemon import DaemonThread
from tests.support.dumps import DUMPS, at_hand
from tests.web.hostile import DUMP, NAMES


class Drawing:
    """The SVG that `dot` makes of a command's output, which it must take without a warning."""

    def __init__(self, outcome):
        assert outcome.status == status.OK, outcome.errors
        done = subprocess.run(["dot", "-Tsvg"], input=outcome.output.encode(), capture_output=True)
        assert (done.returncode, done.stderr) == (0, b"")
        svg = ElementTree.fromstring(done.stdout)
        self.nodes = {texts(node)[0]: node for node in svg.iterfind(".//*[@class='node']")}
        self.node_count = len(svg.findall(".//*[@class='node']"))
        self.edges = svg.findall(".//*[@class='edge']")

    def edge(self, source, sink):
        ids = [self.nodes[name].findtext("{*}title") for name in (source, sink)]
        return next(
            edge
            for edge in self.edges
            if [end.partition(":")[0] for end in edge.findtext("{*}title").split("->")] == ids
        )


def texts(element):
    return [text.text for text in element.iterfind("{*}text")]


def dashes(edge):
    """For each visible stroke, whether it is dashed."""
    strokes = [
        p for p in edge.iterfind("{*}path") if p.get("stroke") not in ("none", "transparent")
    ]
    return ["stroke-dasharray" in stroke.attrib for stroke in strokes]


def test_it_draws_formats_routes_link_states_and_faults(daemon):
    drawing = Drawing(mediad(daemon, "graph", "-d", "mediad-test"))
    assert (drawing.node_count, len(drawing.edges)) == (12, 14)  # One edge ties the lens on.
    assert "SRGGB10_1X10/1920x1080" in texts(drawing.nodes["sensor-a 4-0010"])
    assert "UYVY/640x480" in texts(drawing.nodes["capture-0"])
    assert "route 1/0 -> 4/0" in texts(drawing.nodes["mux"])

    sound, faulty = drawing.edge("sensor-b 4-0036", "mux"), drawing.edge("sensor-a 4-0010", "mux")
    assert dashes(sound) == [False]
    assert dashes(faulty) == [False, False]
    assert dashes(drawing.edge("scaler", "bridge")) == [True]
    assert texts(sound) == []
    assert {"error: format mismatch", "code SRGGB10_1X10 vs UYVY8_1X16"} <= set(texts(faulty))


def test_names_in_a_dump_stay_text():
    drawing = Drawing(mediad(None, "graph", "-", stdin=DUMP.encode()))
    assert list(drawing.nodes) == NAMES
    assert "width 1280 vs 640" in texts(drawing.edge(*NAMES[:2]))


def test_a_name_that_is_not_utf8_is_drawn():
    with DaemonThread(Simulator([testboard.TestBoard(odd_names=True)])) as daemon:
        drawing = Drawing(mediad(daemon, "graph"))
    assert [name for name in drawing.nodes if name.endswith("codeur 4-0021")]


def test_it_draws_one_device_and_says_which_there_are(daemon):
    outcome = mediad(daemon, "graph")
    assert (outcome.status, outcome.output) == (status.NOT_FOUND, "")
    assert "vimc@vimc.0" in outcome.errors
    as_json = mediad(daemon, "graph", "-d", "vimc", "--json").json
    assert as_json == {"device": "vimc@vimc.0", "dot": mediad(daemon, "graph", "-d", "vimc").output}


COUNTS = {
    "db410c": (14, 19),
    "webcam": (4, 2),
    "qcom-camss-fairphone5-quoted-printable": (44, 127),
    "rpi5-rp1-cfe-upstream-gmsl-streams": (15, 17),
    "uvc-webcam-duplicate-names": (6, 4),
}


@pytest.mark.parametrize("name", at_hand(COUNTS))
def test_real_boards_are_drawn_whole(name):
    drawing = Drawing(mediad(None, "graph", DUMPS[name]))
    assert (drawing.node_count, len(drawing.edges)) == COUNTS[name]


def test_faults_of_timings_streams_and_video_nodes_have_their_values(daemon, board, knobs):
    knobs.write(hdmi_source=4)
    board.call("video.set", entity="capture-scaled", format={"pixelformat": "RGB24"})
    board.call(
        "routing.set", entity="mux", routes=[{"sink_pad": 0, "source_pad": 3, "sink_stream": 2}]
    )
    drawing = Drawing(mediad(daemon, "graph", "-d", "mediad-test"))
    assert "input 1920x1080p60 vs 1280x720p60" in texts(drawing.nodes["hdmi 4-000f"])
    assert "pixelformat UYVY8_1X16 vs RGB24" in texts(drawing.edge("scaler", "capture-scaled"))
    assert "stream 2: UYVY8_1X16/640x480" in texts(drawing.nodes["mux"])
