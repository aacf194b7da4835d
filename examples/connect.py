#!/usr/bin/env python3
"""Finds out why a pipeline would not stream, and sets it up. Try it with `mediad serve --demo`."""

from mediad.client import Busy, Client

SOURCE, SINK = "Sensor A", "RGB/YUV Capture"

with Client(device="vimc") as client:
    for problem in client.pipeline.check(sink=SINK).problems:
        print(f"{problem.severity}: {problem.message}")

    try:
        connected = client.pipeline.connect(
            source=SOURCE, sink=SINK, output={"width": 1280, "height": 720}
        )
    except Busy as error:
        raise SystemExit(f"try again later: {error}") from None
    print(f"{connected.node} now gives {connected.output}")
