"""Properties of the policy, on random sensors behind a shared crop and a resizer for each node."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from mediad.model.settings.formats import Format
from mediad.model.settings.selections import Rect
from mediad.pipeline.check.shape import Box, Frame, Size
from mediad.pipeline.plan.choose import choose, missed_by
from mediad.pipeline.plan.geometry import Aim, Stage, Tool
from mediad.pipeline.plan.request import Mode, Offer, Output, Request
from mediad.pipeline.state.flow import End
from mediad.pipeline.state.rate import HBLANK, VBLANK, Blanking, Readout

ARRAY = Rect(left=0, top=0, width=3200, height=2400)
COLORS = dict.fromkeys(("colorspace", "ycbcr_enc", "quantization", "xfer_func"), "default")
SHAPES = [(3200, 2400, 1), (1600, 1200, 2), (1920, 1080, 1), (1280, 720, 2), (640, 480, 2)]


def mode(width, height, binning):
    image = Format(code="SRGGB10_1X10", width=width, height=height, field="none", **COLORS)
    view = Box(0, 0, ARRAY.width, ARRAY.height).resized(width * binning, height * binning)
    rates = Blanking(
        Readout(width, height, 180_000_000, 3400 - width, 600), {VBLANK: range(8, 9999)}
    )
    return Mode(image, Frame(Size(width, height), view), rates, bounds=ARRAY)


sensors = st.lists(st.sampled_from(SHAPES), min_size=1, unique=True).map(
    lambda shapes: [mode(*x) for x in shapes]
)
sizes = st.sampled_from([(320, 240), (640, 360), (720, 1280), (1280, 720), (1920, 1080)])
rates = st.sampled_from([None, 10, 30, 60])


def output(node, size, fps=None, region=None, **more):
    way = End(1, 0), End(2, 0), End(2, 1), End(node, 0), End(node, 1), End(node + 1, 0)
    return Output(way, Aim(*size, region), {}, fps=fps, **more)


def ranked(modes, *outputs, enlarges=True):
    def offers(way):
        resizer = Stage((Tool(way[3], "crop"), Tool(way[4], "format")), enlarges=enlarges)
        stages = Stage((Tool(way[2], "crop"),)), resizer, Stage()
        return [Offer(x, dict.fromkeys(way[::2], "ANY"), stages, "YUYV") for x in modes]

    return choose(Request(outputs), [offers(x.way) for x in outputs])


def view(candidate):
    return candidate.branches[0].layout.frame.view


def is_fast_enough(found, fps):
    return not fps or found.rates.rates[-1] >= fps * 0.99


@given(sensors, sizes, rates)
def test_every_candidate_has_the_size_and_rate_and_any_mode_that_can_is_one(modes, size, fps):
    found = ranked(modes, output(10, size, fps))
    assert all(x.branches[0].layout.frame.size == size for x in found)
    assert all(x.timing.fps == pytest.approx(fps or x.timing.fps, rel=0.01) for x in found)
    assert {x.mode.image for x in found} == {x.image for x in modes if is_fast_enough(x, fps)}


@given(sensors, sizes, rates)
def test_the_best_is_the_widest_view_that_needs_no_enlarging(modes, size, fps):
    able = [x for x in modes if is_fast_enough(x, fps) and x.frame.size.covers(Size(*size))]
    assume(able)
    best = ranked(modes, output(10, size, fps))[0]
    assert best.mode in able
    widest = max(x.frame.view.cut_to(Size(*size)).width for x in able)
    assert view(best).width >= widest * 0.97
    assert view(best).width / view(best).height == pytest.approx(size[0] / size[1], rel=0.01)


@given(sensors, sizes, rates, st.randoms(use_true_random=False))
def test_the_order_in_which_modes_are_listed_makes_no_difference(modes, size, fps, random):
    shuffled = random.sample(modes, len(modes))
    assert ranked(modes, output(10, size, fps))[:1] == ranked(shuffled, output(10, size, fps))[:1]


@given(sensors, sizes, sizes, rates)
def test_two_wishes_get_the_same_whichever_is_planned(modes, one, other, fps):
    first, second = output(10, one, fps), output(20, other)
    assume(any(is_fast_enough(x, fps) for x in modes))
    a, b = ranked(modes, first, second)[0], ranked(modes, second, first)[0]
    assert (a.mode, a.timing) == (b.mode, b.timing)
    assert [x.layout.frame for x in a.branches] == [x.layout.frame for x in reversed(b.branches)]


@given(sensors, sizes, sizes, rates)
def test_a_neighbour_keeps_its_picture_if_its_mode_serves_us_too(modes, ours, theirs, fps):
    before = ranked(modes, output(20, theirs, fps))[:1]
    assume(before and all(before[0].mode.frame.size.covers(Size(*x)) for x in (ours, theirs)))
    rate, shown = before[0].timing.fps, view(before[0])
    best = ranked(modes, output(10, ours), output(20, theirs, rate, shown, is_asked=False))[0]
    assert best.timing.fps == pytest.approx(rate, rel=0.01)
    assert best.branches[1].layout.frame.view.distance(shown) <= 32


corners = st.tuples(st.integers(0, 3400), st.integers(0, 2600))


@settings(max_examples=200)
@given(sensors, corners, st.sampled_from([320, 640, 1280, 4000]), rates, st.booleans())
def test_the_nearest_region_can_be_had_with_the_most_detail(modes, corner, width, fps, enlarges):
    def best_for(region):
        return ranked(modes, output(10, (640, 480), fps, region), enlarges=enlarges)[:1]

    nearest = best_for(Box(*corner, width, width * 3 // 4))
    assume(nearest)
    region = Box(**dict(view(nearest[0]).rect))
    (again,) = best_for(region)
    assert not missed_by(
        again.branches[0].output.aim, again.mode.frame, again.branches[0].layout.frame
    )
    showing = [x for x in modes if region.moved_into(x.frame.view) == region]
    binnings = [x.frame.binning for x in showing if is_fast_enough(x, fps)]
    assert again.mode.frame.binning <= min(binnings, default=2)


@given(st.floats(0.5, 300), st.integers(1, 4))
def test_blanking_stays_within_its_limits_and_meets_any_rate_between_them(fps, step):
    limits = {HBLANK: range(200, 6000, step), VBLANK: range(8, 4000, step)}
    blanking = Blanking(Readout(1920, 1080, 180_000_000, 280, 100), limits)
    timing, (least, most) = blanking.nearest(fps), blanking.rates
    assert all(timing.controls[name] in values for name, values in limits.items())
    pixels = (1920 + timing.controls[HBLANK]) * (1080 + timing.controls[VBLANK])
    assert timing.fps == 180e6 / pixels
    assert timing.fps == pytest.approx(min(max(fps, least), most), rel=0.005)
