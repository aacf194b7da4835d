"""Frames from a video node, and a picture of one.

`frames` runs a probe, and `capture` streams for it. `layouts` says where each pixel format keeps
its samples, `samples` picks them out of a frame, `colors` makes RGB of them, and `picture` a PNG.
`symptoms` says what is odd about a frame. `commands` hands the node over to other programs.

No imaging library installs without a compiler on every board, so none is needed but for JPEG.
Python is still quick enough, because nothing here loops over pixels: a line is taken apart by
slices, values are mapped by `bytes.translate`, and sums are made on very long integers.
"""
