"""The twin of vimc, the kernel's virtual media controller, quirks included."""
