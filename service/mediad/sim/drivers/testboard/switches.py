"""The multiplexer and the bridge, which pass images on unchanged."""

import errno
from collections.abc import Sequence

from mediad.sim.core.base import failure
from mediad.sim.core.graph import SOURCE
from mediad.sim.core.images import Format, Sizes
from mediad.sim.core.state import Place, Route, State
from mediad.sim.core.subdev import Subdev
from mediad.sim.drivers.testboard.formats import DEFAULT, KNOWN_CODES, NEEDED_SINK, SIZES, fitted
from mediad.uapi.media import MEDIA_ENT_F

_MAX_ROUTES = 16


class _Passive(Subdev):
    """Each pad offers only the format that it has."""

    def set_format(self, at: Place, wish: Format) -> Format:
        return self.get_format(at)

    def codes(self, at: Place) -> Sequence[int]:
        return [self.get_format(at).code]

    def sizes(self, at: Place, code: int) -> Sequence[Sizes]:
        current = self.get_format(at)
        return [Sizes.only(current)] if code == current.code else []


class Bridge(_Passive):
    """One fixed format, behind a read-only node."""

    read_only = True

    def __init__(self) -> None:
        super().__init__("bridge", MEDIA_ENT_F.VID_IF_BRIDGE, [NEEDED_SINK, SOURCE])

    def get_format(self, at: Place) -> Format:
        return DEFAULT


class Mux(_Passive):
    """A crossbar that routes streams one to one."""

    has_streams = True

    def __init__(self) -> None:
        super().__init__("mux", MEDIA_ENT_F.VID_MUX, [NEEDED_SINK] * 3 + [SOURCE] * 2)

    def init_state(self, state: State) -> None:
        state.reroute([Route(0, 0, 3, 0), Route(1, 0, 4, 0)], DEFAULT)

    def set_routing(self, state: State, routes: list[Route]) -> None:
        if state.active:
            self.refuse_while_streaming(*self.pads)
        if len(routes) > _MAX_ROUTES:
            raise failure(errno.E2BIG)
        if len({end for route in routes for end in (route.sink, route.source)}) < 2 * len(routes):
            raise failure(errno.EINVAL)
        state.reroute(routes, DEFAULT)

    def set_format(self, at: Place, wish: Format) -> Format:
        self.refuse_if_busy(at)
        for route in at.state.routes:
            if route.sink == (at.pad, at.stream):
                taken = fitted(wish, KNOWN_CODES).taking_colorimetry(wish)
                at.state.formats[route.sink] = at.state.formats[route.source] = taken
        return self.get_format(at)

    def codes(self, at: Place) -> Sequence[int]:
        return KNOWN_CODES if self.pads[at.pad].is_sink else super().codes(at)

    def sizes(self, at: Place, code: int) -> Sequence[Sizes]:
        if self.pads[at.pad].is_sink:
            return [SIZES] if code in KNOWN_CODES else []
        return super().sizes(at, code)
