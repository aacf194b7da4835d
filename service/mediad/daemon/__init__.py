"""The daemon as a process: its settings, its sockets, its log, and its life under systemd."""
