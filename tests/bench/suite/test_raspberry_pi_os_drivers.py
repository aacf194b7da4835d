"""The test drivers behave as those of Raspberry Pi's kernel do. mediad has no part in this."""

import difflib
import errno
import re
import select
import subprocess
from pathlib import Path

import pytest

from tests.bench import v4l2
from tests.bench.board import Rect
from tests.bench.raspberry_pi_os import (
    CH0,
    CH1,
    CH2,
    EMBEDDED,
    FE,
    FE_CONFIG,
    FE_IMAGE,
    FE_STATS,
    IMAGE,
    RAW10,
    RAW12,
    RAW16,
    RGB888,
    SENSOR_DATA,
    UYVY,
    on,
    run_libcamera,
    set_mode,
    set_up,
)
from tests.bench.rig import kernel_log
from tests.bench.v4l2 import ACTIVE, EXPOSURE, HBLANK, HDR, HFLIP, TRY, VBLANK, VFLIP, Bus, Layout
from tests.guest import kernel

RECORDINGS = Path(__file__).parents[4] / "shared/vendors/boards"
# Node numbers, addresses, bus numbers, and the kernel's release.
INCIDENTAL = re.compile(r"(?<=video)\d+|(?<=subdev)\d+|platform:\w+|\d+(?=-00)|6\.12\.\d+")
RGGB10, RGGB12, RGGB16 = RAW10["RGGB"], RAW12["RGGB"], RAW16["RGGB"]
INTERLACED, ALTERNATE = 4, 7
SMPTE170M, REC709, SRGB, RAW = 1, 3, 8, 11
FULL_HD = "cvt,width=1920,height=1080,fps=60,reduced-blanking=1"

pytestmark = pytest.mark.usefixtures("booted")


def outcome(function, *arguments):
    """Return "ok", or the errno's name."""
    try:
        function(*arguments)
    except OSError as error:
        return errno.errorcode[error.errno]
    return "ok"


def complaint(rig, entity, *options):
    """Return what v4l2-ctl says of a call that must fail."""
    command = ["v4l2-ctl", "-d", rig.node(entity), *options]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode, done.stdout
    return done.stdout + done.stderr


def started(rig):
    return "ok", [rig.cameras[0].entity]


def blankings(node):
    found = v4l2.controls(node)
    return found["Horizontal Blanking"], found["Vertical Blanking"]


def witness(rig):
    """Stream, and return the size, the line and the frame in the sensor's registers."""
    camera = rig.cameras[0]
    with rig.streaming(set_up(rig)):
        assert camera.streaming()
        return camera.size(), camera.line_length(), camera.frame_length()


@on("*")
@pytest.mark.skipif(not RECORDINGS.is_dir(), reason="the real drivers' outputs are not at hand")
def test_a_board_prints_what_the_real_drivers_print(rig):
    folder = RECORDINGS / rig.board.name.removeprefix("pios-")
    graph = (folder / "media-ctl-p.txt").read_text()
    recorded = graph + "".join(
        (folder / x).read_text() for x in ("video-nodes.txt", "sub-devices.txt")
    )
    nodes = dict(zip(re.findall(r"/dev/\S+", graph), rig.nodes.values(), strict=True))
    commands = [
        re.sub(r"/dev/\S+", lambda found: nodes[found[0]], x)
        for x in re.findall(r"^\$ (v4l2-ctl .*)", recorded, re.MULTILINE)
    ]
    assert {x.split()[2] for x in commands} == set(rig.nodes.values())
    script = "".join(f"echo '$ {x}'; {x}; " for x in commands)
    printed = rig.media_ctl("-p") + kernel.run("sh", "-c", f"{script}true")
    theirs, ours = (
        [x for x in INCIDENTAL.sub("", y).splitlines() if x] for y in (recorded, printed)
    )
    if differences := list(difflib.unified_diff(theirs, ours, "real", "ours", lineterm="")):
        pytest.fail("\n".join(differences), pytrace=False)


# Unicam, in both modes.


