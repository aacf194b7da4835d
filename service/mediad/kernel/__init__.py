"""Media nodes, sub-devices and video nodes: models in, ioctls, models out. Every call blocks."""
