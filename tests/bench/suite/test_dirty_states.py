"""A wish gives the picture that it asks for, and the same one, whatever was left on the board.

Each round tries one wish twice: with the source's other nodes unlinked, then beside a neighbour.
`BENCH_WISHES` is the number of rounds. Each has its own seed, and `5-8` runs only those.
"""

import os
from contextlib import suppress
from itertools import islice
from random import Random

import pytest

from tests.bench import bayer, promises, v4l2
from tests.bench.dirt import soil
from tests.bench.judging import assert_same, connect, report, sizes_of, unlink_others, working_pairs
from tests.bench.picture import is_set_up, watch
from tests.bench.rig import kernel_log
from tests.bench.wishes import framing, wishes
from tests.support.wire import CallFailed

FIRST, _, LAST = os.environ.get("BENCH_WISHES", "2").rpartition("-")
ROUNDS = range(int(FIRST or 1), int(LAST) + 1)


def test_a_wish_gives_its_picture_from_any_state(rig, mediad, request):
    pairs, faults = working_pairs(rig), []
    if rig.streams_api and "BENCH_WISHES" not in os.environ:
        pairs = [x for x in pairs if rig.refusal(*x, streams=False)]
        if not pairs:
            pytest.skip("the streams API adds no pair")
    found = request.getfixturevalue("as_found")
    for number in ROUNDS:
        mediad.call("pipeline.apply", config=found)  # So that a round can be repeated alone.
        random = Random(f"{rig.board.name} {rig.kernel} {rig.streams_api} {number}")
        trial = Trial(rig, mediad, *random.choice(pairs), random)
        try:
            trial.run()
        except (AssertionError, CallFailed, OSError) as error:
            log = f" ({kernel_log()!r})" if isinstance(error, OSError) else ""
            trial.faults.append(f"{error}{log}")
        if trial.faults:
            title = f"round {number}: {trial.source} -> {trial.sink} {trial.wish}"
            faults.append("\n    ".join([title, *trial.faults, f"after {trial.history}"]))
    report(faults)


