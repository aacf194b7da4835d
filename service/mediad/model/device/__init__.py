"""A device: its graph, and its state."""
