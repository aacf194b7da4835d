"""What mediad-ctl says about itself."""

from mediad import __version__
from mediad.text import spelling
from mediad.text.bus_codes import BUS_CODES, known_to_media_ctl

VERSION = f"mediad-ctl {__version__} (options of media-ctl 1.30)\n"

_USAGE = """\
mediad-ctl [options]

Does what media-ctl does, through the mediad daemon, as one transaction.

  -d, --device DEVICE     a path, a number, or bus info; also an id, driver or model
                          (default: /dev/media0)
  -e, --entity NAME       show the entity's node; with -p, list only that entity
  -p, --print-topology    list the entities, with their pads, links and formats
      --print-dot         draw the graph, for Graphviz
      --get-v4l2 PAD      show a pad's format, rectangles and frame interval
      --get-dv PAD        show the detected and the current video timings
      --known-mbus-fmts   list the bus codes

These take effect in this order. All but -r and -i may be repeated.

      --set-dv PAD        set the video timings that are detected
  -r, --reset             disable every link that can be disabled
  -l, --links LINKS       PAD -> PAD [1 or 0], ...
  -R, --set-routes TABLE  ENTITY [SINK/STREAM -> SOURCE/STREAM [1 or 0], ...]
  -V, --set-v4l2 PADS     PAD [PROPERTY ...], ...
  -i, --interactive       read links from standard input, one a line

  -W, --which STATE       active (default), or try to leave the pads and routes as they are
      --no-daemon         open the device in this process
  -v, --verbose           show each step
  -h, --help              show this
      --version           show the version

An ENTITY is "name" or an id. A PAD is ENTITY:INDEX or ENTITY:INDEX/STREAM. A PROPERTY is one of:

  fmt:CODE/WIDTHxHEIGHT
  crop:(LEFT,TOP)/WIDTHxHEIGHT
  compose:(LEFT,TOP)/WIDTHxHEIGHT
  @NUMERATOR/DENOMINATOR  the frame interval, in seconds
{attributes}

For example:

  mediad-ctl -d platform:vimc -V '"Sensor A":0 [fmt:SBGGR8_1X8/640x480 field:none]'

MEDIAD_SOCKET, or MEDIAD_URL with MEDIAD_TOKEN, says where the daemon is.
"""


def usage() -> str:
    lines = (
        f"  {label}:{'|'.join(spelling.ATTRIBUTES[key].words.values())}"
        for label, key in spelling.PROPERTIES.items()
    )
    return _USAGE.format(attributes="\n".join(lines))


def known_codes() -> str:
    return "".join(f"{name:31} {BUS_CODES.number(name):#06x}\n" for name in known_to_media_ctl())
