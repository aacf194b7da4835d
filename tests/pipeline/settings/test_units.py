"""Times and gains on a raw sensor, whose lines take 10 us in one mode and 5 us in the other."""

from contextlib import ExitStack

import pytest

from mediad.sim.core.controls import Integer, Integer64
from mediad.sim.core.graph import SOURCE
from mediad.sim.core.images import Format, Sizes
from mediad.sim.system import Simulator
from mediad.uapi.controls import V4L2_CTRL_FLAG as FLAG
from mediad.uapi.media import MEDIA_ENT_F, MEDIA_LNK_FL
from tests.pipeline.boards import Built
from tests.pipeline.lookalikes import RAW, Node, Relay
from tests.support.daemon import DaemonThread
from tests.support.profiles import status

NAME = "acme 1-0010"
LARGE, SMALL = Format(1800, 1000, RAW), Format(800, 500, RAW)
TO_SMALL = [{"entity": NAME, "pad": 0, "format": {"width": 800, "height": 500}}]


class Blanking(Integer):
    def apply(self, value):
        self.entity.limit_exposure(value)


class Sensor(Relay):
    """It starts at 50 frames a second. `limit` makes the exposure's of the frame's lines."""

    def __init__(self, limit, gains):
        super().__init__(NAME, [SOURCE], MEDIA_ENT_F.CAM_SENSOR)
        self.mode, self._limit = LARGE, limit
        self.exposure = Integer64(self, 0x980911, "Exposure", 2, limit(2000), 100)
        self.vblank = Blanking(self, 0x9E0901, "Vertical Blanking", 20, 49_000, 1000)
        Integer(self, 0x9E0902, "Horizontal Blanking", 200, 200, 200, flags=FLAG.READ_ONLY)
        self.gain = Integer(self, 0x9E0903, "Analogue Gain", *gains, gains[0])
        Integer64(self, 0x9F0902, "Pixel Rate", *[200_000_000] * 3, flags=FLAG.READ_ONLY)

    def limit_exposure(self, vblank):
        self.exposure.set_range(2, self._limit(self.mode.height + vblank))

    def init_state(self, state):
        state.formats[0, 0] = LARGE

    def codes(self, at):
        return [RAW]

    def sizes(self, at, code):
        return [Sizes.only(x) for x in (LARGE, SMALL)]

    def set_format(self, at, wish):
        mode = at.state.formats[0, 0] = SMALL if wish.width < 1300 else LARGE
        if at.state.active:
            self.mode = mode
            self.limit_exposure(self.vblank.value)
        return mode


class Rig:
    def __init__(self, sensor, wire):
        self.sensor, self.call, self.fails = sensor, wire.call, wire.fails

    def set(self, **controls):
        return self.call("control.set", entity=NAME, controls=controls)

    def refuses(self, kind, **controls):
        before = self.values()
        error = self.fails(kind, "control.set", entity=NAME, controls=controls)
        assert self.values() == before
        return error

    def connect(self, mode, **more):
        size = {"width": mode.width, "height": mode.height}
        return self.call("pipeline.connect", source=NAME, sink="node", output=size, **more)

    def real(self):
        return {
            x["name"]: x.get("real") for x in self.call("control.list", entity=NAME)["controls"]
        }

    def values(self):
        sensor = self.sensor
        return sensor.mode, sensor.exposure.value, sensor.gain.value, sensor.vblank.value


@pytest.fixture
def boot(tmp_path):
    with ExitStack() as running:

        def boot(habit="", limit=lambda lines: lines - 4, gains=(0, 240)):
            block = f'[[match]]\nentity = "acme *"\nseen_in = "this test"\n{habit}'
            (tmp_path / "acme.toml").write_text(f"version = 2\n{block}")
            sensor, node = Sensor(limit, gains), Node("node")
            fixed = MEDIA_LNK_FL.ENABLED | MEDIA_LNK_FL.IMMUTABLE
            system = Simulator([Built([sensor, node], [(sensor, 0, node, 0, fixed)])])
            daemon = running.enter_context(DaemonThread(system, habit_dir=tmp_path))
            return Rig(sensor, daemon.connect())

        yield boot


@pytest.fixture
def rig(boot):
    return boot("units.analogue_gain = { reciprocal = 256 }")


def config(formats=(), **controls):
    return {"formats": [*formats], "controls": [{"entity": NAME, "controls": controls}]}


