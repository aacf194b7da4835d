"""Our imitations of Rockchip's drivers behave as the real ones do. No mediad is involved."""

import re
import subprocess
from pathlib import Path

import pytest

from tests.bench import v4l2
from tests.bench.board import Rect
from tests.bench.boards.rockchip_bsp import NAME, UNFITTED
from tests.bench.graph import LINK, PAD
from tests.bench.vendors.rockchip import ioctls as io
from tests.bench.vendors.rockchip.ioctls import BOUNDS, RAW10, RAW12, TRY, YUYV, Image, outcome
from tests.bench.vendors.rockchip.witness import (
    BINNED,
    FULL,
    HOST,
    ISP,
    MAIN,
    SELF,
    STREAM,
    UHD,
    bounds_beyond_frame,
    graph_of,
    media_node,
    pairs,
)
from tests.guest import kernel

pytestmark = pytest.mark.boards(NAME)

KEPT = Rect(12, 16, 3840, 2160)
PART = Rect(100, 50, 1280, 720)
LEAST = Rect(0, 0, 208, 128)
IO_MC, MULTI_PLANAR = 0x2000_0000, 0x3000


@pytest.fixture
def pair(rig):
    pairs()[0].reset()
    yield pairs()[0]
    pairs()[0].reset()


def link(media, text):
    """Set a link, and return what media-ctl complains of."""
    done = subprocess.run(["media-ctl", "-d", media, "-l", text], capture_output=True, text=True)
    return done.returncode and done.stdout + done.stderr


# Both devices


def test_a_camera_is_two_devices_joined_by_a_name(rig):
    def info(media):
        text = kernel.media_ctl(media, "-p")
        return [re.search(rf"^{x} *(.*)", text, re.M)[1] for x in ("driver", "model", "bus info")]

    for number, pair in enumerate(pairs()):
        assert info(pair.cif) == ["rkcif", pair.bridge, ""]
        assert info(pair.isp)[:2] == [f"rkisp{number}-vir0", f"rkisp{number}"]
        assert pair.sensor not in pair.graphs[1].nodes
        assert re.fullmatch(r"m0\d_[bf]_imx415 \d+-001a", pair.sensor)


def test_there_are_no_client_capabilities_routes_or_io_mc(pair):
    for subdev in (pair.sensor, pair.dphy, HOST, pair.bridge, ISP):
        assert pair.call(subdev, v4l2.ioctl, io.G_CLIENT_CAP) == "ENOTTY"
        assert pair.call(subdev, v4l2.ioctl, io.G_ROUTING) == "ENOTTY"
    for node in (STREAM, MAIN, SELF, "rkisp_rawrd0_m"):
        capabilities = pair.call(node, v4l2.ioctl, v4l2.QUERYCAP)[-1]
        assert capabilities & MULTI_PLANAR and not capabilities & IO_MC


def test_the_graph_has_the_shape_of_the_simulated_board(pair):
    """Each pad of the dump is there with its links, and shows a format only if that one does."""

    def pads(text):
        found = {}
        for block in re.split(r"^- entity \d+: ", re.sub(r" \d+-001a", "", text), flags=re.M)[1:]:
            for pad, lines in PAD.findall(block):
                enabled = {x[:2] for x in LINK.findall(lines) if "ENABLED" in x[2]}
                found[block.partition(" (")[0], pad] = "fmt:" in lines, enabled
        return found

    dump = Path(__file__).parents[2] / "boards/vendors/rockchip-camera-behind-bridge.txt"
    ours = pads(kernel.media_ctl(pair.cif, "-p") + kernel.media_ctl(pair.isp, "-p"))
    theirs = pads(dump.read_text())
    assert len(theirs) == 14
    for pad, (has_format, links) in theirs.items():
        assert ours[pad][0] == has_format and ours[pad][1] >= links, pad


def test_each_isp_starts_its_own_sensor(pair):
    for one in pairs():
        with one.streaming(MAIN):
            assert [x.camera.streaming() for x in pairs()] == [x is one for x in pairs()]
        assert not one.camera.streaming()


# The capture device


def test_every_source_pad_of_the_host_has_a_link_to_every_node(rig):
    for pair, count in zip(pairs(), (11, 4), strict=True):
        nodes = [name for name, node in pair.graphs[0].nodes.items() if "video" in node]
        links = [x for x in pair.graphs[0].links if x.source == HOST]
        assert (len(nodes), len(links)) == (count, count * count)
        assert {(x.source_pad, x.sink) for x in links if x.enabled} == {*enumerate(nodes, 1)}
        assert not any(x.immutable for x in links)


