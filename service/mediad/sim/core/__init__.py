"""The parts of the simulated kernel that all boards share."""