@on("pi4-mc-imx708", "pi4-legacy-imx477")
def test_an_open_embedded_node_keeps_the_sensor_from_starting(rig):
    camera = rig.cameras[0]
    set_up(rig)
    with v4l2.opened(rig.node(IMAGE)) as image:
        # The stream lasts as long as its file.
        with v4l2.opened(rig.node(EMBEDDED)), v4l2.streaming(image):
            assert not camera.streaming()
        assert not select.select([image], [], [], 0.2)[0]
        assert not camera.streaming(), "closing it starts nothing"
    for words in ("call_s_stream", "__media_pipeline_stop", "usage count underflow"):
        assert words in kernel_log(150)
    assert rig.start(IMAGE) == started(rig)


@on("pi4-mc-imx708")
def test_the_embedded_node_waits_and_its_size_is_not_checked(rig):
    camera = rig.cameras[0]
    set_up(rig)
    assert v4l2.meta_format(rig.node(EMBEDDED), 1001) == ("SENS", 1001)
    with rig.streaming(EMBEDDED):
        assert not camera.streaming()
        with rig.streaming(IMAGE) as image:
            assert camera.streaming()
            assert select.select([image], [], [], 30)[0]
        assert not camera.streaming()


@on("pi4-mc-imx219")
def test_unicam_rounds_sizes_and_lines_and_takes_any_format_of_its_table(rig):
    def tried(*asked, **more):
        found = v4l2.offer(rig.node(IMAGE), Layout(*asked, **more), TRY)
        return *found[:3], found.bytesperline

    assert tried(1, 1, "GREY") == (16, 16, "GREY", 32)
    assert tried(20000, 20000, "GREY") == (16376, 16376, "GREY", 16384)
    assert tried(1001, 33, "pRAA") == (1000, 33, "pRAA", 1280)
    assert tried(1003, 33, "RG10") == (1004, 33, "RG10", 2016)
    assert tried(640, 480, "RGB3", bytesperline=4000) == (640, 480, "RGB3", 4000)
    assert tried(640, 480, "NV12") == (640, 480, "YUYV", 1280)


@on("pi4-mc-tc358743", "pi4-legacy-tc358743")
def test_a_source_that_wants_more_lanes_than_are_wired_does_not_start(rig):
    entity = IMAGE if rig.board.node_drives_source else "tc358743 *"
    assert rig.start(set_up(rig)) == started(rig)
    rig.v4l2_ctl(entity, "--set-dv-bt-timings", FULL_HD)
    assert rig.start(set_up(rig)) == ("EINVAL", [])
    assert "data lanes" in kernel_log()


@on("pi4-mc-tc358743")
def test_a_source_change_reaches_the_image_node(rig):
    registers, source_change = rig.cameras[0].registers, 5
    with v4l2.opened(rig.node(IMAGE)) as image:
        v4l2.ioctl(image, v4l2.SUBSCRIBE_EVENT, source_change)
        assert not select.select([], [], [image], 0)[2]
        # The HDMI interrupt, its "miscellaneous" group, and there "the sync has changed".
        registers.write(raised := {0x0015: 0x02, 0x8500: 0x02, 0x850B: 0x02})
        try:
            assert select.select([], [], [image], 30)[2]
        finally:
            registers.write(dict.fromkeys(raised, 0))


# Unicam in media-controller mode.


@on("pi4-mc-tc358743")
def test_unicam_lists_nothing_for_a_1x16_code_and_yet_streams_it(rig):
    node = rig.node(IMAGE)
    assert [v4l2.fourccs(node, code) for code in range(UYVY, UYVY + 4)] == [[]] * 4
    two_by_eight = [v4l2.fourccs(node, code) for code in range(0x2006, 0x200A)]
    assert two_by_eight == [["UYVY"], ["VYUY"], ["YUYV"], ["YVYU"]]
    assert v4l2.fourccs(node, RGGB10) == ["pRAA", "RG10"]
    assert [v4l2.fourccs(node, code) for code in (RGB888, 0x1013)] == [["RGB3"], ["BGR3"]]
    assert set_mode(rig, 640, 480, UYVY).code == UYVY
    assert rig.start(set_up(rig)) == started(rig)


