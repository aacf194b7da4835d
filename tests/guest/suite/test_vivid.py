"""vivid, which has every kind of control and queue, and keeps its receiver on the video node."""

import re
from functools import partial

import pytest

from mediad.kernel.linux import Linux
from mediad.mediactl.exporting import export_script
from mediad.model.device.state import DeviceState
from mediad.model.settings.config import Config
from tests.contract.values import edid, per_second, rect
from tests.guest import kernel
from tests.guest.witness import Witness
from tests.support.daemon import DaemonThread

CAPTURE, OUTPUT = "vivid-000-vid-cap", "vivid-000-vid-out"
TV_INPUT, HDMI_INPUT, HDMI_OUTPUT = 1, 3, 1

LISTED_CONTROL = re.compile(r"^ *(\w+) (0x[0-9a-f]{8}) \(([\w-]+)\) *:(.*)$", re.MULTILINE)
NEW_VALUES = {
    "boolean": False,
    "integer_32_bits": -(2**31),
    "integer_64_bits": 2**63 - 1,
    "menu": 4,
    "integer_menu": 7,
    "string": "äb",
    "bitmask": 0x80400010,
    "u32_1_element_array": [0x20000],
    "u32_dynamic_array": [10, 50, 90],
    "u16_8x16_matrix": list(range(4000, 4128)),
    "u8_2x3x4x5_array": [16 + n % 17 for n in range(120)],
    "s32_2_element_array": [-10, 10],
    "s64_5_element_array": [-10, -1, 0, 1, 10],
}


@pytest.fixture
def vivid(request):
    """A connection, to a daemon with a fresh vivid. Its parameter is the module's `multiplanar`."""
    planar = getattr(request, "param", 1)
    with kernel.loaded("vivid", multiplanar=planar), DaemonThread(Linux()) as daemon:
        yield daemon.connect()


@pytest.fixture
def witness(vivid):
    return Witness("vivid")


def witnessed_values(witness, names):
    """Read controls with v4l2-ctl, which prints an array a row at a time."""
    printed = witness.v4l2_ctl(CAPTURE, "--get-ctrl", ",".join(names))
    values = {}
    for name, indexes, text in re.findall(r"^(\w+)(\S*): ?(.*)$", printed, re.MULTILINE):
        if name == "string":
            values[name] = text.strip("'")
        elif "array" in name or "matrix" in name or indexes:
            values.setdefault(name, []).extend(int(number) for number in text.split(","))
        else:
            number = int(text.split()[0], 0)
            values[name] = number % 2**32 if name == "bitmask" else number
    return values


def test_controls_are_listed_as_v4l2_ctl_lists_them(vivid, witness):
    ours = vivid.call("control.list", entity=CAPTURE)["controls"]
    printed = witness.v4l2_ctl(CAPTURE, "--list-ctrls-menus")
    theirs = LISTED_CONTROL.findall(printed)
    assert len(theirs) > 50
    assert [(x["name"], x["id"]) for x in ours] == [
        (name, int(id_, 16)) for name, id_, *_ in theirs
    ]
    for control, (*_, details) in zip(ours, theirs, strict=True):
        figures = dict(re.findall(r"(min|max|step|default|value)=(0x\w+|-?\d+)\b", details))
        if control["type"] == "button" or "volatile" in control["flags"]:
            figures.pop("value", None)
        for key, figure in figures.items():
            key = {"min": "minimum", "max": "maximum"}.get(key, key)
            mask = 2**32 - 1 if control["type"] == "bitmask" else -1
            assert control[key] == int(figure, 0) & mask, (control, details)
        assert control["dimensions"] == [int(n) for n in re.findall(r"\[(\d+)\]", details)]
    items = [(str(x["index"]), x.get("name", x.get("value"))) for c in ours for x in c["menu"]]
    assert [(index, str(label)) for index, label in items] == re.findall(
        r"^\t+(\d+): (.*?)(?: \(0x[0-9a-f]+\))?$", printed, re.MULTILINE
    )


