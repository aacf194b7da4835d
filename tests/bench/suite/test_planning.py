"""Plans on a board as it is shipped: flipped, with a second output, and asked for a region."""

from fnmatch import fnmatchcase

import pytest

from mediad.kernel.linux import Linux
from tests.bench import promises, v4l2
from tests.bench.costs import FIRST, MOST, count_ioctls
from tests.bench.judging import assert_same, flip, report, unlink_others, working_pairs
from tests.bench.picture import watch
from tests.bench.wishes import wish
from tests.support import profiles
from tests.support.daemon import DaemonThread
from tests.support.pipelines import connect
from tests.support.tracing import traced

pytestmark = [pytest.mark.streams(False), pytest.mark.usefixtures("as_found")]
IMX219, MAIN, SELF = "imx219 *", "rkisp1_mainpath", "rkisp1_selfpath"
HD, FULL_HD, VGA = (1280, 720), (1920, 1080), (640, 480)


def alone(rig, source):
    """Return a camera and its first node, which is then its only one."""
    camera = rig.camera(source)
    sink = next(sink for entity, sink in working_pairs(rig) if entity == camera.entity)
    unlink_others(rig, camera.entity, sink)
    return camera, sink


def granted(rig, mediad, camera, sink, params):
    """Connect, and return the plan and the picture, which is as both say."""
    planned = connect(mediad, camera.entity, sink, **params)
    picture = watch(rig, camera.entity, sink)
    report([f"{params}: {x}" for x in promises.broken(params, planned, picture, camera.chip)])
    return planned, picture


@pytest.mark.boards("pi-imx219")
def test_the_node_follows_a_flip_at_the_size_that_it_has(rig, mediad):
    camera, sink = alone(rig, IMX219)
    connect(mediad, IMX219, sink, **wish(FULL_HD))
    for flips, order in [((1, 0), "GRBG"), ((1, 1), "BGGR"), ((0, 0), "RGGB")]:
        flip(camera, *flips)
        connect(mediad, IMX219, sink, **wish(FULL_HD))
        picture = watch(rig, IMX219, sink)
        assert (picture.faults, picture.order) == ([], order)


@pytest.mark.boards("pi-imx219", "rk3399")
def test_planning_a_rate_on_a_flipped_sensor_changes_nothing(rig, mediad):
    camera, sink = alone(rig, IMX219)
    connect(mediad, IMX219, sink, **wish(VGA))
    flip(camera, 1, 1)
    connect(mediad, IMX219, sink, **wish(FULL_HD))
    flip(camera, 1, 0)  # The pad keeps the old code until its format is set again.
    for params in (wish(VGA, fps=60), wish(FULL_HD, fps=25)):
        before = rig.state()
        planned = mediad.call("pipeline.plan", source=IMX219, sink=sink, **params)
        assert_same(before, rig.state(), "after planning")
        mediad.call("pipeline.apply", config=planned["config"], strict=True)
        picture = watch(rig, IMX219, sink)
        assert (picture.faults, picture.flips) == ([], (True, False))
        assert picture.fps == pytest.approx(params["fps"], rel=0.01)


@pytest.mark.boards("rk3399-raw")
def test_a_sensor_whose_tried_crop_is_stale_gives_its_widest_view(rig, mediad):
    camera, sink = alone(rig, "ov5647 *")
    for size in [(854, 480), HD, (320, 180)]:
        connect(mediad, camera.entity, sink, **wish(size, "NV12"))
        assert watch(rig, camera.entity, sink).view.width >= 2560, size


@pytest.mark.boards("rk3399")
@pytest.mark.parametrize("names", ["ab", "ba"])
@pytest.mark.parametrize("rates", [(None, None), (30, 30), (None, 30)], ids=str)
def test_profiles_that_share_a_source_each_keep_their_picture(rig, mediad, daemon, names, rates):
    sizes, folder = {MAIN: FULL_HD, SELF: VGA}, daemon.running.profile_dir
    everywhere = daemon.running.connect()
    for name, (sink, size), fps in zip(names, sizes.items(), rates, strict=True):
        plan = wish(size, "NV12", source=IMX219, sink=sink) | ({"fps": fps} if fps else {})
        profiles.write(folder, name, {"plan": plan}, device=rig.media)
    try:
        everywhere.call("profile.reload")
        for name in names:
            profiles.status(mediad, name, "applied")
        for (sink, size), fps in zip(sizes.items(), rates, strict=True):
            picture = watch(rig, IMX219, sink)
            assert (picture.size, picture.format.fourcc) == (size, "NV12")
            assert max(picture.zoom) <= 1, f"{sink} is enlarged"
            assert picture.fps == pytest.approx(fps or picture.fps, rel=0.01)
    finally:
        for name in names:
            (folder / f"{name}.json").unlink()
        everywhere.call("profile.reload")