def test_a_source_pad_refuses_a_second_link(pair):
    assert "(16)" in link(pair.cif, f'"{HOST}":1->"stream_cif_mipi_id1":0[1]')
    assert not link(pair.cif, f'"{HOST}":1->"{STREAM}":0[0]')
    assert pair.start(STREAM) == "EINVAL"
    assert not link(pair.cif, f'"{HOST}":1->"{STREAM}":0[1]')


def test_the_dphy_and_the_host_show_the_sensors_format_and_set_nothing(pair):
    for mode in (FULL, BINNED):
        pair.call(pair.sensor, io.set_format, mode)
        for relay in (pair.dphy, HOST):
            assert pair.call(relay, io.set_format, (3864, 2192, RAW12)) == mode
            assert pair.call(relay, io.get_format) == mode
        assert pair.call(pair.sensor, io.get_format) == mode


def test_they_refuse_source_pads_and_tries(pair):
    for relay in (pair.dphy, HOST):
        for where in ({"pad": 1}, {"which": TRY}):
            assert pair.call(relay, io.get_format, **where) == "EINVAL"
            assert pair.call(relay, io.set_format, FULL, **where) == "EINVAL"


def test_the_dphy_passes_on_the_interval_and_selections(pair):
    assert pair.call(pair.dphy, io.get_interval) == (10000, 300000)
    assert pair.call(pair.dphy, io.get_rect, BOUNDS) == KEPT
    assert pair.call(pair.dphy, io.get_rect) == "EINVAL"


def test_reading_the_hosts_bounds_overwrites_its_crop(pair):
    assert [pair.call(HOST, io.get_rect, BOUNDS, x) for x in range(6)] == [KEPT] * 5 + ["EINVAL"]
    pair.call(pair.sensor, io.set_format, BINNED)
    assert pair.call(HOST, io.get_rect) == KEPT
    bounds = pair.call(HOST, io.get_rect, BOUNDS)
    assert pair.call(HOST, io.get_rect, pad=4) == bounds != KEPT


def test_a_node_lists_what_suits_the_present_code_and_keeps_its_place(pair):
    assert v4l2.fourccs(pair.nodes[STREAM]) == ["RG10", "BA10", "GB10", "BG10"]
    pair.call(pair.sensor, io.set_format, BINNED)
    listed = [pair.call(STREAM, io.listed_fourcc, index) for index in (0, 2, 2, 0)]
    assert listed == ["RG12", "BA12", "GB12", "RG12"]


def test_a_node_refuses_other_formats_and_clamps_its_size(pair):
    for which in (io.ACTIVE, TRY):
        assert pair.call(STREAM, io.store, 640, 480, "GB12", which) == "EINVAL"
        assert pair.call(STREAM, io.store, 640, 480, "NV12", which) == "EINVAL"
        assert pair.call(STREAM, io.store, 9000, 9000, "GB10", which)[:2] == FULL[:2]
    assert pair.call(STREAM, io.store, 3840, 2160, "GB10").line == 4864


@pytest.mark.parametrize(("mode", "bits"), [(FULL, 10), (BINNED, 12)])
def test_raw_data_is_packed_under_the_unpacked_fourcc(pair, mode, bits):
    line = 1024  # 800 or 960 bytes, rounded up.
    pair.call(pair.sensor, io.set_format, mode)
    assert pair.call(STREAM, io.store, 640, 480, f"GB{bits}").line == line
    with pair.streaming(STREAM) as fd:
        frame = io.next_frame(fd)
    assert len(frame) == 480 * line

    def sample(x, y):
        return int.from_bytes(frame[y * line :][:line], "little") >> x * bits & (1 << bits) - 1

    lit = {0xC00 >> 12 - bits: "1", 0x100 >> 12 - bits: "0"}
    middles = range(40, 640, 80)
    bars = [lit[sample(x, 479)] + lit[sample(x, 478)] + lit[sample(x + 1, 478)] for x in middles]
    assert bars == ["111", "110", "011", "010", "101", "100", "001", "000"]  # Red, green, blue.


def test_streamon_compares_the_node_with_the_sensor(pair):
    pair.call(STREAM, io.store, 1280, 720, "GB10")
    assert pair.start(STREAM) == "ok"  # A cut, and with the other linked nodes idle.
    pair.call(pair.sensor, io.set_format, BINNED)
    assert pair.start(STREAM) == "EINVAL"
    pair.call(pair.sensor, io.set_format, FULL._replace(code=RAW12))
    pair.call(STREAM, io.store, 3840, 2160, "GB12")
    pair.call(pair.sensor, io.set_format, BINNED)
    assert pair.start(STREAM) == "EINVAL"