def test_every_type_of_control_is_read_and_set(vivid, witness):
    names = list(NEW_VALUES)
    before = vivid.call("control.get", entity=CAPTURE, controls=names)["controls"]
    assert before == witnessed_values(witness, names)
    assert all(before[name] != value for name, value in NEW_VALUES.items())

    values = NEW_VALUES | {"string": "a b", "button": None, "area": "4000000020000000"}
    result = vivid.call("control.set", entity=CAPTURE, controls=values)
    assert result == {"controls": values, "adjusted": []}
    assert witnessed_values(witness, names) == NEW_VALUES | {"string": "a b"}
    assert "64x32" in witness.v4l2_ctl(CAPTURE, "--get-ctrl", "area")

    witness.v4l2_ctl(CAPTURE, "--set-ctrl", f"string={NEW_VALUES['string']}")
    assert vivid.call("control.get", entity=CAPTURE, controls=names)["controls"] == NEW_VALUES

    gap = {"boolean": True, "menu": 2}
    assert (
        vivid.fails("rejected", "control.set", entity=CAPTURE, controls=gap).data["control"]
        == "menu"
    )
    assert witnessed_values(witness, ["boolean"]) == {"boolean": False}


@pytest.mark.parametrize(("vivid", "suffix"), [(1, ""), (2, "_mplane")], indirect=["vivid"])
def test_image_formats_on_capture_and_output_nodes(vivid, witness, suffix):
    fourcc, planes = ("NM12", 2) if suffix else ("RGB3", 1)
    for entity, queue, option in [(CAPTURE, "capture", ""), (OUTPUT, "output", "-out")]:
        listed = vivid.call("video.list", entity=entity)
        printed = witness.v4l2_ctl(entity, f"--list-formats{option}")
        assert listed["type"] == f"video_{queue}{suffix}"
        assert [x["fourcc"].ljust(4) for x in listed["formats"]] == [
            code + big_endian for code, big_endian in re.findall(r"\]: '(....)(-BE)?'", printed)
        ]

        wanted = {"pixelformat": fourcc, "width": 320, "height": 180}
        chosen = vivid.call("video.set", entity=entity, format=wanted)
        assert (chosen.pop("adjusted"), chosen["fourcc"]) == ([], fourcc)
        assert chosen == vivid.call("video.get", entity=entity)
        printed = witness.v4l2_ctl(entity, f"--get-fmt-video{option}")
        assert "320/180" in printed and f"'{fourcc}'" in printed
        layouts = chosen["format"].get("planes", [chosen["format"]])
        assert len(layouts) == planes
        assert [
            str(x[key]) for x in layouts for key in ("bytesperline", "sizeimage")
        ] == re.findall(r"(?:Bytes per Line|Size Image) *: (\d+)", printed)

        vivid.call("video.set", entity=entity, format={"bytesperline": 1024})
        vivid.call("video.set", entity=entity, which="try", format={"pixelformat": "YUYV"})
        printed = witness.v4l2_ctl(entity, f"--get-fmt-video{option}")
        assert re.search("Bytes per Line *: 1024", printed) and f"'{fourcc}'" in printed
    sizes = vivid.call("video.list", entity=CAPTURE)["formats"][0]["sizes"]
    assert [f"{x['max_width']}x{x['max_height']}" for x in sizes] == re.findall(
        r"Discrete (\w+)", witness.v4l2_ctl(CAPTURE, "--list-framesizes", "YUYV")
    )


def test_metadata_formats(vivid, witness):
    nodes = [("cap", "meta_capture", "UVCH", ""), ("out", "meta_output", "VIVD", "-out")]
    for name, queue, fourcc, option in nodes:
        entity = f"vivid-000-meta-{name}"
        (listed,) = vivid.call("video.list", entity=entity)["formats"]
        chosen = vivid.call("video.set", entity=entity, format={"pixelformat": fourcc})
        assert (chosen["type"], chosen["fourcc"], listed["fourcc"]) == (queue, fourcc, fourcc)
        assert chosen["format"] == vivid.call("video.get", entity=entity)["format"]
        printed = witness.v4l2_ctl(entity, f"--get-fmt-meta{option}")
        assert re.search(rf"(?s)'{fourcc}'.*Size *: {chosen['format']['sizeimage']}\n", printed)
    vivid.fails("unsupported", "video.get", entity=CAPTURE, type="meta_capture")
    vivid.fails("unsupported", "video.get", entity="vivid-000-vbi-cap")