class Trial:
    """One round."""

    def __init__(self, rig, mediad, source, sink, random):
        self.rig, self.mediad, self.random = rig, mediad, random
        self.source, self.sink = source, sink
        self.camera = next((x for x in rig.cameras if x.entity == source), None)
        self.chip = self.camera and self.camera.chip
        self.wish, self.history, self.faults = None, [], []

    def run(self):
        rig, pair = self.rig, (self.source, self.sink)
        self.history += soil(rig, *pair, self.random)
        unlink_others(rig, *pair)
        sharing = self.sharing()  # Not every link can be switched off.
        before = rig.state()
        refused, planned = self.find_a_wish()
        assert_same(before, rig.state(), "after planning")
        first = self.meet(planned, "alone")

        self.history += soil(rig, *pair, self.random)
        self.set_up_a_neighbour()
        sharing |= self.sharing()
        neighbours, before = self.watch_others(), rig.state()
        for wish in refused:
            assert isinstance(self.plan(wish), CallFailed), f"{wish} was refused only at first"
        planned = self.plan(self.wish)
        assert isinstance(planned, dict), f"it is refused the second time: {planned}"
        if planned["resized"]:
            strictly = self.plan(self.wish | {"strict": True})
            assert isinstance(strictly, CallFailed), f"strict allows {planned['resized']}"
        assert_same(before, rig.state(), "after planning again")
        second = self.meet(planned, "again")
        if not sharing - set(planned["displaced"]):
            self.faults += (f"again: {x}" for x in promises.differences(first, second))
        for (source, sink), picture in neighbours.items():
            if sink not in planned["displaced"]:
                self.faults += (f"{sink}: {x}" for x in self.unsaid(planned, source, sink, picture))

    def plan(self, wish):
        """Return a plan or its refusal. The flips decide the order of a raw pixel format."""
        output = wish.get("output", {})
        for fourcc in bayer.in_any_order(output.get("pixelformat", "")):
            asked = wish | ({"output": output | {"pixelformat": fourcc}} if fourcc else {})
            try:
                pair = {"source": self.source, "sink": self.sink}
                return self.mediad.call("pipeline.plan", **pair, **asked) | {"wish": asked}
            except CallFailed as error:
                assert error.kind == "rejected", f"{asked} gives {error.kind}: {error}"
                if fourcc == bayer.in_any_order(fourcc)[0] or "nearest" in error.data:
                    refusal = error
        return refusal

    def find_a_wish(self):
        """Draw wishes until one is granted. Return those that were refused, and its plan."""
        drawn = list(islice(wishes(self.rig, self.source, self.sink, self.random), 12))
        more, refused = framing(self.rig, self.source, self.random), []
        for wish in [*(x | more for x in self.random.sample(drawn, 3)), more, drawn[1], {}]:
            self.wish, planned = wish, self.plan(wish)
            if isinstance(planned, CallFailed) and "region" in self.wish:
                planned = self.plan_the_nearest(planned)
            if isinstance(planned, dict):
                return refused, planned
            refused.append(self.wish)
        raise AssertionError(f"every wish is refused: {planned}")

    def plan_the_nearest(self, refusal):
        if "nearest" not in refusal.data:
            rest = {key: value for key, value in self.wish.items() if key != "region"}
            assert isinstance(self.plan(rest), CallFailed), f"no nearest region in: {refusal}"
            return refusal
        self.history.append(f"refusing {self.wish['region']}")
        self.wish = self.wish | {"region": refusal.data["nearest"]}
        planned = self.plan(self.wish)
        assert isinstance(planned, dict), f"the nearest region is refused too: {planned}"
        return planned

    def meet(self, planned, when):
        """Apply a plan, note how the picture falls short, and return the picture."""
        flips = self.camera and self.camera.chip.flips and v4l2.flips(self.camera.node)
        self.mediad.call("pipeline.apply", config=planned["config"], strict=True)
        picture = self.watch(self.source, self.sink)
        faults = list(promises.broken(planned["wish"], planned, picture, self.chip))
        if flips and not {"rotate", "mirror"} & self.wish.keys() and picture.flips != flips:
            faults.append(f"the flips {flips} became {picture.flips}")
        self.faults += (f"{when}: {x}" for x in faults)
        return picture

    def watch(self, source, sink):
        self.history.append(f"streaming {sink}")
        return watch(self.rig, source, sink)

    def others(self):
        return [x for x in working_pairs(self.rig) if x[1] != self.sink]

    def set_up_a_neighbour(self):
        others = self.others()
        others += [x for x in others if x[0] == self.source]  # These are the harder ones.
        if others:
            source, sink = self.random.choice(others)
            wish = self.random.choice(sizes_of(self.rig, source))
            wish |= self.random.choice([{}, {"fps": 15}, {"fps": 30}])
            with suppress(CallFailed):
                connect(self.mediad, source, sink, **wish)
                self.history.append(f"connecting {source} -> {sink} {wish}")

    def sharing(self):
        """Return the other nodes that are set up for the source, and so may change our mode."""
        graph = self.rig.graph()
        sinks = (x for x in self.rig.sinks if x != self.sink)
        return {x for x in sinks if is_set_up(graph, self.source, x)}

    def watch_others(self):
        """Return the picture of each other node that streams."""
        graph, pictures = self.rig.graph(), {}
        for pair in (x for x in self.others() if is_set_up(graph, *x)):
            with suppress(OSError, AssertionError):
                pictures[pair] = self.watch(*pair)
        return {pair: picture for pair, picture in pictures.items() if not picture.faults}

    def unsaid(self, planned, source, sink, before):
        """Yield what a neighbour has lost that the plan did not say, or said wrongly."""
        after = self.watch(source, sink)
        yield from after.faults
        said = next((x for x in planned["resized"] if x["entity"] == sink), None)
        if not said:
            yield from promises.differences(before, after)
            return
        for when, picture in (("before", before), ("after", after)):
            # A rate or a view that is not named has stayed.
            size, fps = said[when], said.get(f"fps_{when}", before.fps)
            view = said.get(f"view_{when}", before.view and before.view._asdict())
            if (
                not promises.has_size(picture, size)
                or (picture.fps and not promises.same_rate(fps, picture.fps))
                or (self.chip and not promises.shows(picture, view, self.chip))
            ):
                yield f"{when}, the plan says {size}, {fps} and {view}, but it is {picture}"
