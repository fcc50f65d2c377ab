"""What stops a command."""


class SetupError(Exception):
    """Something for the operator to mend. Each line has a cause and its cure, and no secret."""
