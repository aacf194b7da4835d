"""Keep the tests that need the bench's kernel out of a native run."""

collect_ignore = ["suite"]