def test_the_reply_and_the_listing_have_what_was_really_set(rig):
    done = rig.set(exposure="1/60s", analogue_gain="3x")
    assert (done["controls"], done["adjusted"]) == ({"exposure": 1667, "analogue_gain": 171}, [])
    assert rig.values()[1:3] == (1667, 171)
    time = {"unit": "s", "value": 0.01667, "minimum": 20e-6, "maximum": 0.01996}
    gain = {"unit": "x", "value": 256 / 85, "minimum": 1, "maximum": 16}
    for real in (done["real"], rig.real(), rig.call("control.get", entity=NAME)["real"]):
        assert real["exposure"] == pytest.approx(time)
        assert real["analogue_gain"] == pytest.approx(gain)
        assert not real.get("vertical_blanking")


@pytest.mark.parametrize(
    ("law", "gains", "asked", "value"),
    [
        ("unity = 16", (16, 255), "2.5x", 40),
        ("unity = 16, offset = 16", (0, 240), "2.5x", 24),
        ("unity = 16, minimum = 16, maximum = 255", (16, 255), "0dB", 16),
        ("reciprocal = 1024", (0, 978), "8x", 896),
        ("db_per_step = 0.3", (0, 240), "6dB", 20),
        ("db_per_step = 0.5, offset = -12", (0, 60), "-3dB", 6),
        ("per_octave = 16", (0, 63), "5x", 36),
    ],
)
def test_each_law_of_gain(boot, law, gains, asked, value):
    rig = boot(f"units.analogue_gain = {{ {law} }}", gains=gains)
    rig.set(analogue_gain=gains[1])
    rig.set(analogue_gain=asked)
    assert rig.sensor.gain.value == value


@pytest.mark.parametrize(
    ("habit", "limit", "value"),
    [
        ("", lambda lines: lines - 4, 500),
        ("", lambda _: 49_996, 500),
        ("", lambda lines: 16 * (lines - 4), 8000),
        ("units.exposure = { per_line = 2 }", lambda lines: 2 * lines, 1000),
        ("units.exposure = { per_line = 1, offset = 1 }", lambda _: 2**20, 499),
        ("units.exposure = { per_second = 1e6 }", lambda lines: 10 * lines, 5000),
        ("units.exposure = { per_second = 1e6 }", lambda _: 10**6, 5000),
    ],
    ids=["lines", "fixed", "sixteenths", "halves", "offset", "us", "fixed us"],
)
def test_each_way_to_count_time_takes_a_time_and_stays_within_the_frame(boot, habit, limit, value):
    rig = boot(habit, limit)
    assert rig.set(exposure="5ms")["controls"] == {"exposure": value}
    error = rig.refuses("rejected", exposure="30ms")
    assert 0.0199 < error.data["longest"] < 0.020001
    longest = rig.set(exposure=error.message.partition("fits is ")[2].partition(";")[0])
    assert longest["real"]["exposure"]["value"] == pytest.approx(error.data["longest"], rel=3e-4)
    assert 32.5 < error.data["fps"] < 1 / 0.03
    rig.connect(LARGE, fps=error.data["fps"])
    assert rig.set(exposure="30ms")["real"]["exposure"]["value"] == pytest.approx(0.03)


@pytest.mark.parametrize(
    "habit",
    [
        "",
        "units.analogue_gain = { reciprocal = 128 }",
        "units.analogue_gain = { db_per_step = 1 }",
        "units.analogue_gain = { unity = 16, minimum = 16 }",
        "units.analogue_gain = { unity = 16, maximum = 255 }",
    ],
)
def test_a_gain_with_no_law_that_fits_is_refused(boot, habit):
    rig = boot(habit)
    assert "units.analogue_gain" in rig.refuses("unsupported", analogue_gain="2x").message
    rig.fails("unsupported", "pipeline.apply", config=config(exposure=7, analogue_gain="2x"))
    assert (rig.sensor.exposure.value, rig.real()["analogue_gain"]) == (100, None)
    assert rig.set(analogue_gain=9)["controls"] == {"analogue_gain": 9}


@pytest.mark.parametrize(
    ("habit", "limit"),
    [
        ("", lambda lines: 10 * lines),
        ("", lambda _: 10**6),
        ("units.exposure = { per_line = 1, maximum = 5 }", lambda lines: lines),
    ],
)
def test_a_limit_that_may_count_microseconds_is_not_taken_for_lines(boot, habit, limit):
    rig = boot(habit, limit)
    assert "units.exposure" in rig.refuses("unsupported", exposure="5ms").message
    assert rig.real()["exposure"] is None


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("exposure", "2x", "takes a time"),
        ("analogue_gain", "5ms", "takes a gain"),
        ("exposure", "5us", "goes from 20us to 19.96ms"),
        ("analogue_gain", "17x", "to 16x (24.1dB)"),
        ("analogue_gain", "-1dB", "from 1x (0dB)"),
        *(("exposure", x, "cannot read") for x in ("0ms", "-5ms", "nans", "0.001ns", "5")),
        *(("analogue_gain", x, "cannot read") for x in ("-400dB", "400dB", "1/.000000000001x")),
    ],
)
def test_a_bad_value_is_refused_and_its_neighbour_is_not_set(rig, name, text, words):
    error = rig.refuses("rejected", vertical_blanking=1000, **{name: text})
    assert words in error.message
    assert error.data["control"] == name


