"""A simulated board with both a daemon and another program on it."""

import copy
from contextlib import contextmanager

from mediad.sim.core.subdev import Subdev
from mediad.sim.core.video import Video
from tests.support.tracing import traced
from tests.support.wire import eventually
from tests.vendors.common import Sensor
from tests.vendors.program import Program


class Served(Program):
    """The methods of `Program` go straight to the drivers; these go through the daemon."""

    wire = None

    def call(self, method, /, **params):
        return self.wire.call(method, **params)

    def connect(self, source, sink, size=None, pixelformat=None, **wishes):
        output = dict(zip(("width", "height"), size or (), strict=False))
        output |= {"pixelformat": pixelformat} if pixelformat else {}
        wishes |= {"output": output} if output else {}
        return self.call("pipeline.connect", source=source, sink=sink, **wishes)

    def problems(self, sink, *severities):
        found = self.call("pipeline.check", sink=sink, fixes=False)["problems"]
        return [x["message"] for x in found if x["severity"] in severities]

    def fix(self, sink):
        found = self.call("pipeline.check", sink=sink)
        assert found["fix"], f"no fix for {[x['message'] for x in found['problems']]}"
        self.call("pipeline.apply", config=found["fix"], strict=True)

    def snapshot(self):
        return self.call("pipeline.snapshot")["config"]

    def restore(self, config):
        self.call("pipeline.apply", config=config, strict=True)

    def wait_for_profile(self, name):
        def settled():
            found = self.call("profile.status", name=name)["profiles"]
            return [x for x in found if x["state"] in ("applied", "failed") or x.get("error")]

        (status,) = eventually(settled)
        assert status["state"] == "applied", status["error"]["message"]

    def read_everything(self):
        """Make each call that only reads. No entity may fail to answer."""
        state = self.call("device.state")
        assert [x["errors"] for x in state["entities"] if x["errors"]] == []
        assert self.call("pipeline.diff", config=self.snapshot())["differences"] == []
        self.call("pipeline.check", fixes=False)
        for entity in state["topology"]["entities"]:
            if entity["node"]:
                self.call("control.list", entity=entity["id"])
            if entity["interface"] == "v4l_video":
                self.call("video.list", entity=entity["id"])

    @contextmanager
    def unchanged(self):
        """Hold that a block leaves the drivers' state as it was. Yields the setters and tries."""
        before = self._drivers_state()
        with traced(self.system) as calls:
            yield calls
        after = self._drivers_state()
        assert after == before, [(before[x], after[x]) for x in before if after[x] != before[x]]

    def _drivers_state(self):
        """Read the simulator's objects, which have what no ioctl shows, such as Jetson's mode."""
        state = {}
        for entity in self.board.entities.values():
            state[entity.name] = [
                [link.flags for link in entity.links],
                {id_: (x.value, x.info.maximum) for id_, x in entity.controls.items()},
                copy.deepcopy(entity.active) if isinstance(entity, Subdev) else None,
                entity.format if isinstance(entity, Video) else None,
                entity.private_state() if isinstance(entity, Sensor) else None,
            ]
        return state
