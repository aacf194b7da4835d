"""A USB webcam, on the kernel's software host controller. `standin/webcam.c` is the camera."""

from tests.bench.board import Board

BOARDS = [
    Board(
        "webcam",
        "A USB webcam",
        "uvcvideo",
        lambda tree: tree.need("dummy_hcd", "webcam"),
        bus="dummy_hcd.0",
        other_sources=("Camera 1",),
        sample=True,
    ),
]
