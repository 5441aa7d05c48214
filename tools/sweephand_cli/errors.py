"""Failures that the user can mend, and the exit statuses that are not the program's own."""

EXIT_TIMEOUT = 124
EXIT_FAILURE = 125
EXIT_SIGNAL_BASE = 128


class ToolError(Exception):
    """Its text is one line, "cause; cure". The command prints it and exits with EXIT_FAILURE."""
