"""A board whose names would do harm if they were taken for anything but text."""

from mediad.mediactl.dump import read_dump
from mediad.sim.dumps import DumpedBoard

NAMES = ["<script>", "<img src=x onerror=alert(1)>", "</td><b>&amp; \\N \\ ]]>"]

_DUMP = """\
driver          hostile
model           </title><b>board

- entity 1: {0} (1 pad, 1 link)
            type V4L2 subdev subtype Sensor flags 0
            device node name /dev/v4l-subdev0
    pad0: Source
        [fmt:SRGGB8_1X8/1280x720 field:none]
        -> "{1}":0 [ENABLED]

- entity 3: {1} (2 pads, 2 links)
            type V4L2 subdev subtype Unknown flags 0
            device node name /dev/v4l-subdev1
    pad0: Sink
        [fmt:SRGGB8_1X8/640x480 field:none]
        <- "{0}":0 [ENABLED]
    pad1: Source
        [fmt:SRGGB8_1X8/640x480 field:none]
        -> "{2}":0 [ENABLED]

- entity 6: {2} (1 pad, 1 link)
            type Node subtype V4L flags 0
            device node name /dev/video0
    pad0: Sink
        <- "{1}":1 [ENABLED]
"""
DUMP = _DUMP.format(*NAMES)


def hostile_board():
    (state,) = read_dump(DUMP.encode()).devices
    return DumpedBoard(state, "hostile")
