"""The daemon's own affairs: its limits, events and profiles."""