def test_bounds_beyond_the_frame_stop_the_node_and_starve_the_isp(pair):
    pair.call(pair.sensor, io.set_format, BINNED)
    pair.call(STREAM, io.store, 1920, 1080, "GB12")
    pair.call(ISP, io.set_format, (1920, 1080, RAW12))
    with pair.streaming(MAIN) as fd:
        assert io.next_frame(fd)
    with bounds_beyond_frame():
        assert pair.start(STREAM) == "EINVAL"
        with pair.streaming(MAIN) as fd:
            assert io.next_frame(fd, seconds=0.3) is None


def test_opening_a_node_powers_the_sensor_and_fails_without_one(pair):
    assert not pair.camera.registers[0]
    with pair.open(STREAM):
        assert pair.camera.registers[0]
    assert outcome(v4l2.captures, graph_of(media_node(UNFITTED)).nodes[STREAM]) == "ENODEV"


# The ISP's device


def test_the_isps_links(pair):
    assert {x[:5] for x in pair.graphs[1].links} == {
        (pair.bridge, 0, ISP, 0, True),
        *((f"rkisp_rawrd{x}", 0, ISP, 0, False) for x in ("0_m", "1_l", "2_s")),
        ("rkisp-input-params", 0, ISP, 1, True),
        (ISP, 2, MAIN, 0, True),
        (ISP, 2, SELF, 0, True),
        (ISP, 3, "rkisp-statistics", 0, True),
    }


@pytest.mark.parametrize("which", [io.ACTIVE, TRY])
def test_the_bridge_shows_the_sensors_bounds_and_sets_the_first_node(pair, which):
    pair.call(pair.sensor, io.set_format, BINNED)
    for call in ((io.get_format,), (io.set_format, FULL)):
        pair.call(STREAM, io.store, 640, 480, "RG12")
        assert pair.call(pair.bridge, *call, which=which) == (1920, 1080, RAW12)
        assert pair.call(STREAM, io.stored)[:3] == (1920, 1080, "GB12")
    assert pair.call(pair.sensor, io.get_format) == BINNED
    assert pair.call(pair.bridge, io.get_rect, BOUNDS, which=which) == "EINVAL"
    assert pair.call(pair.bridge, io.get_interval) == (10000, 300000)


def test_only_two_pads_of_the_isp_answer(pair):
    for call in (io.get_format, io.get_rect):
        refused = [pair.call(ISP, call, pad=pad) == "EINVAL" for pad in range(4)]
        assert refused == [False, True, False, True]


def test_a_tried_format_makes_the_scratch_copy_real(pair):
    first, other, asked = pair.call(ISP, io.get_format), Image(800, 600, RAW12), Image(1, 2, 3)
    with pair.open(ISP) as fd:
        assert outcome(io.set_format, fd, other, which=TRY) == "EINVAL"
        assert io.get_format(fd, which=TRY, sent=asked) == asked
        assert io.set_format(fd, other) == io.get_format(fd) == other
        assert io.set_format(fd, asked, which=TRY) == asked
        assert io.get_format(fd) == first


def test_a_tried_crop_makes_the_real_one_the_least_even_while_streaming(pair):
    with pair.streaming(MAIN):
        assert pair.call(ISP, io.set_crop, PART, which=TRY) == PART
        assert pair.call(ISP, io.get_rect) == LEAST


def test_a_tried_crop_is_whatever_was_last_read_in_try_state(pair):
    pair.call(ISP, io.set_crop, PART)
    with pair.open(ISP) as fd:
        for target, real in ((io.CROP, PART), (BOUNDS, UHD)):
            assert io.get_rect(fd, target, which=TRY, sent=(1, 2, 3, 4)) == (1, 2, 3, 4)
            io.set_crop(fd, LEAST, which=TRY)
            assert io.get_rect(fd) == real


def test_the_input_refuses_bad_formats_and_keeps_its_crop(pair):
    for bad in ((1920, 1080, 0x7777), (200, 1080, RAW10), (1920, 100, RAW10)):
        assert pair.call(ISP, io.set_format, bad) == "EINVAL"
    assert pair.call(ISP, io.set_format, (1920, 1080, RAW10)) == (1920, 1080, RAW10)
    assert pair.call(ISP, io.get_rect) == UHD


def test_the_output_has_the_size_of_the_inputs_crop(pair):
    pair.call(ISP, io.set_crop, PART)
    assert pair.call(ISP, io.set_crop, LEAST, pad=2) == (0, 0, 1280, 720)
    for code in (RAW10, YUYV):
        assert pair.call(ISP, io.set_format, (640, 480, code), 2) == (1280, 720, code)
    assert pair.call(ISP, io.set_format, (640, 480, 0x100A), 2) == "EINVAL"  # RGB888_1X24