@on("pi4-mc-imx219")
def test_unicam_keeps_a_field_and_replaces_colours_that_do_not_suit(rig):
    def tried(fourcc, **more):
        found = v4l2.offer(rig.node(IMAGE), Layout(640, 480, fourcc, **more), TRY)
        return found.field, found.colorspace, found.encoding, found.quantization, found.transfer

    own = {"encoding": 2, "quantization": 1, "transfer": 3}
    assert tried("UYVY", field=INTERLACED, colorspace=REC709, **own) == (
        INTERLACED,
        REC709,
        2,
        1,
        3,
    )
    assert tried("UYVY", colorspace=SRGB, **own) == (v4l2.FIELD_NONE, SMPTE170M, 1, 2, 1)
    assert tried("RGB3", colorspace=REC709, **own) == (v4l2.FIELD_NONE, SRGB, 1, 1, 2)
    assert tried("pRAA", colorspace=SRGB, **own) == (v4l2.FIELD_NONE, RAW, 1, 2, 5)


@on("pi4-mc-ov5647")
def test_unicam_compares_the_size_and_the_pixel_format(rig):
    def start_as(*layout):
        v4l2.offer(rig.node(IMAGE), Layout(*layout))
        return rig.start(IMAGE)[0]

    assert start_as(640, 400, "pGAA") == "EINVAL"
    assert re.search("640x400.*640x480", kernel_log(2))
    verdicts = [start_as(640, 480, fourcc) for fourcc in ("pRAA", "pGAA", "GB10")]
    assert verdicts == ["EINVAL", "ok", "ok"]


@on("pi4-mc-adv7282m")
def test_unicam_does_not_compare_the_field(rig):
    assert v4l2.pad_format(rig.cameras[0].node, 0) == (720, 240, UYVY, ALTERNATE)
    assert rig.video_format(set_up(rig)).field == v4l2.FIELD_NONE
    assert rig.start(IMAGE)[0] == "ok"


# Unicam in legacy mode.


@on("pi4-legacy-imx477")
def test_a_legacy_node_drives_a_sensor_whose_own_node_is_read_only(rig):
    node, sensor, binned = rig.node(IMAGE), rig.cameras[0].node, Bus(2028, 1520, RGGB12)
    assert outcome(v4l2.pad_format, sensor, 0, binned) == "EPERM"
    assert outcome(v4l2.pad_crop, sensor, Rect(0, 0, 640, 480)) == "EPERM"
    asked = Layout(2000, 1500, "RG12", INTERLACED)
    assert v4l2.offer(node, asked, TRY)[:4] == (2028, 1520, "RG12", v4l2.FIELD_NONE)
    assert v4l2.pad_format(sensor, 0).width == 4056
    assert v4l2.offer(node, asked)[:3] == (2028, 1520, "RG12")
    assert v4l2.pad_format(sensor, 0) == binned
    with rig.streaming(IMAGE):
        assert rig.cameras[0].size() == (2028, 1520)

    assert v4l2.get_selection(node, v4l2.CROP) == (8, 16, 4056, 3040)
    assert outcome(v4l2.set_selection, node, v4l2.CROP, Rect(8, 16, 640, 480)) == "ENOTTY"
    assert outcome(v4l2.get_fps, node) == "ENOTTY"
    assert v4l2.meta_format(rig.node(EMBEDDED), 4096) == ("SENS", 16384)

    v4l2.set_control(sensor, HFLIP, 1)
    assert v4l2.flips(node) == (True, False)
    assert rig.video_format(IMAGE).fourcc == "BA12"


@on("pi4-legacy-imx219")
def test_a_module_parameter_rules_legacy_mode_out(rig):
    parameter = Path("/sys/bus/platform/drivers/unicam/module/parameters/media_controller")
    parameter.write_text("1")
    try:
        rig.reboot()
    finally:
        parameter.write_text("0")
    assert rig.video_format(IMAGE)[:3] == (640, 480, "YUYV")
    assert set_mode(rig, 1920, 1080)[:2] == (1920, 1080)


