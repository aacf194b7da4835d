"""From a state to its problems."""
