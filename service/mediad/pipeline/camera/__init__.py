"""One camera of a device: what it gives now, what it can give, and at which video node."""