def test_the_nodes_crops_shrink_and_never_grow_back(pair):
    pair.call(ISP, io.set_crop, PART)
    pair.call(ISP, io.set_crop, UHD)
    assert pair.crop_of(MAIN) == pair.crop_of(SELF) == (0, 0, 1280, 720)


def test_the_bridges_link_cannot_change_while_the_isp_runs(pair):
    with pair.streaming(MAIN):
        assert "(22)" in link(pair.isp, f'"{pair.bridge}":0->"{ISP}":0[0]')
    assert not link(pair.isp, f'"{pair.bridge}":0->"{ISP}":0[0]')
    assert not link(pair.isp, f'"{pair.bridge}":0->"{ISP}":0[1]')


def test_the_isp_does_not_start_behind_another_code(pair):
    pair.call(pair.sensor, io.set_format, FULL._replace(code=RAW12))
    assert pair.start(MAIN) == "EINVAL"


@pytest.mark.parametrize("node", [MAIN, SELF])
def test_a_path_scales_its_crop_and_stores_nothing_while_it_streams(pair, node):
    for which in (io.ACTIVE, TRY):
        assert pair.call(node, io.store, 640, 480, "H264", which) == "EINVAL"
    v4l2.set_selection(pair.nodes[node], v4l2.CROP, PART)
    pair.call(node, io.store, 640, 360, "NV12")
    with pair.streaming(node) as fd:
        assert len(io.next_frame(fd)) == 640 * 360 * 3 // 2
        assert pair.call(node, io.store, 320, 240, "UYVY")[:3] == (320, 240, "UYVY")
    assert (pair.call(node, io.stored)[:3], pair.crop_of(node)) == ((640, 360, "NV12"), PART)


# The sensor


def test_the_enumerations_are_indexed_by_the_table_of_modes(pair):
    def listed(call, *arguments):
        return [pair.call(pair.sensor, call, index, *arguments) for index in range(10)]

    assert listed(io.listed_code) == [RAW10] * 4 + [RAW12] * 5 + ["EINVAL"]
    assert listed(io.listed_size, RAW10) == [FULL[:2]] * 4 + ["EINVAL"] * 6
    assert listed(io.listed_size, RAW12)[:8] == ["EINVAL"] * 4 + [FULL[:2]] * 3 + [BINNED[:2]]
    intervals = listed(io.listed_interval, (1, 1, YUYV))
    assert [intervals[x] for x in (0, 2, 7, 9)] == [(FULL, 30), (FULL, 20), (BINNED, 30), "EINVAL"]


def test_the_nearest_mode_of_the_code_is_taken_or_else_the_first(pair):
    with pair.open(pair.sensor) as fd:
        assert io.set_format(fd, (1920, 1080, RAW12), which=TRY) == BINNED
        assert (io.get_format(fd, which=TRY), io.get_format(fd)) == (BINNED, FULL)
        assert io.set_format(fd, (1920, 1080, RAW10)) == FULL
        assert io.set_format(fd, (1920, 1080, YUYV)) == FULL


def test_the_bounds_follow_the_mode_and_there_is_no_crop(pair):
    assert pair.call(pair.sensor, io.get_rect, BOUNDS) == KEPT
    assert pair.call(pair.sensor, io.get_rect) == "EINVAL"
    pair.call(pair.sensor, io.set_format, BINNED)
    assert pair.call(pair.sensor, io.get_rect, BOUNDS)[2:] == (1920, 1080)


def test_neither_the_pixel_rate_nor_the_interval_tells_the_rate(pair):
    controls = v4l2.controls(pair.camera.node)
    line = FULL.width + controls["Horizontal Blanking"]
    frame = FULL.height + controls["Vertical Blanking"]
    assert (controls["Pixel Rate"], line, frame) == (356_800_000, 8800, 2250)
    with pair.streaming(MAIN):
        assert (pair.camera.size(), pair.camera.fps()) == (FULL[:2], 30)
        v4l2.set_control(pair.camera.node, v4l2.VBLANK, 2 * frame - FULL.height)
        assert pair.camera.fps() == 15
    assert pair.call(pair.sensor, io.get_interval) == (10000, 300000)
    assert pair.call(pair.sensor, v4l2.ioctl, io.S_FRAME_INTERVAL, 0, 1, 15) == "ENOTTY"
    pair.call(pair.sensor, io.set_format, FULL)
    assert v4l2.controls(pair.camera.node) == controls
