"""The control plane for Linux camera and capture pipelines."""

__version__ = "0.2.0"
