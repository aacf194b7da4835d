"""Opening a simulated board's entity with the kernel layer alone."""

from tests.pipeline.boards import opened


def named(device, name):
    return next(x for x in device.graph.topology.entities if x.name == name)


def subdev_of(board, name):
    device = opened(board)
    return device.subdev(named(device, name))
