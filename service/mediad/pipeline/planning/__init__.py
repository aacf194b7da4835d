"""Working out configs by asking the drivers. Plans, fixes and `carry` share all of it."""
