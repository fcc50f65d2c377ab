"""The configuration: its shape, and how it is read from a file."""
