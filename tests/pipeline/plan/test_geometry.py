"""Properties of geometry, on random frames and stages. The settings are replayed on their own."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from mediad.pipeline.check.shape import Box, Frame, Size
from mediad.pipeline.plan.geometry import Aim, Stage, Tool, layouts, sensor_crops
from mediad.pipeline.state.flow import End

KITS = [(), ("crop",), ("compose",), ("crop", "compose"), ("compose", "crop"), ("crop", "format")]
flips = st.tuples(st.booleans(), st.booleans())


def even(least, most):
    return st.integers(least // 2, most // 2).map(lambda half: half * 2)


sizes = st.builds(Size, even(160, 4000), even(120, 3000))


def stage(number, kit, **more):
    return Stage(tuple(Tool(End(number, pad), x) for pad, x in enumerate(kit)), **more)


@st.composite
def stages(draw):
    return [
        stage(
            number,
            draw(st.sampled_from(KITS)),
            enlarges=draw(st.booleans()),
            flips=draw(flips),
            border=draw(st.sampled_from([Size(0, 0), Size(0, 0), Size(8, 8)])),
            most_out=draw(st.sampled_from([Size(9999, 9999), Size(9999, 9999), Size(1920, 1920)])),
        )
        for number in range(draw(st.integers(1, 3)))
    ]


@st.composite
def frames(draw):
    size, binning = draw(sizes), draw(st.sampled_from([1, 2]))
    view = Box(draw(even(0, 400)), draw(even(0, 400)), size.width * binning, size.height * binning)
    return Frame(size, view, draw(flips))


@st.composite
def regions(draw, view):
    width, height = (draw(even(100, x)) for x in view[2:])
    left, top = draw(even(0, view.width - width)), draw(even(0, view.height - height))
    return Box(view.left + left, view.top + top, width, height)


def replay(frame, way, found):
    """Follow each axis as the array's coordinates of the first and the last edge."""
    axes = []
    for axis in (0, 1):
        ends = [frame.view[axis], frame.view[axis] + frame.view[axis + 2]]
        (first, last), pixels = ends[:: -1 if frame.flips[axis] else 1], frame.size[axis]
        for x in way:
            steps = [("crop", x.border[axis] / 2, pixels - x.border[axis])]
            steps += [(t.target, found[t][axis], found[t][axis + 2]) for t in x.tools if t in found]
            for target, start, length in steps:
                assert start >= 0
                assert start + length <= pixels or (target != "crop" and x.enlarges)
                if target == "crop":
                    pitch = (last - first) / pixels
                    first, last = first + start * pitch, first + (start + length) * pitch
                pixels = length
            assert pixels <= x.most_out[axis]
            first, last = (last, first) if x.flips[axis] else (first, last)
        axes.append((pixels, min(first, last), abs(last - first)))
    size, corner, extent = zip(*axes, strict=True)
    return size, (*corner, *extent)


@settings(max_examples=300)
@given(st.data(), frames(), stages(), st.none() | sizes, st.booleans())
def test_every_layout_is_within_the_stages_means_and_shows_what_it_says(
    data, frame, way, size, stretch
):
    region = data.draw(st.none() | regions(frame.view))
    for layout in layouts(frame, way, Aim(*size or (None, None), region, stretch), {}):
        stored, view = replay(frame, way, layout.settings)
        assert stored == layout.frame.size == (size or stored)
        assert view == pytest.approx(layout.frame.view)
        crops = [box for tool, box in layout.settings.items() if tool.target == "crop"]
        assert all(box.left % 2 == box.top % 2 == 0 for box in crops)


@settings(max_examples=200)
@given(st.data(), frames(), st.sampled_from([("crop", "compose"), ("compose", "crop")]))
def test_a_crop_and_a_scaler_in_either_order_show_any_region_undistorted(data, frame, kit):
    region, size = data.draw(regions(frame.view)), data.draw(sizes)
    ideal = region.cut_to(size)
    assume(min(ideal[2:]) >= 100)
    way = [stage(0, kit, enlarges=True, flips=data.draw(flips))]
    found = layouts(frame, way, Aim(*size, region), {})
    tolerance = max(ideal[2:]) / 200 + 4 * max(frame.binning, ideal.width / size.width)
    assert any(Box(*replay(frame, way, x.settings)[1]).distance(ideal) <= tolerance for x in found)


@given(frames(), stages(), sizes)
def test_shared_pads_keep_the_settings_of_the_other_node(frame, way, size):
    way[0] = stage(0, ["crop"])
    fixed = {way[0].tools[0]: Box(20, 10, frame.size.width - 40, frame.size.height - 20)}
    for layout in layouts(frame, way, Aim(*size), fixed, {End(0, 0)}):
        assert fixed.items() <= layout.settings.items()


@given(frames(), stages())
def test_with_nothing_asked_and_no_limit_no_tool_is_used(frame, way):
    way = [x._replace(most_out=Size(9999, 9999)) for x in way]
    assert [x.settings for x in layouts(frame, way, Aim(), {})][:1] == [{}]


@given(st.data(), sizes, sizes)
def test_a_sensor_is_asked_only_for_crops_of_its_array_and_one_is_the_region(data, array, size):
    whole = Box(0, 0, *array)
    region = data.draw(regions(whole))
    asked = sensor_crops(whole.rect, Aim(region=region), [size])
    crops = [(x, Box(**dict(crop))) for x, crop in asked]
    assert all(crop.moved_into(whole) == crop for _, crop in crops)
    assert all(crop.width / x.width == crop.height / x.height in (1, 2) for x, crop in crops)
    assert (Size(*region[2:]), region) in crops


def test_a_scaler_that_only_halves_gets_twice_the_size():
    frame = Frame(Size(1280, 720), Box(0, 0, 1280, 720))
    way = [stage(0, ("crop", "compose"), only_halves=True)]
    views = [x.frame.view for x in layouts(frame, way, Aim(320, 240), {})]
    assert views == [(480, 240, 320, 240), (320, 120, 640, 480)]
