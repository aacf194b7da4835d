"""What both twins have: a lens, and controls that V4L2 defines."""

from mediad.sim.core.controls import Boolean, Heading, Integer
from mediad.sim.core.subdev import Subdev
from mediad.uapi.media import MEDIA_ENT_F

USER_CLASS, CAMERA_CLASS = 0x00980000, 0x009A0000


def add_flips(sensor: Subdev, flags: int = 0) -> tuple[Boolean, Boolean]:
    Heading(sensor, USER_CLASS | 1, "User Controls")
    return (
        Boolean(sensor, USER_CLASS | 0x914, "Horizontal Flip", flags),
        Boolean(sensor, USER_CLASS | 0x915, "Vertical Flip", flags),
    )


class Lens(Subdev):
    """A focus motor. It has no pads."""

    def __init__(self, name: str) -> None:
        super().__init__(name, MEDIA_ENT_F.LENS)
        Heading(self, CAMERA_CLASS | 1, "Camera Controls")
        Integer(self, CAMERA_CLASS | 0x90A, "Focus, Absolute", 0, 1023)
