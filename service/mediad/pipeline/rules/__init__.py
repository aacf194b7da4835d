"""Why STREAMON would fail: the kernel's rules, as functions of a `Flow` that change nothing."""