def test_a_webcam_input_has_no_receiver(vivid):
    for group, verbs in {
        "standard": "get list detect",
        "timings": "get list detect",
        "edid": "get",
    }.items():
        for verb in verbs.split():
            vivid.fails("unsupported", f"{group}.{verb}", entity=CAPTURE)


def test_standards_on_the_video_node(vivid, witness):
    witness.v4l2_ctl(CAPTURE, f"--set-input={TV_INPUT}")
    listed = vivid.call("standard.list", entity=CAPTURE)["standards"]
    printed = witness.v4l2_ctl(CAPTURE, "--list-standards")
    assert [x["name"] for x in listed] == re.findall(r"Name *: (.+)", printed) != []
    vivid.call("standard.set", entity=CAPTURE, standard="NTSC_M")
    assert "0x00001000" in witness.v4l2_ctl(CAPTURE, "--get-standard")
    assert vivid.call("standard.detect", entity=CAPTURE)["standard"] == "NTSC_M"
    vivid.call("control.set", entity=CAPTURE, controls={"standard_signal_mode": "No Signal"})
    vivid.fails("no_signal", "standard.detect", entity=CAPTURE)


def test_timings_and_events_on_the_video_node(vivid, witness):
    witness.v4l2_ctl(CAPTURE, f"--set-input={HDMI_INPUT}")
    listed = vivid.call("timings.list", entity=CAPTURE)["timings"]
    printed = witness.v4l2_ctl(CAPTURE, "--list-dv-timings")
    assert [str(x["pixelclock"]) for x in listed] == re.findall(r"Pixelclock: (\d+)", printed) != []
    most = vivid.call("timings.capabilities", entity=CAPTURE)["max_width"]
    assert f"Maximum Width: {most}\n" in witness.v4l2_ctl(CAPTURE, "--get-dv-timings-cap")
    vivid.call("timings.set", entity=CAPTURE, timings={"width": 1920, "height": 1080})
    assert "Active width: 1920" in witness.v4l2_ctl(CAPTURE, "--get-dv-timings")

    vivid.call("events.subscribe", types=["source_change", "control_change"])
    for mode, reason in enumerate(["no_link", "no_lock", "out_of_range"], start=1):
        witness.v4l2_ctl(CAPTURE, f"--set-ctrl=dv_timings_signal_mode={mode}")
        event = vivid.event(type="source_change", entity=CAPTURE)
        assert (event["pad"], event["changes"]) == (HDMI_INPUT, ["resolution"])
        assert vivid.fails("no_signal", "timings.detect", entity=CAPTURE).data["reason"] == reason
    witness.v4l2_ctl(CAPTURE, "--set-ctrl=integer_64_bits=-5000000000")
    assert vivid.event(entity=CAPTURE, control="integer_64_bits")["value"] == -5000000000
    vivid.call("control.set", entity=CAPTURE, controls={"u32_dynamic_array": [11, 12]})
    assert vivid.event(entity=CAPTURE, control="u32_dynamic_array")["value"] == [11, 12]


def test_edid_on_the_video_node(vivid, witness, tmp_path):
    def witnessed():
        options = f"pad={HDMI_INPUT},format=raw,file={tmp_path / 'edid'}"
        witness.v4l2_ctl(CAPTURE, f"--get-edid={options}")
        return (tmp_path / "edid").read_bytes().hex()

    witness.v4l2_ctl(CAPTURE, f"--set-input={HDMI_INPUT}")
    loaded = vivid.call("edid.get", entity=CAPTURE)
    assert (loaded["edid"], loaded["blocks"]) == (witnessed(), 2)
    vivid.call("edid.set", entity=CAPTURE, pad=0, edid=edid(2))
    assert witnessed() == edid(2)

    error = vivid.fails("rejected", "edid.set", entity=CAPTURE, edid=edid(3))
    assert (error.data["errno"], error.data["max_blocks"]) == ("E2BIG", 2)
    assert witnessed() == edid(2)

    vivid.call("control.set", entity=CAPTURE, controls={"hdmi_000_0_is_connected_to": 2})
    witness.v4l2_ctl(OUTPUT, f"--set-output={HDMI_OUTPUT}")
    assert vivid.call("edid.get", entity=OUTPUT)["edid"] == edid(2)
    config = vivid.call("pipeline.snapshot")["config"]
    assert {setting["entity"] for setting in config["edid"]} & {CAPTURE, OUTPUT} == {CAPTURE}

    assert vivid.call("edid.set", entity=CAPTURE, edid="")["blocks"] == 0


