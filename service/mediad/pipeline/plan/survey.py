"""Following each mode of a source down to the video nodes. The drivers are asked only once."""

from collections.abc import Iterator
from functools import partial
from itertools import count

from mediad.kernel.video_pad import VideoPad
from mediad.model.settings.formats import Format, Image
from mediad.pipeline.check.shape import Size, frame_of, size_of
from mediad.pipeline.check.views import Way
from mediad.pipeline.plan.geometry import Stage
from mediad.pipeline.plan.modes import Sensor
from mediad.pipeline.plan.nodes import Node
from mediad.pipeline.plan.request import Mode, Offer, Output, Refusal, Request
from mediad.pipeline.plan.stages import Crossing, take
from mediad.pipeline.plan.trial import Trial
from mediad.pipeline.state.clock import present_rate
from mediad.pipeline.state.codes import with_order_of
from mediad.pipeline.state.detection import NewSignal
from mediad.pipeline.state.flow import End
from mediad.pipeline.state.rate import Intervals, interval_of

_Chain = tuple[tuple[Format, ...], tuple[Stage, ...]]  # What each entity sends, and can do.


class Survey:
    """What the source at the start of a way offers."""

    def __init__(self, trial: Trial, way: Way, signal: NewSignal | None) -> None:
        self._trial, self.way, self.signal = trial, way, signal
        flow, state = trial.flow, trial.flow.states[way[0].entity_id]
        self.is_webcam = not any(end in flow.formats for end in way)
        self.is_receiver = bool(state.standard or (state.receiver and state.receiver.timings))
        is_sensor = trial.is_adjustable(way[0]) and not self.is_receiver
        self.sensor = Sensor(trial, way[0]) if is_sensor else None
        timed = flow.entity(way[-1] if self.is_webcam else way[0])
        self.present_rate = present_rate(trial.device, timed, flow.states[timed.id])
        self.modes: list[Mode] = []
        self._ranks = count()
        self.refusals: dict[object, Refusal] = {}  # Where each of the source's codes is stopped.

    def offers(self, request: Request) -> list[list[Offer]]:
        """Return the offers for each output."""
        if self.is_webcam:
            return [self._webcam(request.outputs[0])]
        modes = self.sensor.modes(request) if self.sensor else self._fixed(request.outputs[0])
        flips, self.modes = self._trial.flow.flips(self.way[0].entity_id), []
        found: list[list[Offer]] = [[] for _ in request.outputs]
        for image in {x.image.code: x.image for x in modes}.values():
            code = self.sensor.flipped(image.code) if self.sensor else image.code
            alike = (x for x in modes if x.image.code == image.code)
            sent = [Mode(x.image.but(code=code), x.frame.flipped(flips), *x[2:]) for x in alike]
            self.modes += sent
            for output, offers in zip(request.outputs, found, strict=True):
                offers += self._offers(output, image, sent)
        return found

    def _fixed(self, ours: Output) -> list[Mode]:
        """A receiver has its signal's size in each code. Any other such source has what is set."""
        trial, head = self._trial, self.way[0]
        present = next(filter(None, map(trial.flow.formats.get, self.way)))
        is_memory = trial.flow.is_video(trial.flow.entity(head))
        images = [present.but(**ours.at_source) if is_memory else present]
        if trial.is_adjustable(head):
            wish = {key: x for key, x in ours.at_source.items() if key not in Size._fields}
            codes = trial.codes(head) or [wish.get("code", present.code)]
            asked = (present.but(**wish | {"code": code}) for code in codes)
            size = self.signal.size if self.signal else {}  # Timings have no TRY state.
            images = [trial.set_mode(head, x).but(**size) for x in asked]
        fps = self.signal.fps if self.signal else self.present_rate
        rates = Intervals((interval_of(fps),), is_settable=False) if fps else None
        return [Mode(x, frame_of(x), rates, is_default=True) for x in images if size_of(x).area]

    def _webcam(self, ours: Output) -> list[Offer]:
        """No pad has a format, so the modes are those that the video node lists."""
        trial, node, offers = self._trial, ours.way[-1], []
        if not (queue := trial.flow.queue(trial.flow.entity(node))):
            return []
        pad, now = VideoPad(trial.device.video(trial.flow.entity(node))), queue.format
        hoped_for = Size(ours.aim.width or now.width, ours.aim.height or now.height)
        self.modes, fields = [], now.model_dump(include={*Image.model_fields})
        for rank, listed in enumerate(Node(trial, node).on_offer()):
            for x in listed.sizes:
                is_top = x.min_width == x.max_width or ours.is_largest
                size = Size(x.max_width, x.max_height) if is_top else hoped_for
                image = Format(code=listed.pixelformat, **fields | size._asdict())
                key = "intervals", node, image, trial.flow.states[node.entity_id].input
                found = trial.recall(str(key), partial(pad.intervals, image.code, *size))
                rates = Intervals((*found.intervals,), found.is_range) if found.intervals else None
                self.modes.append(Mode(image, frame_of(image), rates, is_default=not self.modes))
                if ours.at_node.get("pixelformat", image.code) == image.code:
                    codes = {ours.way[-2]: image.code}
                    offers.append(Offer(self.modes[-1], codes, (), image.code, rank))
        return offers

    def _offers(self, output: Output, image: Format, modes: list[Mode]) -> Iterator[Offer]:
        """The modes have the code of `image` once it is flipped. The way treats both alike."""
        flow, code = self._trial.flow, modes[0].image.code
        node = Node(self._trial, end := output.way[-1], output)
        for sent, stages in self._chains(output.way, image):
            if code != image.code:
                sent = tuple(x.but(code=with_order_of(x.code, code)) for x in sent)
            if (choices := node.pixel_formats(sent[-1])) is None:
                self.refusals.setdefault(code, Refusal(end, f"cannot store {sent[-1].code}"))
                continue
            pixelformat, rank, acting = next(iter(choices), None), next(self._ranks), []
            stages += (node.stage(pixelformat),)
            for sink, stage in zip(output.way[1::2], stages, strict=True):
                acting.append(stage._replace(flips=flow.flips(sink.entity_id)))
                if flow.turns(sink.entity_id):  # Geometry cannot follow a picture on its side.
                    break
            codes = {pad: x.code for pad, x in zip(output.way[::2], sent, strict=True)}
            lasting = (x for x in modes if node.starts_source_in(x.image))
            yield from (Offer(mode, codes, tuple(acting), pixelformat, rank) for mode in lasting)

    def _chains(self, way: Way, image: Format) -> list[_Chain]:
        """Return the plainest way to each code that can arrive at a node. Sizes play no part."""
        trial, flow, refusals = self._trial, self._trial.flow, list[Refusal]()

        def is_taken(source: End, sent: Format) -> Format | None:
            """Return what the next pad takes, if those on branches that cannot be cut agree."""
            tied = (x for x in flow.enabled_links(source.pad_key) if x.immutable)
            sinks = filter(trial.is_adjustable, (End.at(x.sink, source.stream) for x in tied))
            for sink in (*sinks, way[way.index(source) + 1]):
                if isinstance(taken := take(trial, sink, sent, any_size=True), Refusal):
                    refusals.append(taken)
                    return None
                sent = taken
            return sent

        def find() -> tuple[list[_Chain], list[Refusal]]:
            chains: list[_Chain] = [((image,), ())]
            for before, sink, source in zip(way[::2], way[1::2], way[2::2], strict=False):
                onward: dict[object, _Chain] = {}
                for sent, stages in chains:
                    if taken := is_taken(before, sent[-1]):
                        crossing = Crossing(trial, sink, taken, source)
                        for out in (x for x in crossing.formats() if x.code not in onward):
                            onward[out.code] = (*sent, out), (*stages, crossing.stage(out.code))
                chains = list(onward.values())
            return [x for x in chains if is_taken(way[-2], x[0][-1])], refusals

        fixed = [flow.formats.get(end) for end in way if not trial.is_adjustable(end)]
        chains, found = trial.recall(("chains", way, image.code, image.field, *fixed), find)
        if found and not chains:
            self.refusals.setdefault(image.code, found[0])
        return chains