@on("pi4-legacy-imx219")
def test_a_legacy_node_leaves_the_imx219_in_its_first_mode(rig):
    camera = rig.cameras[0]
    before = v4l2.limits(camera.node, VBLANK)
    assert v4l2.offer(rig.node(IMAGE), Layout(1920, 1080, "pRAA"))[:2] == (1920, 1080)
    assert v4l2.limits(camera.node, VBLANK) != before
    assert v4l2.pad_format(camera.node, 0)[:2] == (3280, 2464)
    with rig.streaming(IMAGE):
        assert (camera.streaming(), camera.size()) == (True, (3280, 2464))


@on("pi4-legacy-tc358743")
def test_timings_are_set_on_a_legacy_node_and_resize_it(rig):
    bridge, detected = rig.cameras[0], ("--set-dv-bt-timings", "query")
    assert "not permitted" in complaint(rig, bridge.entity, *detected)
    for entity in (bridge.entity, IMAGE):
        bridge.registers.write({0x8C01: 0})
        rig.v4l2_ctl(entity, "--set-edid", "type=hdmi")
        assert bridge.registers[0x8C01] == 0xFF
    rig.v4l2_ctl(IMAGE, *detected)
    assert rig.video_format(IMAGE)[:2] == (1280, 720)
    with rig.streaming(IMAGE):
        rig.v4l2_ctl(IMAGE, *detected)
        assert "busy" in complaint(rig, IMAGE, "--set-dv-bt-timings", FULL_HD)


@on("pi4-legacy-adv7282m")
def test_a_standard_is_set_on_a_legacy_node_and_resizes_it(rig):
    assert "PAL" in rig.v4l2_ctl(IMAGE, "--get-detected-standard")
    rig.v4l2_ctl(IMAGE, "--set-standard", "pal")
    assert rig.video_format(IMAGE) == (720, 576, "UYVY", v4l2.FIELD_NONE)
    with rig.streaming(IMAGE):
        rig.v4l2_ctl(IMAGE, "--set-standard", "pal")
        assert "busy" in complaint(rig, IMAGE, "--set-standard", "ntsc")


# The CFE.


@on("pi5-imx219")
@pytest.mark.parametrize("which", [ACTIVE, TRY], ids=["active", "try"])
def test_only_its_sink_takes_a_csi2_source_back_from_16_bits(rig, which):
    with v4l2.opened(rig.node("csi2")) as csi2:

        def pad(number, bus=None):
            return v4l2.pad_format(csi2, number, bus, which)

        pad(2, Bus(7, 99999, 0x1234, INTERLACED))
        assert (pad(2), pad(6)) == ((7, 99999, 0x1234, INTERLACED), Bus(7, 99999, 0x1234))
        sent = pad(0, Bus(1920, 1080, RGGB10))
        assert pad(4, Bus(64, 48, RAW16["BGGR"])) == Bus(64, 48, RGGB10)
        assert pad(4, Bus(64, 48, RGGB16)) == Bus(64, 48, RGGB16)
        assert pad(4, sent) == pad(4) == Bus(1920, 1080, RGGB16)
        pad(0, sent)
        assert pad(4) == sent


@on("pi5-imx219")
def test_the_front_end_takes_16_bits_and_its_outputs_only_echo(rig):
    def pad(number, bus=None):
        return v4l2.pad_format(rig.node(FE), number, bus)

    assert pad(0, Bus(800, 600, RAW10["BGGR"])) == Bus(800, 600, RGGB16)
    deep, other = Bus(1280, 720, RAW16["BGGR"]), Bus(64, 48, RGGB10)
    assert pad(0, deep) == deep
    assert [(pad(n, other), pad(n)) for n in (2, 3)] == [(other, deep)] * 2
    assert [pad(n, other) for n in (1, 4)] == [Bus(16384, 1, 1)] * 2


