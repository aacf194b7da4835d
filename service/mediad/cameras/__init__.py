"""Work on cameras over all devices. Each part of it is one job on a device's worker."""
