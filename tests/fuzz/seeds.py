"""Good inputs for the fuzzer to start from, and a way to vary JSON that keeps it JSON."""

import json
import random
import re

from mediad.drivers.catalogue import SHIPPED
from mediad.rpc.methods import METHODS
from mediad.sim.demo import demo_boards
from mediad.sim.system import Simulator
from mediad.text.ready_edids import ready_made
from tests.drivers.asking import FROZEN
from tests.mediactl.test_node_formats import ALL, META, MULTI
from tests.support.ctl import mediad_ctl
from tests.support.daemon import DaemonThread

EDGES = [
    None,
    True,
    False,
    0,
    1,
    -1,
    2,
    3,
    63,
    64,
    4097,
    2**16,
    2**31,
    2**32 - 1,
    2**64 - 1,
    10**40,
    0.5,
    1e300,
]
WORDS = [
    "",
    "*",
    "[",
    "\0",
    "é",
    "²",
    "9" * 250,
    "try",
    "detected",
    "crop",
    "compose",
    "UYVY8_1X16",
    "NV12M",
]
NAMES = [
    "mux",
    "scaler",
    "bridge",
    "hdmi*",
    "sensor-b*",
    "lens*",
    "capture-scaled",
    "capture-1",
    "Scaler",
]


def requests():
    with DaemonThread(Simulator(demo_boards())) as daemon:
        board = daemon.connect(device="mediad-test")
        calls = [(name, method.example) for name, method in METHODS.items()]
        for section, settings in board.call("pipeline.snapshot")["config"].items():
            if section != "version":
                calls.append(
                    ("pipeline.apply", {"config": {section: settings[-4:]}, "dry_run": False})
                )
        for control in board.call("control.list", entity="sensor-b*")["controls"]:
            calls.append(
                (
                    "control.set",
                    {"entity": "sensor-b*", "controls": {control["name"]: control["value"]}},
                )
            )
        return [json.dumps(board.request(name, **params)).encode() for name, params in calls]


def descriptors():
    return [
        b'"a b":1/0 [fmt:UYVY/640x480@1/30 field:none xfer:709 crop:(1,2)/3x4], 5:0[@1/2]',
        b"'a':0 -> 7:1 [0x1], 1:0->2:0[0]",
        b'"mux" [0/0 -> 3/0 [1], 1/12->4/1[0x0]]',
        b'"a":0 [SGRBG12 800x600 (96,72)/2400x1800]',
    ]


def dumps():
    with DaemonThread(Simulator(demo_boards())) as daemon:
        texts = [mediad_ctl(daemon, "-d", name, "-p").output for name in ("vimc", "mediad-test")]
    pasted = f"$ v4l2-ctl -d0 -V\n{MULTI}$ v4l2-ctl -d /dev/video2 --get-fmt-meta\n{META}{ALL}"
    return [text.encode() for text in (*texts, texts[0] + pasted)]


def notations():
    texts = (
        "\u201cSensor A\u201d:0/1",
        "[stream:0 fmt:UYVY/640 \u00d7 480@1/30 field=none crop.bounds:(-2,0)/8x8 flags=a,b]",
        "0/0 -> 3/0 [ACTIVE], 1:2",
        "BT.656/1120 1920x1080p59.94 (2200x1125) stds:CEA-861",
        "1/15 (15 fps)",
        "\u2013d --sink=\u2018a b\u2019",
    )
    return [text.encode() for text in texts]


def edids():
    edid = ready_made("2160p30-audio")
    rows = "".join(f"{at:08x}  {edid[at : at + 16].hex(' ')}  |..|\n" for at in range(0, 208, 16))
    starred = f"{rows}*\n000000f0  {edid[240:].hex(' ')}\n00000100\n"
    array = "u8 edid[] = { /* CTA */ " + ", ".join(map(hex, edid)) + " };"
    return [edid, *(text.encode() for text in (edid.hex(), starred, array))]


def scripts():
    lines = [
        """media-ctl -r -l '"mux":3 -> "scaler":0 [1]' -V '"scaler":0 [fmt:UYVY/8x6 @1/30]'""",
        "v4l2-ctl -d 3 -v width=8,xfer=rec709 -p 30 -i 0 --set-selection=target=crop,flags=ge|le",
        "v4l2-ctl -z 1 -d mux --set-routing '0/0->3/0[1]' --set-subdev-fps pad=0,fps=15 -c 0x1=2",
        "v4l2-ctl -d /dev/v4l-subdev11 --set-edid pad=0,type=hdmi --set-dv-bt-timings index=1",
        "v4l2-ctl -d /dev/v4l-subdev11 -s pal --clear-edid --set-edid file=- <<E\n00 ff\nE",
        "yavta -c1 -f UYVY -s 8x6 -t 1/30 -w '0x980911 4' /dev/video3",
    ]
    return [(prefix + line).encode() for line in lines for prefix in ("", "++ ")]


def habits():
    """Each block that is shipped or frozen, in both versions, as one of the test board's."""
    paths = sorted([*SHIPPED.glob("*.toml"), *FROZEN.rglob("*.toml")])
    ours = r"(?m)^(driver|entity|has_entity) = .*", r'\1 = "*"'
    return [
        f"version = {version}\n{head}{re.sub(*ours, table)}".encode()
        for version, head in ((1, "[[habit]]"), (2, "[[match]]"))
        for path in paths
        for table in path.read_text().split(head)[1:]
    ]


SEEDS = {
    "request": requests,
    "descriptor": descriptors,
    "dump": dumps,
    "notation": notations,
    "edid": edids,
    "script": scripts,
    "habits": habits,
}


def json_mutator(samples):
    """Return a mutator that swaps, drops and grafts values, as few byte mutations get past JSON."""
    members = [
        pair
        for sample in samples
        for part in _containers(json.loads(sample))
        if isinstance(part, dict)
        for pair in part.items()
    ]

    def mutate(document, seed):
        rng = random.Random(seed)
        part = rng.choice(list(_containers(document)))
        key, graft = json.loads(json.dumps(rng.choice(members)))
        value = rng.choice([graft, [], {}, *map(rng.choice, (EDGES, EDGES, WORDS, NAMES))])
        if part and rng.random() < 0.7:
            key = rng.choice(list(part) if isinstance(part, dict) else range(len(part)))
            part[key] = value
            if rng.random() < 0.15:
                del part[key]
        elif isinstance(part, dict):
            part[key] = graft
        else:
            part.append(rng.choice([*part, value]))
        return json.dumps(document).encode()

    return mutate


def _containers(value):
    if isinstance(value, dict | list):
        yield value
        for part in value.values() if isinstance(value, dict) else value:
            yield from _containers(part)
