"""The daemon: its schedule, metrics and web routes."""
