"""What stops a command."""


class SetupError(Exception):
    """Something that the operator must mend. Each line gives a cause and its cure, and no secret."""
