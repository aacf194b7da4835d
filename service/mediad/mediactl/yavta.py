"""yavta's command line, as the request that v4l2-ctl would make of it."""

import getopt
import re

from mediad.mediactl.v4l2_ctl import Request
from mediad.text import read as notations

_SHORT = "B:Cd:f:hi:Ilmn:q:r:s:t:uw:"
_LONG = {
    "buffer-type=": "-B",
    "check-overrun": "",
    "delay=": "",
    "format=": "-f",
    "help": "",
    "input=": "-i",
    "fill-frames": "",
    "list-controls": "-l",
    "nbufs=": "",
    "quality=": "-q",
    "get-control=": "-r",
    "size=": "-s",
    "time-per-frame=": "-t",
    "set-control=": "-w",
}
_LONG_ONLY = (
    *("buffer-size=", "enum-formats", "enum-inputs", "fd=", "field=", "log-status", "no-query"),
    *("offset=", "premultiplied", "queue-late", "requeue-last", "reset-controls", "skip="),
    *("sleep-forever", "stride=", "timestamp-source=", "userptr", "data-prefix", "mmal"),
    *("colorspace=", "encoding=", "quantization=", "xfer-func="),
)
# Their arguments are optional, which Python's getopt cannot do.
_CAPTURES = re.compile(r"-c\d*|--capture(?:=.*)?")
_ABOUT_CAPTURE = re.compile(r"-[FRp].*|--(?:file|realtime|pause)(?:=.*)?", re.DOTALL)
_FORMAT_KEYS = {
    "-f": "pixelformat",
    "--field": "field",
    "--colorspace": "colorspace",
    "--encoding": "ycbcr",
    "--quantization": "quantization",
    "--xfer-func": "xfer",
    "--stride": "bytesperline",
    "--buffer-size": "sizeimage",
}


def read(arguments: list[str]) -> Request:
    """Raises getopt.GetoptError or ValueError."""
    rest = [x for x in arguments if not (_CAPTURES.fullmatch(x) or _ABOUT_CAPTURE.fullmatch(x))]
    options, operands = getopt.gnu_getopt(rest, _SHORT, [*_LONG, *_LONG_ONLY])
    nodes = [x for x in operands if not x.isdigit()]  # As in `-c 10`, where yavta counts none.
    request = Request(nodes[0] if nodes else "", captures=any(map(_CAPTURES.fullmatch, arguments)))
    image = []
    for option, value in options:
        option = _LONG.get(f"{option[2:]}=") or _LONG.get(option[2:]) or option
        if option == "-w":
            control, _, given = value.strip().partition(" ")
            request.change("set-ctrl", f"{control}={given}")
        elif option == "-r":
            request.reads.append(("get-ctrl", value))
        elif option == "-i":
            request.change("set-input", value)
        elif option == "-t":
            request.change("set-parm", value)
        elif option == "-s":
            image += [f"{key}={x}" for key, x in notations.size(value).items()]
        elif option in _FORMAT_KEYS and value != "help":
            image.append(f"{_FORMAT_KEYS[option]}={'GREY' if value.upper() == 'Y8' else value}")
        elif option in ("-q", "--reset-controls"):
            request.left_out.append(option)
    if image:
        request.change("set-fmt-video", ",".join(image))
    return request
