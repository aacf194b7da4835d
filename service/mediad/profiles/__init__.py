"""Profiles: their files, the choice among them, and following a source.

`manager` gives each device's `scheduler` the profiles that the `store` has for it. The scheduler
keeps an `assignment` for each, with its status and its next try, and runs its `applier` on the
device's worker. `conflicts` says which two cannot share a device, and `planning` plans those
that share a source together.

`connecting` is `pipeline.connect`, which is made of the same `stages`. To save the connection,
`wishes` makes a profile of it, and `keeping` applies and writes that. For a source behind a
bridge, `bridging` splits the wish between the two devices, and the same stages cover both.
"""
