"""The HDMI receiver and the analog decoder. The size of each follows what it was told to expect."""

import errno
from collections.abc import Sequence

from mediad.sim.core.base import failure
from mediad.sim.core.controls import Heading, Menu
from mediad.sim.core.graph import SOURCE
from mediad.sim.core.images import Format, Sizes
from mediad.sim.core.receivers import (
    AnalogReceiver,
    DigitalReceiver,
    announce_source_change,
    has_525_lines,
    timings_fit,
)
from mediad.sim.core.state import Place, State
from mediad.sim.core.views import View
from mediad.sim.drivers.common import USER_CLASS
from mediad.sim.drivers.testboard.formats import DEFAULT, pick
from mediad.sim.knobs import HdmiSource
from mediad.uapi.bus_formats import MEDIA_BUS_FMT as CODE
from mediad.uapi.controls import V4L2_CTRL_FLAG
from mediad.uapi.events import V4L2_EVENT
from mediad.uapi.image import V4L2_COLORSPACE, V4L2_FIELD
from mediad.uapi.media import MEDIA_ENT_F
from mediad.uapi.signals import (
    V4L2_DV,
    V4L2_DV_BT_CAP,
    V4L2_DV_BT_STD,
    V4L2_DV_FL,
    V4L2_STD,
    v4l2_bt_timings,
    v4l2_bt_timings_cap,
    v4l2_dv_timings,
)

_CEA, _DMT = V4L2_DV_BT_STD.CEA861, V4L2_DV_BT_STD.DMT
_BLANKING = ("hfrontporch", "hsync", "hbackporch", "vfrontporch", "vsync", "vbackporch")


def _cea(
    vic: int, width: int, height: int, clock: int, *blanking: int, **rest: object
) -> v4l2_dv_timings:
    rest |= dict(zip(_BLANKING, blanking, strict=True))
    bt = v4l2_bt_timings(width, height, pixelclock=clock, cea861_vic=vic, **rest)
    bt.standards |= _CEA
    bt.flags |= V4L2_DV_FL.IS_CE_VIDEO | V4L2_DV_FL.HAS_CEA861_VIC
    return v4l2_dv_timings(bt=bt)


_SD = {"flags": V4L2_DV_FL.HAS_PICTURE_ASPECT, "picture_aspect": (4, 3)}
_HD = {"flags": V4L2_DV_FL.CAN_REDUCE_FPS, "polarities": sum(V4L2_DV)}
_P480 = _cea(2, 720, 480, 27_000_000, 16, 62, 60, 9, 6, 30, **_SD)
_P720 = _cea(4, 1280, 720, 74_250_000, 110, 40, 220, 5, 5, 20, **_HD)
_P1080_30 = _cea(34, 1920, 1080, 74_250_000, 88, 44, 148, 4, 5, 36, **_HD)
_P1080 = _cea(16, 1920, 1080, 148_500_000, 88, 44, 148, 4, 5, 36, standards=_DMT, **_HD)

_CAPABILITIES = v4l2_bt_timings_cap(
    *Sizes(640, 1920, 480, 1200),
    min_pixelclock=25_000_000,
    max_pixelclock=165_000_000,
    standards=_CEA | _DMT,
    capabilities=V4L2_DV_BT_CAP.PROGRESSIVE | V4L2_DV_BT_CAP.CUSTOM,
)
_SIGNALS = {HdmiSource.P720: _P720, HdmiSource.P1080: _P1080}
_NO_SIGNAL = {
    HdmiSource.NONE: errno.ENOLINK,
    HdmiSource.UNSTABLE: errno.ENOLCK,
    HdmiSource.OUT_OF_RANGE: errno.ERANGE,
}
_HDMI_CODES = (CODE.RGB888_1X24, CODE.UYVY8_1X16)


