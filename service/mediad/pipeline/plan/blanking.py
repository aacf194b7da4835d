"""The sum that gives a raw sensor a rate: pixel rate = frames x lines x pixels a line."""

from mediad.kernel.controls import Controls
from mediad.pipeline.settings.base import Fields
from mediad.pipeline.state.rate import HBLANK, VBLANK, Readout

_EXPOSURE_MARGIN = 8
"""Lines by which exposure stays below the frame, where the driver does not say."""


def rate_limits(controls: Controls, now: Readout) -> list[float]:
    """Return the lowest rate of the present mode, and the highest."""
    return [
        now._replace(
            hblank=_within(controls, HBLANK, x, now.hblank),
            vblank=_within(controls, VBLANK, x, now.vblank),
        ).fps
        for x in (2**31, 0)
    ]


def blanking_for(controls: Controls, now: Readout, fps: float) -> tuple[Readout, Fields]:
    """Return the readout that is nearest to a rate, and the controls to set for it."""
    pixels = now.pixel_rate / fps

    def with_hblank(wish: float) -> Readout:
        hblank = _within(controls, HBLANK, wish, now.hblank)
        lines = pixels / (now.width + hblank)
        return now._replace(
            hblank=hblank, vblank=_within(controls, VBLANK, lines - now.height, now.vblank)
        )

    # Lines keep their usual length, unless the rate is beyond what blank lines can do.
    best = with_hblank(controls.infos[HBLANK].default_value)
    limits = controls.infos[VBLANK]
    if best.vblank in (limits.minimum, limits.maximum) or VBLANK not in controls.settings():
        best = with_hblank(pixels / (now.height + best.vblank) - now.width)
    values = {HBLANK: best.hblank, VBLANK: best.vblank}
    settable = {name: value for name, value in values.items() if name in controls.settings()}
    return best, settable | _exposure(controls, now, best)


def _exposure(controls: Controls, now: Readout, new: Readout) -> Fields:
    """Most drivers keep exposure within the frame. Where its limit ignores the frame, we do."""
    if "exposure" not in controls.settings():
        return {}
    limits, (value,) = controls.infos["exposure"], controls.get(["exposure"]).values()
    longest = new.height + new.vblank - _EXPOSURE_MARGIN
    is_kept_in_range = limits.maximum <= now.height + now.vblank
    if is_kept_in_range or not isinstance(value, int) or value <= longest:
        return {}
    return {"exposure": max(longest // limits.step * limits.step, limits.minimum)}


def _within(controls: Controls, name: str, wish: float, present: int) -> int:
    """Return the nearest value that a control can have."""
    if name not in controls.settings():
        return present
    info = controls.infos[name]
    steps = round((min(wish, info.maximum) - info.minimum) / info.step)
    return int(
        info.minimum + min(max(steps, 0), (info.maximum - info.minimum) // info.step) * info.step
    )