@pytest.mark.parametrize("source", [0, TV_INPUT, HDMI_INPUT])
def test_a_snapshot_restores_all_of_vivid(vivid, witness, source):
    witness.v4l2_ctl(CAPTURE, f"--set-input={source}")
    assert not any(entity["errors"] for entity in vivid.call("device.state")["entities"])
    config = vivid.call("pipeline.snapshot")["config"]
    before = witness.v4l2_ctl(CAPTURE, "--get-fmt-video"), witnessed_values(witness, NEW_VALUES)
    vivid.call("control.set", entity=CAPTURE, controls=NEW_VALUES)
    vivid.call("video.set", entity=CAPTURE, format={"pixelformat": "RGB24", "width": 320})
    assert vivid.call("pipeline.apply", config=config)["changed"]
    after = witness.v4l2_ctl(CAPTURE, "--get-fmt-video"), witnessed_values(witness, NEW_VALUES)
    assert after == before


def own_settings(witness):
    options = ["--get-input", "--get-fmt-video", "--get-parm", "--get-selection=target=crop"]
    compose = witness.v4l2_ctl(CAPTURE, "--get-selection=target=compose")
    return witness.v4l2_ctl(CAPTURE, *options) + compose


def test_the_nodes_own_input_rectangles_and_rate(vivid, witness):
    at, apply = {"entity": CAPTURE, "pad": 0}, partial(vivid.call, "pipeline.apply", strict=True)
    listed = vivid.call("input.list", entity=CAPTURE)["inputs"]
    printed = witness.v4l2_ctl(CAPTURE, "--list-inputs")
    assert [x["name"] for x in listed] == re.findall(r"Name *: (.+)", printed) != []
    assert per_second(15) in vivid.call("interval.list", **at)["intervals"]
    vivid.call("interval.set", **at, interval=per_second(15))
    webcam, as_webcam = vivid.call("pipeline.snapshot")["config"], own_settings(witness)
    assert "15.000 (15/1)" in as_webcam

    config = {
        "selections": [
            at | {"target": "compose", "rect": rect(16, 8, 320, 240)},
            at | {"target": "crop", "rect": rect(32, 16, 640, 480)},
        ],
        "video": [{"entity": CAPTURE, "format": {"width": 400, "height": 300}}],
        "inputs": [{"entity": CAPTURE, "input": "HDMI*"}],
    }
    too_bright = [{"entity": CAPTURE, "controls": {"brightness": 999}}]
    error = vivid.fails(
        "adjusted", "pipeline.apply", config=config | {"controls": too_bright}, strict=True
    )
    assert (error.data["step"], error.data["restored"]) == ("controls[0]", True)
    assert own_settings(witness) == as_webcam

    apply(config=config)
    as_hdmi = own_settings(witness)
    assert f"Video input : {HDMI_INPUT} " in as_hdmi
    assert "400/300" in as_hdmi
    assert "crop, Left 32, Top 16, Width 640, Height 480" in as_hdmi
    assert "compose, Left 16, Top 8, Width 320, Height 240" in as_hdmi
    hdmi = vivid.call("pipeline.snapshot")["config"]
    apply(config=webcam)
    assert own_settings(witness) == as_webcam
    apply(config=hdmi)
    assert own_settings(witness) == as_hdmi

    state = DeviceState(**vivid.call("device.state"))
    for saved, wanted in [(webcam, as_webcam), (hdmi, as_hdmi)]:
        sections = ("inputs", "video", "selections", "intervals")
        own = {key: [x for x in saved[key] if x["entity"] == CAPTURE] for key in sections}
        kernel.run("sh", "-c", export_script(Config(**own), str(witness.media), state))
        assert own_settings(witness) == wanted