@pytest.mark.boards("rk3399")
def test_a_neighbour_keeps_its_rate_or_the_plan_says_what_it_loses(rig, mediad):
    camera, _ = alone(rig, IMX219)
    connect(mediad, IMX219, MAIN, **wish(FULL_HD, "NV12", fps=30))
    first = watch(rig, IMX219, MAIN)
    connect(mediad, IMX219, SELF, **wish(VGA), strict=True)
    assert list(promises.differences(first, watch(rig, IMX219, MAIN))) == []

    slower = wish(VGA, fps=15)
    mediad.fails("rejected", "pipeline.plan", source=IMX219, sink=SELF, **slower, strict=True)
    (lost,) = granted(rig, mediad, camera, SELF, slower)[0]["resized"]
    assert lost["entity"] == MAIN
    assert [lost["fps_before"], lost["fps_after"]] == pytest.approx([30, 15], rel=0.01)
    assert watch(rig, IMX219, MAIN).format == first.format


@pytest.mark.boards("rk3399")
def test_a_slow_wide_mode_is_announced(rig, mediad):
    alone(rig, IMX219)
    connect(mediad, IMX219, MAIN, **wish(VGA))
    planned = connect(mediad, IMX219, MAIN, **wish(FULL_HD, "NV12"))
    picture = watch(rig, IMX219, MAIN)
    assert picture.view.width == 3280
    assert planned["fps"] == pytest.approx(picture.fps, rel=0.01)
    assert any("narrower" in remark for remark in planned["remarks"]), planned["remarks"]


def rect(left, top, width, height):
    return {"left": left, "top": top, "width": width, "height": height}


OFF_CENTRE = wish(VGA, region=rect(96, 40, 640, 480))
HALVED = wish((320, 240), region=rect(96, 40, 640, 480))
RESHAPED = wish((320, 320), region=rect(96, 40, 640, 480))
STRETCHED = RESHAPED | {"fit": "stretch"}
TURNED, MIRRORED = {"rotate": 180}, {"mirror": True}
# By board: a source, and wishes for it. One with no orientation finds the flips of the one before.
REGIONS = {
    "am654": ("imx296 *", [OFF_CENTRE, wish(region=rect(400, 600, 800, 200))]),
    "am62-two-cameras": ("vd56g3 *", [wish(VGA, region=rect(242, 442, 640, 480)) | TURNED]),
    "imx8mp-isi": ("ov5640 *", [wish(VGA, region=rect(400, 200, 1280, 960)) | TURNED, RESHAPED]),
    "rk3399": (IMX219, [OFF_CENTRE | TURNED, HALVED | {"fps": 30}, STRETCHED | MIRRORED]),
    "rk3399-raw": ("ov5693 *", [HALVED | MIRRORED, RESHAPED | {"fps": 60}]),
    "salvator-x": ("adv748x * hdmi", [HALVED, RESHAPED, STRETCHED]),  # It crops only to scale.
    "sama7g5": ("mt9m114 pixel *", [OFF_CENTRE | TURNED, RESHAPED, STRETCHED | MIRRORED]),
}


@pytest.mark.boards(*REGIONS)
def test_a_region_is_shown_and_one_that_sticks_out_names_the_nearest(rig, mediad):
    glob, wishes = REGIONS[rig.board.name]
    source = next(x.entity for x in rig.cameras if fnmatchcase(x.entity, glob))
    camera, sink = alone(rig, source)
    for params in wishes:
        granted(rig, mediad, camera, sink, params)
    outside = wish(VGA, region=rect(5000, 40, 640, 480))
    error = mediad.fails("rejected", "pipeline.plan", source=source, sink=sink, **outside)
    granted(rig, mediad, camera, sink, outside | {"region": error.data["nearest"]})


@pytest.mark.boards("rk3399-raw", "pi-imx219")
def test_rotating_and_mirroring_set_both_flips_and_the_order_of_colours(rig, mediad):
    for camera in (x for x in rig.cameras if x.chip.bayer and v4l2.limits(x.node, v4l2.HFLIP)):
        _, sink = alone(rig, camera.entity)
        for turn in (TURNED, MIRRORED, TURNED | MIRRORED, {"rotate": 0}):
            granted(rig, mediad, camera, sink, wish(FULL_HD) | turn)


@pytest.mark.boards("rk3399")
def test_raw_data_is_not_given_the_name_of_another_order(rig, mediad):
    alone(rig, IMX219)  # The ISP's source pad takes any raw code, and reorders nothing.
    mediad.fails("rejected", "pipeline.plan", source=IMX219, sink=MAIN, **wish(HD, "BG10"))


@pytest.mark.boards("pi-imx219", "rk3399")
def test_a_dry_run_for_a_rate_writes_nothing(rig, mediad):
    _, sink = alone(rig, IMX219)
    connect(mediad, IMX219, sink, **wish(FULL_HD))
    params = wish(VGA, fps=60, source=IMX219, sink=sink)
    with DaemonThread(Linux()) as new:  # It has not learned any mode's rates.
        wire = new.connect(device=rig.media)
        with traced(new.system) as calls:
            wire.call("pipeline.connect", **params, dry_run=True)
        assert [x for x in calls if not x.is_try] == []
        with traced(new.system) as calls:
            wire.call("pipeline.connect", **params)
        assert any(x.name.startswith("S_") and not x.is_try for x in calls)


@pytest.mark.boards("rk3399")
def test_a_surveyed_camera_is_planned_with_few_ioctls(rig):
    alone(rig, IMX219)
    counts = count_ioctls(rig)
    del counts[FIRST]
    assert 0 < max(counts.values()) <= MOST, counts