@on("pi5-imx219")
def test_the_formats_of_the_cfes_nodes(rig):
    node = rig.node(CH0)
    listed = [v4l2.fourccs(node, code) for code in (UYVY, RGGB10, RGGB16)]
    assert listed == [["UYVY"], ["pRAA"], ["RG16", "PC1R"]]
    found = v4l2.offer(node, Layout(1001, 1, "RG10", INTERLACED))
    assert found[:5] == (1000, 16, "pBAA", v4l2.FIELD_NONE, 1264)
    assert v4l2.offer(node, Layout(20000, 20000, "GREY"), TRY)[:2] == (16384, 16384)
    assert v4l2.meta_format(rig.node(CH1), 1001) == ("SENS", 1008)
    assert v4l2.meta_format(rig.node(FE_STATS), 1001) == ("RPFS", 23200)
    with v4l2.opened(node) as fd:
        assert v4l2.ioctl(fd, v4l2.REQBUFS, 1, v4l2.CAPTURE, v4l2.MMAP)[0] == 3


@on("pi5-imx708")
def test_what_keeps_a_pi_5_from_starting(rig):
    csi2, camera = rig.node("csi2"), rig.cameras[0]
    assert rig.start(CH0) == ("EINVAL", []), "its link is off"
    sent = set_mode(rig, 1536, 864)
    assert rig.start(set_up(rig)) == started(rig)

    rig.link(("csi2", FE))
    assert rig.start(CH0) == ("EINVAL", []), "the front end has no config"
    rig.link(("csi2", FE), on=False)

    v4l2.pad_format(csi2, 1, Bus(16384, 1, SENSOR_DATA))
    assert rig.start(CH0) == ("EPIPE", []), "the unused embedded link counts"
    set_up(rig)
    for wrong in (Layout(1536, 800, "pRAA"), Layout(*sent[:2], "RG16")):
        v4l2.offer(rig.node(CH0), wrong)
        assert rig.start(CH0) == ("EINVAL", [])
    set_up(rig)

    rig.link(("csi2", CH1))
    assert v4l2.meta_format(rig.node(CH1)) == ("SENS", 16384)
    assert rig.start(CH0) == ("EINVAL", []), "the other node's buffer is too small"
    v4l2.meta_format(rig.node(CH1), 28800)
    with rig.streaming(CH0) as pictures:
        assert not camera.streaming()
        with rig.streaming(CH1):
            assert camera.streaming()
            assert select.select([pictures], [], [], 30)[0]


@on("pi5-ov5647")
def test_the_type_of_its_buffers_says_what_a_channel_takes(rig):
    def start_with_metadata():
        with v4l2.streaming(rig.node(CH2), v4l2.META):
            pass

    set_up(rig)
    rig.link(("csi2", CH0), on=False)
    rig.link(("csi2", CH2))
    assert outcome(start_with_metadata) == "EINVAL"
    v4l2.pad_format(rig.node("csi2"), 2, Bus(16384, 1, SENSOR_DATA))
    assert (outcome(start_with_metadata), rig.start(CH2)[0]) == ("ok", "EINVAL")


@on("pi5-imx477")
def test_after_libcamera_the_front_end_waits_for_all_its_nodes(rig):
    run_libcamera(rig)
    assert v4l2.pad_format(rig.node("csi2"), 4).code == RAW16["BGGR"]
    assert rig.start(FE_IMAGE) == ("ok", [])
    rig.link((FE_CONFIG, FE), on=False)
    assert rig.start(FE_IMAGE) == ("EINVAL", [])


@on("pi5-tc358743")
def test_a_pi_5_starts_a_source_that_tells_no_link_frequency(rig):
    assert not {"Link Frequency", "Pixel Rate"} & rig.controls("tc358743 *").keys()
    assert rig.start(set_up(rig)) == started(rig)


# The sensors.

