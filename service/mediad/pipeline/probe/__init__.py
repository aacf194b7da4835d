"""Frames from a video node."""
