"""A device, read once into an immutable value.

`reading` gives the `DeviceState` that clients see. `load` adds what else the rules need to know,
and indexes it all as a `Flow`, on which the check and the planner then work with no ioctl.
"""
