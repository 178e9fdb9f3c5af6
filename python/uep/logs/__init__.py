"""Logs of a transmitter or a receiver, as JSON lines or CSV. docs/logs.md gives the format."""