MODES = {
    "imx708": [
        # The code, size, pixel rate, least line, least frame, and crop.
        (RGGB10, (4608, 2592), 595_200_000, 15648, 2650, (16, 24, 4608, 2592)),
        (RGGB10, (2304, 1296), 585_600_000, 7824, 1336, (16, 24, 4608, 2592)),
        (RGGB10, (1536, 864), 566_400_000, 5216, 904, (784, 456, 3072, 1728)),
    ],
    "imx477": [
        (RGGB12, (4056, 3040), 840_000_000, 24000, 3500, (8, 16, 4056, 3040)),
        (RGGB12, (2028, 1520), 840_000_000, 12740, 1648, (8, 16, 4056, 3040)),
        (RGGB12, (2028, 1080), 840_000_000, 12740, 1318, (8, 456, 4056, 2160)),
        (RGGB10, (1332, 990), 840_000_000, 6664, 1050, (704, 544, 2664, 1980)),
    ],
    "ov5647": [
        (RAW10["GBRG"], (2592, 1944), 87_500_000, 2844, 1968, (16, 6, 2592, 1944)),
        (RAW10["GBRG"], (1920, 1080), 87_500_000, 2416, 1104, (364, 440, 1928, 1080)),
        (RAW10["GBRG"], (1296, 972), 87_500_000, 1896, 996, (16, 6, 2592, 1944)),
        (RAW10["GBRG"], (640, 480), 58_333_000, 1852, 504, (32, 6, 2560, 1920)),
    ],
}


@on(*(f"pi4-mc-{name}" for name in MODES))
def test_each_mode_reaches_the_registers(rig):
    camera = rig.cameras[0]
    left, top, *_ = MODES[camera.chip.name][0][-1]
    for code, size, pixel_rate, line, frame, crop in MODES[camera.chip.name]:
        assert set_mode(rig, size[0] + 10, size[1] - 10, code) == Bus(*size, code)
        assert v4l2.pad_crop(camera.node) == crop
        for control in (HBLANK, VBLANK):
            if limits := v4l2.limits(camera.node, control):
                v4l2.set_control(camera.node, control, limits.least)
        assert witness(rig) == (size, line, frame)
        assert camera.fps() == pytest.approx(pixel_rate / line / frame, rel=1e-4)
        window = crop[0] - left, crop[1] - top, *crop[2:]
        assert camera.window() == pytest.approx(window, abs=max(4, camera.chip.slack))
    assert outcome(v4l2.pad_crop, camera.node, Rect(*crop)) == "ENOTTY"


@on("pi4-mc-imx708", "pi4-mc-imx477", "pi4-mc-ov5647", "pi4-mc-imx296")
def test_a_flip_changes_the_code_and_the_list(rig):
    camera = rig.cameras[0]
    first = v4l2.pad_format(camera.node, 0)
    v4l2.set_control(camera.node, HFLIP, 1)
    order = "BGGR" if camera.chip.name == "ov5647" else "GRBG"
    listed = [*v4l2.pad_modes(camera.node)]
    assert listed == [RAW12[order]] * (camera.chip.name == "imx477") + [RAW10[order]]
    if camera.chip.name == "imx296":  # Its pad catches up only when it is set.
        assert v4l2.pad_format(camera.node, 0) == first
        set_mode(rig, *first[:2])
    assert v4l2.pad_format(camera.node, 0).code == listed[0]
    with rig.streaming(set_up(rig)):
        assert (camera.flips(), camera.bayer()) == ((True, False), order)
        refusal = "ok" if camera.chip.name == "ov5647" else "EBUSY"
        assert outcome(v4l2.set_control, camera.node, VFLIP, 1) == refusal


@on("pi4-mc-imx708")
def test_the_imx708_is_named_after_its_module(rig):
    registers = rig.cameras[0].registers
    for kind, name in [(0x82, "imx708_wide_noir"), (0x80, "imx708_noir"), (0, "imx708")]:
        registers[0x0001] = kind
        rig.reboot()
        assert rig.cameras[0].entity == name


@on("pi4-mc-imx708")
def test_the_embedded_pad_is_fixed_but_echoes_a_try(rig):
    node, asked = rig.cameras[0].node, Bus(100, 2, SENSOR_DATA)
    assert v4l2.pad_format(node, 1, asked, TRY) == asked
    assert v4l2.pad_format(node, 1, asked) == Bus(28800, 1, SENSOR_DATA)


