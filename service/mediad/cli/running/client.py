"""A stand-in: run as a file, with the socket's path, the program's name and its arguments."""

import json
import os
import socket
import sys


def main(path: str, *words: str) -> int:
    reads_input = any("edid" in word for word in words) and any("file=-" in word for word in words)
    given = sys.stdin.buffer.read(1 << 20).hex() if reads_input else None
    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect(path)
        request = [words, os.getcwd(), os.environ.get("MEDIAD_LINE", ""), given]
        connection.sendall(json.dumps(request).encode() + b"\n")
        status, output, errors = json.load(connection.makefile())
    for stream, text in ((sys.stdout, output), (sys.stderr, errors)):
        stream.buffer.write(text.encode("utf-8", "surrogateescape"))
        stream.flush()
    return int(status)


if __name__ == "__main__":
    import signal

    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # As in `media-ctl -p | head`.
    sys.exit(main(*sys.argv[1:]))
