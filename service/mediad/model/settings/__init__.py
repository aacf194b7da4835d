"""What can be set, one module a subject, and the config that gathers them."""
