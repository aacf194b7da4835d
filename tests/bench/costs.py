"""How many ioctls a plan takes, for an IMX219 behind rkisp1. The benchmark prints these too."""

from mediad.kernel.linux import Linux
from tests.bench.wishes import wish
from tests.support.daemon import DaemonThread
from tests.support.tracing import traced

MOST = 150
"""For a camera that was surveyed before."""
FIRST = "The first plan"
PLANS = {
    FIRST: wish((1280, 720), "NV12"),
    "A plan for a small size": wish((640, 480), "NV12"),
    "A plan for a large size": wish((2560, 1440), "YUYV"),
    "A plan for raw data": wish((1920, 1080), "RG10"),
    "A plan for 30 fps": wish((1920, 1080), "NV12", fps=30),
    "A plan for 60 fps": wish((640, 480), "NV12", fps=60),
    "A plan for a region": wish((640, 480), "NV12", region="400,300/1280x960"),
    "A plan for a rotation": wish((1280, 720), "NV12", rotate=180),
}
REFUSALS = {
    "Refusing a size": wish((9000, 7000), "NV12"),
    "Refusing a rate": wish((1280, 720), "NV12", fps=1000),
    "Refusing a pixel format": wish((1280, 720), "H264"),
    "Refusing a region": wish((640, 480), "NV12", region="3000,2000/1280x960"),
}


def count_ioctls(rig) -> dict[str, int]:
    """Plan each wish with a new daemon, which at first knows nothing of the camera."""
    counts, pair = {}, {"source": "imx219 *", "sink": "rkisp1_mainpath"}
    with DaemonThread(Linux()) as daemon:
        wire = daemon.connect(device=rig.media)
        wire.call("device.topology")  # Opening the device is no part of a plan.
        for name, params in (PLANS | REFUSALS).items():
            with traced(daemon.system, questions=True) as calls:
                if name in PLANS:
                    wire.call("pipeline.plan", **pair, **params)
                else:
                    wire.fails("rejected", "pipeline.plan", **pair, **params)
            counts[name] = len(calls)
    return counts
