"""Simulated boards, each the twin of a driver that runs on a real kernel."""
