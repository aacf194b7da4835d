"""A device, read once."""