@on("pi4-mc-imx708")
def test_the_imx708_keeps_its_blanking_and_its_exposure_limit_across_modes(rig):
    node = rig.cameras[0].node
    set_mode(rig, 1536, 864)
    assert v4l2.limits(node, HBLANK) is None
    assert v4l2.limits(node, VBLANK) == (40, 128 * 65535 - 864, 1, 2755)
    assert blankings(node) == (5216 - 1536, 58)
    v4l2.set_control(node, VBLANK, 58)
    assert v4l2.limits(node, EXPOSURE).most == 2592 + 58 - 48
    v4l2.set_control(node, VBLANK, 40)
    assert v4l2.limits(node, EXPOSURE).most == 864 + 40 - 48
    set_mode(rig, 4608, 2592)
    assert blankings(node)[1] == 58
    set_mode(rig, 1536, 864)
    v4l2.set_control(node, VBLANK, 400_000 - 864)
    assert witness(rig)[2] == 400_000


@on("pi4-mc-imx708")
def test_hdr_swaps_the_modes_of_the_imx708(rig):
    node = rig.cameras[0].node
    v4l2.set_control(node, HDR, 1)
    assert v4l2.pad_modes(node) == {RGGB10: [(2304, 1296)]}
    assert v4l2.controls(node)["Pixel Rate"] == 777_600_000
    assert witness(rig) == ((2304, 1296), 5216, 1296 + 3673)
    with rig.streaming(IMAGE):
        assert outcome(v4l2.set_control, node, HDR, 0) == "EBUSY"
    v4l2.set_control(node, HDR, 0)
    assert witness(rig) == ((2304, 1296), 7824, 1296 + 3673)


@on("pi4-mc-imx477")
def test_the_imx477_resets_its_blankings_only_for_another_mode(rig):
    node = rig.cameras[0].node
    assert set_mode(rig, 4056, 3040, RGGB10)[:2] == (1332, 990)
    set_mode(rig, 2028, 1520, RGGB12)
    v4l2.set_control(node, HBLANK, 20000)
    v4l2.set_control(node, VBLANK, 5000)
    set_mode(rig, 2028, 1520)
    assert witness(rig) == ((2028, 1520), 22028, 6520)
    set_mode(rig, 2028, 1080)
    assert witness(rig)[1] == 12740
    assert rig.cameras[0].fps() == pytest.approx(30, rel=1e-3)


@on("pi4-mc-ov5647")
def test_the_ov5647_only_clamps_its_horizontal_blanking(rig):
    camera = rig.cameras[0]
    set_mode(rig, 2592, 1944)
    assert witness(rig) == ((2592, 1944), 3804, 1968)
    assert round(camera.fps(), 1) == 11.7
    set_mode(rig, 1296, 972)
    v4l2.set_control(camera.node, VBLANK, 100)
    set_mode(rig, 1296, 972)
    assert blankings(camera.node) == (1212, 1435 - 972)


@on("pi4-mc-imx296")
def test_the_blanking_of_the_imx296_follows_the_width_last_set_or_tried(rig):
    camera = rig.cameras[0]
    with v4l2.opened(camera.node) as fd:
        assert v4l2.pad_crop(fd, Rect(0, 0, 8, 8)) == (0, 0, 96, 88)
        v4l2.pad_crop(fd, Rect(100, 40, 800, 600))
        assert v4l2.pad_format(fd, 0, Bus(400, 300, RGGB10))[:2] == (800, 600)
        assert blankings(fd)[0] == 1760 - 800
        v4l2.pad_crop(fd, Rect(0, 0, 640, 480), TRY)
        v4l2.pad_format(fd, 0, Bus(640, 480, RGGB10), TRY)
        assert blankings(fd)[0] == 1760 - 640
    assert blankings(camera.node)[0] == 1760 - 1456, "opening a file tries the full size"
    assert witness(rig) == ((800, 600), 1100, 630)
    assert camera.window() == (100, 40, 800, 600)