def test_a_control_with_all_of_64_bits_is_refused(boot):
    rig = boot("units.exposure = { per_second = 1e6 }")
    rig.sensor.exposure.set_range(0, 2**63 - 1)  # As a Jetson's is, until its mode is known.
    rig.refuses("unsupported", exposure="5ms")


def test_a_time_that_no_rate_allows_names_none(rig, boot):
    error = rig.refuses("rejected", exposure="1s")
    assert "slowest rate is 2" in error.message
    assert "fps" not in error.data
    capped = boot("units.exposure = { per_second = 1e6 }", lambda _: 25_000)
    assert "fps" not in capped.refuses("rejected", exposure="30ms").data
    capped = boot("units.exposure = { per_line = 1, fixed_limit = true }", lambda _: 1990)
    error = capped.refuses("rejected", exposure="30ms")
    assert (error.data["longest"], error.data.get("fps")) == (pytest.approx(0.0199), None)


def test_blanking_in_the_same_call_makes_room_or_is_taken_back(rig):
    rig.refuses("rejected", exposure="100ms", vertical_blanking=3000, analogue_gain="2x")
    done = rig.set(exposure="100ms", vertical_blanking=9100)
    assert (rig.sensor.exposure.value, done["adjusted"]) == (10_000, [])


def test_a_try_converts_and_sets_nothing(rig):
    done = rig.call("control.set", entity=NAME, controls={"exposure": "5ms"}, which="try")
    assert (done["controls"], rig.sensor.exposure.value) == ({"exposure": 500}, 100)


def test_a_config_converts_in_the_mode_and_blanking_that_it_sets(rig):
    wanted = config(TO_SMALL, exposure="25.001ms", vertical_blanking=5000, analogue_gain="6dB")
    before = rig.values()
    rehearsed = rig.call("pipeline.apply", config=wanted, dry_run=True)["steps"]
    assert [x["outcome"] for x in rehearsed if "exposure" in x["wanted"]] == ["untried"]
    assert rig.values() == before

    done = rig.call("pipeline.apply", config=wanted, strict=True)
    assert rig.values() == (SMALL, 5000, 128, 5000)
    assert done["steps"][-1]["value"] == {"exposure": "25ms", "analogue_gain": "2x"}
    assert rig.call("pipeline.diff", config=wanted)["differences"] == []
    assert not rig.call("pipeline.apply", config=wanted)["changed"]


def test_a_time_that_is_in_place_is_set_again_after_a_new_mode(rig):
    rig.set(exposure="5ms")
    rig.call("pipeline.apply", config=config(TO_SMALL, exposure="5ms"))
    assert rig.sensor.exposure.value == 1000


def test_a_diff_tells_a_time_as_a_time(rig):
    for time in ("5ms", "1s"):
        (found,) = rig.call("pipeline.diff", config=config(exposure=time))["differences"]
        assert (found["value"], found["wanted"]) == ({"exposure": "1ms"}, {"exposure": time})


def test_a_config_whose_time_does_not_fit_changes_nothing(rig):
    before = rig.values()
    error = rig.fails("rejected", "pipeline.apply", config=config(TO_SMALL, exposure="15ms"))
    assert (rig.values(), error.data["longest"]) == (before, pytest.approx(0.00748))
    rig.fails("rejected", "pipeline.apply", config=config(exposure="25ms"), dry_run=True)


def test_a_profile_keeps_its_time_across_modes_and_rates(rig):
    rig.call("profile.save", name="cam", config=config(exposure="1/200s"))
    for mode, fps, lines in [(LARGE, 30, 500), (SMALL, 30, 1000), (SMALL, 120, 1000)]:
        rig.connect(mode, fps=fps, save="cam")
        status(rig, "cam", "applied")
        assert rig.values()[:2] == (mode, lines)
    before = rig.values()
    wish = {"source": NAME, "sink": "node", "fps": 300, "save": "cam"}
    assert rig.fails("rejected", "pipeline.connect", **wish).data["fps"] < 200
    assert rig.values() == before
    assert "1/200s" in str(rig.call("profile.get", name="cam"))


@pytest.mark.parametrize(("other", "state"), [("1/200 S", "applied"), ("6ms", "shadowed")])
def test_two_spellings_of_one_time_do_not_contradict(rig, other, state):
    rig.call("profile.save", name="a", auto=True, config=config(exposure="5ms"))
    rig.call("profile.save", name="b", auto=True, config=config(exposure=other))
    status(rig, "b", state)
    assert rig.sensor.exposure.value == 500
