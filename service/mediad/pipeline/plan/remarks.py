"""What a user should know of a plan, beyond that it works."""

from collections.abc import Iterator

from mediad.model.pipeline.diagnosis import Resized
from mediad.pipeline.check.nodes import filled_size
from mediad.pipeline.check.shape import Shape, size_of
from mediad.pipeline.state.flow import End, Flow
from mediad.text.quoting import listed, quoted


def on_picture(flow: Flow, head: End, node: End, shape: Shape) -> Iterator[str]:
    """Say how the picture at a node departs from the source's."""
    image, queue = flow.formats.get(head), flow.queue(flow.entity(node))
    origin = f"the source's {size_of(image)}" if image else "the source's"
    if head.entity_id in flow.generators:
        yield f"{quoted(flow.entity(head).name)} sends a test pattern, in place of its input"
    if shape.is_cropped:
        sides = {"width": shape.view_x, "height": shape.view_y}
        parts = " and ".join(f"{x:.0%} of the {side}" for side, x in sides.items() if x < 0.99)
        yield f"the picture is cropped to {parts} of {origin}"
    if shape.is_enlarged:
        yield f"the picture is enlarged {max(shape.scale_x, shape.scale_y):.2f} times from {origin}"
    if queue:
        filled = filled_size(queue.format, flow.rects.get(End(node.entity_id, 0), {}))
        if filled != size_of(queue.format):
            yield f"the node pads the picture of {filled} to {size_of(queue.format)}"


def on_distortion(shape: Shape) -> str:
    return f"nothing on the way can crop the picture to its new shape, so {shape.in_words}"


def on_neighbour(change: Resized) -> str:
    how = f"changes from {change.before} to {change.after}"
    if str(change.before) == str(change.after):
        how = f"keeps {change.after}"
    enlarged = ", but is now enlarged" if change.enlarged else ""
    return f"no mode of the source serves both nodes, so {quoted(change.entity)} {how}{enlarged}"


def on_unlinked(names: list[str]) -> str:
    return (
        f"the link of {listed(names)} is disabled, as the driver would not start the camera until "
        "every linked node streams"
    )
