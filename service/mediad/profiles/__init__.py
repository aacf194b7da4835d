"""Profiles: their files, the choice among them, and following a source.

`manager` gives each device's `scheduler` the profiles that the `store` has for it. The scheduler
keeps an `assignment` for each, with its status and its next try, and runs its `applier` on the
device's worker. `conflicts` says which two cannot share a device.
"""
