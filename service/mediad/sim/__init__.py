"""A simulated kernel behind the `System` seam. It takes the same packed structs as Linux.

`core` is what the kernel does for every driver, and `drivers` what each board adds. Where the
simulator and the kernel disagree, the simulator is wrong.
"""