class Hdmi(DigitalReceiver):
    """An HDMI receiver with a switchable source."""

    def __init__(self, name: str) -> None:
        super().__init__(name, MEDIA_ENT_F.DV_DECODER, [SOURCE])
        self.event_types.add(V4L2_EVENT.SOURCE_CHANGE)
        self._timings = _P720
        self._edid = b""
        self._source = self._seen = HdmiSource.P720
        self._needs_edid = False

    def plug(self, source: int) -> None:
        self._source = HdmiSource(source)
        self._look_again()

    def need_edid(self, needed: int) -> None:
        """Have the source send nothing until it can read an EDID."""
        self._needs_edid = bool(needed)
        self._look_again()

    def init_state(self, state: State) -> None:
        state.formats[0, 0] = DEFAULT._replace(code=_HDMI_CODES[0])

    def get_format(self, at: Place) -> Format:
        bt = self._timings.bt
        return super().get_format(at)._replace(width=bt.width, height=bt.height)

    def set_format(self, at: Place, wish: Format) -> Format:
        self.refuse_if_busy(at)
        at.state.formats[0, 0] = DEFAULT._replace(code=pick(_HDMI_CODES, wish.code))
        return self.get_format(at)

    def codes(self, at: Place) -> Sequence[int]:
        return _HDMI_CODES

    def sizes(self, at: Place, code: int) -> Sequence[Sizes]:
        return [Sizes.only(self.get_format(at))] if code in _HDMI_CODES else []

    def view(self, pad: int, stream: int, sequence: int) -> View:
        sent, expected = _SIGNALS.get(self._seen), self._timings.bt
        is_locked = sent and (sent.bt.width, sent.bt.height) == (expected.width, expected.height)
        return super().view(pad, stream, sequence)._replace(period=1 / 60) if is_locked else View()

    def get_timings(self) -> v4l2_dv_timings:
        return self._timings

    def set_timings(self, wish: v4l2_dv_timings) -> None:
        self.refuse_while_streaming(*self.pads)
        if not timings_fit(wish, _CAPABILITIES):
            raise failure(errno.ERANGE)
        self._timings = wish

    def detect_timings(self) -> v4l2_dv_timings:
        if self._seen in _NO_SIGNAL:
            raise failure(_NO_SIGNAL[self._seen])
        return _SIGNALS[self._seen]

    def list_timings(self, pad: int) -> Sequence[v4l2_dv_timings]:
        return _P480, _P720, _P1080_30, _P1080

    def timings_capabilities(self, pad: int) -> v4l2_bt_timings_cap:
        return _CAPABILITIES

    def edid_capacity(self, pad: int) -> int:
        return 4

    def get_edid(self, pad: int) -> bytes:
        return self._edid

    def set_edid(self, pad: int, edid: bytes) -> None:
        self._edid = edid
        self._look_again()

    def _look_again(self) -> None:
        seen = HdmiSource.NONE if self._needs_edid and not self._edid else self._source
        if seen != self._seen:
            self._seen = seen
            announce_source_change(self)


class SourceSwitch(Menu):
    """Stands in for a hand on the cable. It is an action, so no snapshot or undo holds it."""

    def __init__(self, hdmi: Hdmi) -> None:
        Heading(hdmi, USER_CLASS | 1, "User Controls")
        names = ("Unplugged", "Unstable", "Out of Range", "720p60", "1080p60")
        items = dict(zip(map(int, HdmiSource), names, strict=True))
        flags = V4L2_CTRL_FLAG.EXECUTE_ON_WRITE
        super().__init__(hdmi, USER_CLASS | 0xF000, "Source", items, int(HdmiSource.P720), flags)
        self._hdmi = hdmi

    def apply(self, value: int) -> None:
        self._hdmi.plug(value)


class Decoder(AnalogReceiver):
    """An analog decoder in the old style: setting its format only reads it."""

    supported_standards = V4L2_STD.NTSC | V4L2_STD.PAL | V4L2_STD.SECAM

    def __init__(self, name: str) -> None:
        super().__init__(name, MEDIA_ENT_F.ATV_DECODER, [SOURCE])
        self.event_types.add(V4L2_EVENT.SOURCE_CHANGE)
        self.standard = self.detected_standard = V4L2_STD.PAL

    def plug(self, standard: int) -> None:
        if standard != self.detected_standard:
            self.detected_standard = standard
            announce_source_change(self)

    def get_format(self, at: Place) -> Format:
        height = 480 if has_525_lines(self.standard) else 576
        return Format(720, height, CODE.UYVY8_2X8, V4L2_FIELD.INTERLACED, V4L2_COLORSPACE.SMPTE170M)

    def set_format(self, at: Place, wish: Format) -> Format:
        return self.get_format(at)

    def codes(self, at: Place) -> Sequence[int]:
        return [self.get_format(at).code]

    def view(self, pad: int, stream: int, sequence: int) -> View:
        return super().view(pad, stream, sequence) if self.detected_standard else View()
