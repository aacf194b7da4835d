"""Devices over time: the registry, hotplug, one worker for each device, events and profiles."""
