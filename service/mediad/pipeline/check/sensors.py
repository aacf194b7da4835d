"""What vendors' receivers need of a sensor and its controls, beyond formats that agree."""

from collections.abc import Iterator

from mediad.model.pipeline.diagnosis import Problem
from mediad.pipeline.check.problems import described, problem
from mediad.pipeline.check.shape import Size, size_of
from mediad.pipeline.check.views import way_to
from mediad.pipeline.state.codes import is_bayer
from mediad.pipeline.state.flow import End, Flow
from mediad.text.quoting import quoted


def source_problems(flow: Flow, start: End) -> Iterator[Problem]:
    """Say what is amiss between a capture node and its source."""
    way, node = way_to(flow, start), flow.entity(start)
    habits, has = flow.habits.of(node), flow.switches.get(node.id, {})
    for name, wanted in (habits.requires.controls or {}).items():
        if has.get(name, wanted) != wanted:
            message = (
                f"{quoted(node.name)} gives no frame while its control {name} is {has[name]}; "
                f"set it to {wanted}"
            )
            yield problem("wrong_control", "error", message, None, described(flow, start), [name])
    if flow.habits.of(bridge := flow.entity(way[0])).bridge:
        message = f"the sensor is in the device {quoted(bridge.name)}, which has a check of its own"
        yield problem("incomplete_graph", "unknown", message, described(flow, way[0]))
    yield from _other_mode_chosen(flow, way[0])
    if habits.validates.within_frame:
        yield from _bounds_beyond_frame(flow, way[0])
    for sink in (x for x in way[1::2] if x in flow.formats and is_bayer(flow.formats[x].code)):
        if program := flow.habits.of(flow.entity(sink)).requires.program:
            message = (
                f"{quoted(flow.entity(sink).name)} gets its exposure and white balance from the "
                f"vendor's 3A service, {program}. Unless that runs, the picture is dark and green"
            )
            yield problem("needs_program", "warning", message, None, described(flow, sink))


def _other_mode_chosen(flow: Flow, head: End) -> Iterator[Problem]:
    """A Jetson's sensor shows its first mode while its mode control holds it to another."""
    name, modes = (
        flow.habits.of(flow.entity(head)).formats.mode_control,
        flow.modes.get(head.entity_id),
    )
    index, image = flow.switches.get(head.entity_id, {}).get(name or "", 0), flow.formats.get(head)
    if modes and image and 0 < index < len(modes) and size_of(image) == size_of(modes[0]):
        message = (
            f"{flow.name(head)} shows {size_of(image)}, but its control {name} names "
            f"{size_of(modes[index])}. If the device tree lets that control choose the mode, no "
            "frame comes; `mediad connect` sets both"
        )
        yield problem("wrong_control", "warning", message, described(flow, head), None, [str(name)])


def _bounds_beyond_frame(flow: Flow, head: End) -> Iterator[Problem]:
    """The bounds that were read belong to the mode that was read, which a plan may have left."""
    state = flow.states[head.entity_id].stream(head.pad, head.stream)
    if not (state and state.format and head in flow.formats):
        return
    for bounds in (x.rect for x in state.selections if x.target == "crop_bounds"):
        reach, frame = (
            Size(bounds.left + bounds.width, bounds.top + bounds.height),
            flow.formats[head],
        )
        if not (size_of(state.format).covers(reach) or size_of(frame).covers(reach)):
            message = (
                f"{flow.name(head)} has the crop bounds {bounds}, beyond its frame of "
                f"{size_of(frame)}. This receiver takes them as a crop of the frame, and will not "
                "start. The sensor's driver must change, and report bounds within each mode's frame"
            )
            yield problem("bounds_beyond_frame", "error", message, described(flow, head))
