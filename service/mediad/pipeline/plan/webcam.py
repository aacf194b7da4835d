"""Choosing a mode at a video node that sets its camera up by itself, as a webcam's does."""

from collections.abc import Iterator

from mediad.kernel.media import MediaDevice
from mediad.kernel.video_pad import VideoPad
from mediad.model.settings.intervals import Fraction, IntervalList
from mediad.pipeline.check.shape import Size, size_of
from mediad.pipeline.plan.draft import RateChoice
from mediad.pipeline.plan.rate import interval_of, is_near, no_such_rate
from mediad.pipeline.settings.base import Fields
from mediad.pipeline.state.flow import End, Flow
from mediad.pipeline.state.rate import rate_of
from mediad.text.names import Name


def choose_mode(
    device: MediaDevice, flow: Flow, node: End, wish: Fields, fps: float | None, task: str
) -> tuple[Fields, RateChoice | None]:
    """Complete a wish to a listed mode that has the rate. Often only one pixel format has it."""
    entity, fastest = flow.entity(node), dict[Size, float]()
    pad = VideoPad(device.video(entity))
    for pixelformat, size in _modes(device, flow, node, wish):
        mode = wish | {"pixelformat": pixelformat, **size._asdict()}
        is_wanted = all(wish.get(key, x) == x for key, x in size._asdict().items())
        if fps is None:
            if is_wanted:
                return mode, None
            continue
        offered = pad.intervals(pixelformat, *size)
        if is_wanted and (interval := _interval_for(offered, fps)):
            return mode, RateChoice(node, rate_of(interval), interval)
        fastest[size] = max([fastest.get(size, 0), *map(rate_of, offered.intervals)])
    if fps is None:
        return wish, None
    rates = {size: [0, rate] for size, rate in fastest.items() if rate}
    raise no_such_rate(task, fps, entity.name, rates, is_stepless=True)


def _modes(device: MediaDevice, flow: Flow, node: End, wish: Fields) -> Iterator[tuple[Name, Size]]:
    """Yield the listed modes: those most like the present one first, and then the largest."""
    entity = flow.entity(node)
    if not (queue := flow.queue(entity)):
        return
    now = queue.format
    hoped_for = Size(wish.get("width", now.width), wish.get("height", now.height))
    modes = [
        (
            found.pixelformat,
            Size(x.max_width, x.max_height) if x.min_width == x.max_width else hoped_for,
        )
        for found in device.video(entity).formats().formats
        if wish.get("pixelformat", found.pixelformat) == found.pixelformat
        for x in found.sizes
    ]
    yield from sorted(
        modes, key=lambda x: (x[1] != size_of(now), -x[1].area, x[0] != now.pixelformat)
    )


def _interval_for(offered: IntervalList, fps: float) -> Fraction | None:
    rates = [rate_of(interval) for interval in offered.intervals]
    if offered.is_range and min(rates) <= fps <= max(rates):
        return interval_of(fps)
    near = (interval for interval in offered.intervals if is_near(rate_of(interval), fps))
    return min(near, key=lambda interval: abs(rate_of(interval) - fps), default=None)
